"""Checks a certificate in several processes. Run as a program, this module is one of them.

Each reads the whole file and follows all claims, which is quick, but judges only its share of the
steps. That spreads a large root as evenly as a deep tree.
"""

import os
import signal
import subprocess
import sys
from contextlib import ExitStack

from galbb.checker.claim import OnProgress, Proven, verify
from galbb.checker.parsing import Refused
from galbb.errors import GalbbError
from galbb.runtime.interpreter import die_with, python

HOLDS, FAILS = "holds: ", "fails: "


def verify_in_parallel(model: str, certificate: str, on_progress: OnProgress, count: int) -> Proven:
    """What is no plain file can be read only once, and so is checked by one process."""
    count = count if model != "-" and all(map(_can_reread, (model, certificate))) else 1
    with ExitStack() as stack:
        others = []
        for rank in range(1, count):
            numbers = map(str, (rank, count, os.getpid()))
            command, environment = python(__spec__.name, model, certificate, *numbers)
            quiet = subprocess.DEVNULL
            try:
                other = subprocess.Popen(
                    command, env=environment, stdin=quiet, stdout=subprocess.PIPE, stderr=quiet
                )
            except OSError as error:
                raise GalbbError(f"cannot start a worker: {error.strerror}") from None
            others.append(stack.enter_context(other))
            stack.callback(other.kill)

        def watch(boxes: int, steps: int, share: float) -> None:
            for other in others:
                if other.poll():
                    raise _Elsewhere(_answer(other))
            on_progress(boxes, steps, share)

        try:
            proven = verify(model, certificate, watch, (0, count))
            for other in others:
                if (answer := _answer(other)) != _summary(proven):
                    raise _Elsewhere(answer)
        except _Elsewhere as failure:
            if (answer := str(failure)).startswith(FAILS):
                raise Refused(answer.removeprefix(FAILS)) from None
            cause = "read other files" if answer else "ended without an answer"
            raise GalbbError(f"a worker {cause}, so nothing is verified") from None
    return proven


class _Elsewhere(Exception):
    """Another process did not confirm its share. The message is its answer."""


def _can_reread(path: str) -> bool:
    if "\0" in path:
        return False
    is_inherited = os.path.abspath(path).startswith(("/dev/", "/proc/"))
    return not is_inherited and (os.path.isfile(path) or not os.path.exists(path))


def _answer(process: subprocess.Popen[bytes]) -> str:
    return process.communicate()[0].decode(errors="replace")


def _summary(proven: Proven) -> str:
    return HOLDS + ascii(proven[1:])


if __name__ == "__main__":
    die_with(int(sys.argv[5]))
    try:
        share = int(sys.argv[3]), int(sys.argv[4])
        sys.stdout.write(_summary(verify(sys.argv[1], sys.argv[2], None, share)))
    except Refused as refusal:
        sys.stdout.buffer.write(f"{FAILS}{refusal}".encode(errors="replace"))
        sys.exit(1)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)  # on its way out, Python drops the handler
