"""A process per model, so that a crash or an overrun costs one row.

The batch's own process is the fork server: it imports the solver once, never solves, and starts
no thread. Each child leads a process group, which takes its workers with it when it is killed.
"""

import gc
import math
import os
import signal
import sys
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable
from contextlib import suppress
from multiprocessing.connection import Connection, Pipe, wait
from typing import NoReturn, TypeVar

from galbb.cli.batch.task import Row, Task
from galbb.errors import GalbbError
from galbb.runtime.libraries import HIGHS, NUMPY, load

AnyTask = TypeVar("AnyTask", bound=Task)

ENGINE = ("galbb.run", "mpmath", NUMPY, HIGHS)  # with what the solver imports only on demand
POLL_SECONDS = 0.25
GRACE_SECONDS = 5.0
STOP_SIGNALS = {signal.SIGINT, signal.SIGTERM}


def preload(modules: Iterable[str] = ENGINE) -> None:
    """Import here what every child would otherwise import on its own clock."""
    for module in modules:
        with suppress(MemoryError):  # a child may do without it
            load(module)
    gc.freeze()  # or a child's first collection would copy every page


def patience(time_limit: float | None) -> float:
    """The seconds after which a model that has not answered is killed."""
    return math.inf if time_limit is None else time_limit + max(GRACE_SECONDS, time_limit / 10)


def run_isolated(
    solve: Callable[[AnyTask], Row],
    tasks: Iterable[AnyTask],
    jobs: int = 1,
    on_poll: Callable[[], None] = lambda: None,
) -> Generator[tuple[AnyTask, Row], None, None]:
    """Yield the rows as they finish. Closing the generator kills whatever still runs."""
    waiting = deque(tasks)
    running: dict[Child, AnyTask] = {}
    try:
        while waiting or running:
            while waiting and len(running) < jobs:
                # An interrupt must not fall between a fork and its record.
                mask = signal.pthread_sigmask(signal.SIG_BLOCK, STOP_SIGNALS)
                try:
                    running[Child(solve, waiting[0])] = waiting[0]
                    waiting.popleft()
                except OSError as error:
                    if not running:
                        raise GalbbError(f"cannot start a process: {error.strerror}") from None
                    jobs = len(running)  # the system allows no more
                finally:
                    signal.pthread_sigmask(signal.SIG_SETMASK, mask)
            wait([child.pipe for child in running], POLL_SECONDS)
            for child in list(running):
                if row := child.poll():
                    yield running.pop(child), row
            on_poll()
    finally:
        for child in running:
            child.kill()


class Child:
    """A forked process that solves one task."""

    def __init__(self, solve: Callable[[AnyTask], Row], task: AnyTask) -> None:
        self.task = task
        self.started = time.monotonic()
        self.exit_code: int | None = None
        self.peak_mb: float | None = None
        self.pipe, sender = Pipe(duplex=False)
        parent = os.getpid()
        self.pid = os.fork()
        if self.pid == 0:
            _serve(solve, task, sender, parent)
        sender.close()
        with suppress(OSError):  # the child does the same; whoever is first wins
            os.setpgid(self.pid, self.pid)

    def poll(self) -> Row | None:
        """The row, once the process has answered, died or overrun."""
        self._reap(os.WNOHANG)
        seconds = round(time.monotonic() - self.started, 3)
        row = None
        if self.pipe.poll():
            with suppress(EOFError, OSError):
                row = self.pipe.recv()
        elif self.exit_code is None:
            if seconds <= patience(self.task.options.time_limit):
                return None
            note = "no answer long after the time limit"
            row = Row(name=self.task.name, status="killed", seconds=seconds, note=note)
        self.kill()
        row = row or Row(name=self.task.name, status="crash", seconds=seconds, note=self._fate())
        row.peak_mb = self.peak_mb
        return row

    def kill(self) -> None:
        with suppress(ProcessLookupError, PermissionError):  # macOS refuses a group of zombies
            os.killpg(self.pid, signal.SIGKILL)
        self._reap(0)
        self.pipe.close()

    def _reap(self, flags: int) -> None:
        if self.exit_code is None:
            with suppress(ChildProcessError):
                pid, status, usage = os.wait4(self.pid, flags)
                if pid:
                    self.exit_code = os.waitstatus_to_exitcode(status)
                    unit = 2**20 if sys.platform == "darwin" else 2**10
                    self.peak_mb = round(usage.ru_maxrss / unit, 1)

    def _fate(self) -> str:
        if self.exit_code is not None and self.exit_code < 0:
            return f"ended by signal {-self.exit_code} ({signal.strsignal(-self.exit_code)})"
        return f"ended with exit status {self.exit_code} and no answer"


def _serve(
    solve: Callable[[AnyTask], Row], task: AnyTask, sender: Connection, parent: int
) -> NoReturn:
    def die_with_parent(*_: object) -> None:
        if os.getppid() != parent:
            os.killpg(0, signal.SIGKILL)

    try:
        os.setpgid(0, 0)
        signal.signal(signal.SIGALRM, die_with_parent)
        signal.setitimer(signal.ITIMER_REAL, POLL_SECONDS, POLL_SECONDS)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, STOP_SIGNALS)
        try:
            row = solve(task)
        except Exception as error:
            row = Row(name=task.name, status="crash", note=f"{type(error).__name__}: {error}")
        sender.send(row)
    finally:
        os._exit(0)  # the rest of the stack belongs to the parent
