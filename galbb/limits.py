"""The limits of a run: one object that every long loop polls."""

import math
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from galbb.libraries import load_libraries
from galbb.options import Options
from galbb.result import Progress

MEMORY_POLL_SECONDS = 0.01
PULSE_SECONDS = 0.1
# Memory is short once less than this share of the limit, or this many megabytes, is left.
SPARE_SHARE, SPARE_MEGABYTES = 0.1, 12.0
# A run can grow by this much between two polls, or while it gives its answer.
RESERVE_MEGABYTES = 6.0


class Stopped(Exception):
    """A limit was reached in a step that has no partial result."""


def resident_megabytes() -> float:
    try:
        pages = int(Path("/proc/self/statm").read_text().split()[1])
        return pages * os.sysconf("SC_PAGE_SIZE") / 2**20
    except OSError:
        if os.name != "posix":
            return 0.0
        import resource

        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        return peak / (2**20 if sys.platform == "darwin" else 2**10)


class Limits:
    """Starts the clock. `reason` stays None until something ends the run."""

    def __init__(self, options: Options) -> None:
        # Midway, loading could carry a run past its memory limit, or pass for a technique's time.
        if options.memory_limit is not None or options.report is not None:
            load_libraries()
        self.started = time.monotonic()
        self.seconds = math.inf if options.time_limit is None else options.time_limit
        self.megabytes = options.memory_limit
        self.megabytes_elsewhere = 0.0  # held by the run's other processes
        self.is_memory_short = False
        self.reason: str | None = None
        self.step = "reading"  # what the run is doing; empty while it searches the tree
        self.failed_lps = 0  # every LP solver has the limits at hand, so it reports here
        self.on_poll: Callable[[], None] | None = None
        self._next_memory_poll = 0.0

    def elapsed(self) -> float:
        return time.monotonic() - self.started

    def stop(self, reason: str) -> None:
        """Ask the run to end. Safe in a signal handler; the first reason stands."""
        self.reason = self.reason or reason

    def reached(self) -> bool:
        """Compiled loops call this too, which gives Python's signal handlers their turn."""
        elapsed = self.elapsed()
        if self.step and self.on_poll:
            self.on_poll()
        if elapsed >= self.seconds:
            self.stop("time")
        elif self.megabytes is not None and elapsed >= self._next_memory_poll:
            self._next_memory_poll = elapsed + MEMORY_POLL_SECONDS
            left = self.room()
            self.is_memory_short = left < max(SPARE_SHARE * self.megabytes, SPARE_MEGABYTES)
            if left < RESERVE_MEGABYTES:
                self.stop("memory")
        return self.reason is not None

    def room(self) -> float:
        """The megabytes that are left."""
        if self.megabytes is None:
            return math.inf
        return self.megabytes - resident_megabytes() - self.megabytes_elsewhere

    @contextmanager
    def guarding(self) -> Iterator[None]:
        """While this lasts, `make_room` answers to these limits."""
        token = _GUARD.set(self)
        try:
            yield
        finally:
            _GUARD.reset(token)

    def check(self) -> None:
        if self.reached():
            raise Stopped(self.reason)


_GUARD: ContextVar[Limits | None] = ContextVar("guard", default=None)


def make_room(megabytes: float) -> bool:
    """Ends the run if a large allocation would not fit. False if there is no limit."""
    limits = _GUARD.get()
    if limits is None or limits.megabytes is None:
        return False
    if limits.room() < megabytes + RESERVE_MEGABYTES:
        limits.stop("memory")
        limits.check()
    return True


class SubLimits(Limits):
    """The run's limits, except that the node limit of an inner search stops that one alone."""

    def __init__(self, whole: Limits) -> None:
        vars(self).update(vars(whole))
        self.whole, self.failed_lps = whole, 0

    def reached(self) -> bool:
        if self.whole.reached():
            self.reason = self.whole.reason
        self.is_memory_short = self.whole.is_memory_short
        return self.reason is not None

    def check(self) -> None:
        """What this raises ends the run, so the inner limit does not count."""
        self.whole.check()


class Pulse:
    """Passes progress on, and repeats it with the step's name while a long step goes on."""

    def __init__(self, limits: Limits, on_progress: Callable[[Progress], None]) -> None:
        self.limits, self.on_progress = limits, on_progress
        self.latest = Progress(0.0, 0, 0, None, None)
        limits.on_poll = self.beat

    def __call__(self, progress: Progress) -> None:
        self.latest = progress._replace(step=self.limits.step)
        self.on_progress(self.latest)

    def beat(self) -> None:
        seconds = self.limits.elapsed()
        if seconds > self.latest.seconds + PULSE_SECONDS:
            self(self.latest._replace(seconds=seconds))
