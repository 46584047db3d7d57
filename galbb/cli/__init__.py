"""The command line: subcommands for people, and the AMPL protocol for modeling systems."""

import atexit
import gc
import io
import os
import sys
from contextlib import nullcontext

from galbb import __version__
from galbb.cli.conventions import ABORTED, AMPL_FLAGS, BAD_INPUT, COMMANDS, is_ampl_mark
from galbb.errors import GalbbError
from galbb.runtime.address_space import is_lack_of_memory


def main(arguments: list[str] | None = None) -> int:
    """Run a command line, and return its exit status."""
    if arguments is None:
        arguments = sys.argv[1:]
        atexit.register(gc.freeze)  # a last collection would only cost time
    if arguments[:1] in (["-v"], ["--version"]):
        print(f"galbb {__version__}")
        return 0
    # The matrices are small: BLAS threads would only cost start-up time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        from galbb.runtime.floating import default_environment

        with default_environment():
            return _dispatch(arguments)
    except GalbbError as error:
        from galbb.report.terminal import complain

        complain(str(error))
        return BAD_INPUT
    except KeyboardInterrupt:
        return ABORTED
    except Exception as error:
        if not is_lack_of_memory(error):
            raise
        detail = str(error) if isinstance(error, MemoryError) else ""
    # Only here has the error let go of all that its frames held.
    print(f"galbb: out of memory{detail and ': '}{detail}", file=sys.stderr)
    return BAD_INPUT


def _dispatch(arguments: list[str]) -> int:
    from galbb.runtime.interrupts import Interrupts

    # A solve catches signals from before its imports until its files are written.
    ampl, interrupts = _is_ampl_call(arguments), Interrupts()
    with interrupts if ampl or arguments[:1] == ["solve"] else nullcontext():
        if ampl:
            from galbb.cli.ampl import run
        else:
            from galbb.cli.group import run
        return run(arguments, interrupts)


def _is_ampl_call(arguments: list[str]) -> bool:
    if not arguments:
        return False
    first = arguments[0]
    if any(map(is_ampl_mark, arguments)) or first[:2] in AMPL_FLAGS or first == "--":
        return True
    if first in COMMANDS or first.startswith("-"):
        return False
    return "." in first or os.sep in first or any(os.path.isfile(first + e) for e in ("", ".nl"))
