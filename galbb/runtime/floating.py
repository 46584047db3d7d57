"""The floating-point environment that all proofs assume: IEEE 754's default.

It belongs to a thread, and any library can change it. One built with `-ffast-math` may turn on
flush-to-zero merely by being loaded.
"""

import ctypes
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from galbb.errors import GalbbError

Environment = ctypes.c_uint64 * 32  # room for any platform's fenv_t


@contextmanager
def default_environment() -> Iterator[None]:
    """Sets it, and afterwards puts back the one before. Round an import, it undoes the import's."""
    library, default = _fenv()
    saved = Environment()
    is_saved = library is not None and library.fegetenv(saved) == 0
    try:
        if is_saved:
            library.fesetenv(default)
        if fault := _fault():
            raise GalbbError(
                f"this process {fault}, and galbb cannot switch that off here; no proof would hold"
            )
        yield
    finally:
        if is_saved:
            library.fesetenv(saved)


def require_unchanged() -> None:
    """For the end of a proof, in the course of which code of others may have run."""
    if fault := _fault():
        raise GalbbError(
            f"something changed the floating-point mode during the run, so that it now {fault}; "
            "the result is withheld, as its proof may not hold"
        )


def _fault() -> str | None:
    # No literals: Python would work these out once, when it compiles the file.
    least, ulp = sys.float_info.min, sys.float_info.epsilon
    if least / 2 * 2 != least:
        return "flushes tiny numbers to 0, as after loading a library built with -ffast-math"
    if 1 + ulp / 4 != 1 or 1 - ulp / 8 != 1:
        return "does not round to nearest"
    return None


@cache
def _fenv() -> tuple[Any, Any]:
    """The C library and its FE_DFL_ENV, which is a macro. None where that is not known."""
    if sys.platform not in ("linux", "darwin"):
        return None, None
    library = ctypes.CDLL(None)
    if not hasattr(library, "fesetenv"):
        return None, None
    if sys.platform == "darwin":
        return library, ctypes.byref(ctypes.c_char.in_dll(library, "_FE_DFL_ENV"))
    return library, ctypes.c_void_p(-1)
