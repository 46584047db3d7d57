"""NumPy and HiGHS, loaded at their first use. Most small models are proven without either."""

import os
import sys
from contextlib import suppress
from functools import cached_property
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any

from galbb.runtime.address_space import AddressSpace
from galbb.runtime.floating import default_environment

NUMPY, HIGHS = "numpy", "highspy._core"
# The address space that the two take, that SciPy takes, and that each further BLAS thread adds.
LIBRARY_MEGABYTES, SCIPY_MEGABYTES, THREAD_MEGABYTES = 130, 170, 42
# BLAS multiplies smaller matrices without its buffer.
BUFFERED_ORDER = 200


class Deferred:
    """Stands for a module. Unlike `importlib.util.LazyLoader`, it is safe in threads, and the
    caller's own imports never see it."""

    def __init__(self, name: str) -> None:
        self._name = name

    @cached_property
    def _module(self) -> ModuleType:
        return load(self._name)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._module, name)


def require_libraries() -> None:
    """Raises MemoryError if they do not fit."""
    load(NUMPY)
    load(HIGHS)


def load_libraries() -> None:
    """Ahead of their use, if they fit. The run may well do without them."""
    with suppress(MemoryError):
        require_libraries()


@default_environment()
def load(name: str) -> ModuleType:
    """OpenBLAS ends the process if it cannot map its buffers, so that is not left to chance."""
    if NUMPY not in sys.modules and AddressSpace().caps:
        _require_room("NumPy with HiGHS", LIBRARY_MEGABYTES)
        square = import_module(NUMPY).ones((BUFFERED_ORDER, BUFFERED_ORDER))
        square.dot(square)
    if name.startswith("scipy") and name not in sys.modules:
        _require_room("SciPy", SCIPY_MEGABYTES)
    return import_module(name)


def _require_room(library: str, megabytes: int) -> None:
    wanted = os.environ.get("OPENBLAS_NUM_THREADS", "")
    threads = int(wanted) if wanted.isdecimal() else os.cpu_count() or 1
    if AddressSpace().room() < (needed := megabytes + THREAD_MEGABYTES * (threads - 1)):
        raise MemoryError(f"{library} needs another {needed} MB of address space")


highs_core: Any = Deferred(HIGHS)
if TYPE_CHECKING:
    import numpy as np
else:
    np = Deferred(NUMPY)

__all__ = ["highs_core", "load", "load_libraries", "np", "require_libraries"]
