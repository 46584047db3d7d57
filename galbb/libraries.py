"""NumPy and HiGHS, loaded at their first use. Most small models are proven without either."""

from functools import cached_property
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any

NUMPY, HIGHS = "numpy", "highspy._core"


class Deferred:
    """Stands for a module. Unlike `importlib.util.LazyLoader`, it is safe in threads, and the
    caller's own imports never see it."""

    def __init__(self, name: str) -> None:
        self._name = name

    @cached_property
    def _module(self) -> ModuleType:
        return import_module(self._name)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._module, name)


def load_libraries() -> None:
    import_module(NUMPY)
    import_module(HIGHS)


highs_core: Any = Deferred(HIGHS)
if TYPE_CHECKING:
    import numpy as np
else:
    np = Deferred(NUMPY)

__all__ = ["highs_core", "load_libraries", "np"]
