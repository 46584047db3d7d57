"""galbb proves global optima of nonconvex models, continuous or with integers."""

from galbb.errors import GalbbError, ModelError, OptionError, OutputError, UnsupportedError

__version__ = "0.1.0"
__all__ = [
    "GalbbError",
    "ModelError",
    "OptionError",
    "OutputError",
    "Result",
    "UnsupportedError",
    "solve",
]

# Callers time `galbb -v`, so nothing more is imported until it is used; not even `typing`.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from galbb.api import solve
    from galbb.result import Result
else:

    def __getattr__(name: str) -> object:
        from importlib import import_module

        from galbb.runtime.floating import default_environment

        homes = {"solve": "galbb.api", "Result": "galbb.result"}
        if name not in homes:
            raise AttributeError(f"module 'galbb' has no attribute {name!r}")
        with default_environment():  # modules compute constants
            return getattr(import_module(homes[name]), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
