"""The limits of a run: one object that every long loop polls."""

import math
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from pathlib import Path

from galbb.options import Options
from galbb.result import Progress
from galbb.runtime.address_space import AddressSpace, is_lack_of_memory
from galbb.runtime.libraries import load_libraries

MEMORY_POLL_SECONDS = 0.01
PULSE_SECONDS = 0.1
# Memory is short once less than this share of the limit, or this many megabytes, is left.
SPARE_SHARE, SPARE_MEGABYTES = 0.1, 12.0
# A run can grow by this much between two polls, or while it gives its answer.
RESERVE_MEGABYTES = 6.0


class Stopped(Exception):
    """A limit was reached in a step that has no partial result. See `Limits.guarding`."""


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
        self.address_space = AddressSpace()
        self.megabytes_promised = 0.0  # to the answer and its files
        self.exhaustion: str | None = None  # what was said, if an allocation has failed
        self.is_memory_short = False
        self.reason: str | None = None
        self.step = "reading"  # what the run is doing; empty while it searches the tree
        self.failed_lps = 0  # every LP solver has the limits at hand, so it reports here
        self.watchers: list[Callable[[], None]] = []  # called at each poll during a step
        self._next_memory_poll = 0.0

    def elapsed(self) -> float:
        return time.monotonic() - self.started

    def stop(self, reason: str) -> None:
        """Ask the run to end. Safe in a signal handler; the first reason stands."""
        self.reason = self.reason or reason

    def reached(self) -> bool:
        """Compiled loops call this too, which gives Python's signal handlers their turn."""
        elapsed = self.elapsed()
        if self.step:
            for watcher in self.watchers:
                watcher()
        if elapsed >= self.seconds:
            self.stop("time")
        elif elapsed >= self._next_memory_poll and self.caps_memory:
            self._next_memory_poll = elapsed + MEMORY_POLL_SECONDS
            left = self.room()
            whole = min(self.megabytes or math.inf, self.address_space.megabytes)
            self.is_memory_short = left < max(SPARE_SHARE * whole, SPARE_MEGABYTES)
            if left < RESERVE_MEGABYTES:
                self.stop("memory")
        return self.reason is not None

    @property
    def caps_memory(self) -> bool:
        return self.megabytes is not None or bool(self.address_space.caps)

    def room(self) -> float:
        """The megabytes that are left."""
        left = self.address_space.room()
        if self.megabytes is not None:
            left = min(left, self.megabytes - resident_megabytes() - self.megabytes_elsewhere)
        return left - self.megabytes_promised

    def guarding(self) -> AbstractContextManager[None]:
        """A block that a limit, or a failed allocation, may end early.

        `check` and `make_room` raise only within one, and it catches what they raise. So whatever
        gives the answer may share any code with the search.
        """
        return _guarded(self)

    def check(self) -> None:
        if self.reached() and _GUARD.get() is self:
            raise Stopped(self.reason)


_GUARD: ContextVar[Limits | None] = ContextVar("guard", default=None)


@contextmanager
def _guarded(limits: Limits) -> Iterator[None]:
    token = _GUARD.set(limits)
    try:
        yield
    except Stopped:
        pass
    except Exception as error:
        if not is_lack_of_memory(error):
            raise
        limits.stop("memory")
        limits.exhaustion = str(error) if isinstance(error, MemoryError) else ""
    finally:
        _GUARD.reset(token)


@contextmanager
def unguarded() -> Iterator[None]:
    """A part of a guarded block that no limit cuts short."""
    token = _GUARD.set(None)
    try:
        yield
    finally:
        _GUARD.reset(token)


def must_stop() -> bool:
    """Polls the limits of the guarded block, for a loop that has none at hand."""
    limits = _GUARD.get()
    return limits is not None and limits.reached()


def make_room(megabytes: float) -> bool:
    """Ends the run if a large allocation would not fit. False if there is no limit."""
    limits = _GUARD.get()
    if limits is None or not limits.caps_memory:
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

    def guarding(self) -> AbstractContextManager[None]:
        return self.whole.guarding()


class Pulse:
    """Passes progress on, and repeats it with the step's name while a long step goes on."""

    def __init__(self, limits: Limits, on_progress: Callable[[Progress], None]) -> None:
        self.limits, self.on_progress = limits, on_progress
        self.latest = Progress(0.0, 0, 0, None, None)
        limits.watchers.append(self.beat)

    def __call__(self, progress: Progress) -> None:
        self.latest = progress._replace(step=self.limits.step)
        self.on_progress(self.latest)

    def beat(self) -> None:
        seconds = self.limits.elapsed()
        if seconds > self.latest.seconds + PULSE_SECONDS:
            self(self.latest._replace(seconds=seconds))
