"""SIGINT and SIGTERM end a run in good order, with its best point and bound."""

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType
from typing import TYPE_CHECKING, Any, Self

if TYPE_CHECKING:
    from galbb.runtime.limits import Limits

# Wrappers such as `timeout` deliver one signal twice. Only a later one is a user insisting.
PATIENCE_SECONDS = 2.0


class Interrupts:
    """Catches the signals while entered, and hands them to the run, even one that starts later.

    It may be entered again while entered. Outside the main thread it does nothing.
    """

    def __init__(self) -> None:
        self._first: float | None = None
        self._limits: Limits | None = None
        self._saved: list[dict[int, Any]] = []

    def __enter__(self) -> Self:
        saved: dict[int, Any] = {}
        if threading.current_thread() is threading.main_thread():
            for number in (signal.SIGINT, signal.SIGTERM):
                # None is a handler installed from C, which Python could not put back.
                if signal.getsignal(number) is not None:
                    saved[number] = signal.signal(number, self._handle)
        self._saved.append(saved)
        return self

    def __exit__(self, *exception: object) -> None:
        for number, handler in self._saved.pop().items():
            signal.signal(number, handler)

    def forward_to(self, limits: "Limits") -> None:
        self._limits = limits
        if self._first is not None:
            limits.stop("interrupt")

    def _handle(self, number: int, frame: FrameType | None) -> None:
        if self._first is None:
            self._first = time.monotonic()
        elif time.monotonic() - self._first > PATIENCE_SECONDS:
            raise KeyboardInterrupt
        if self._limits is not None:
            self._limits.stop("interrupt")


@contextmanager
def terminate_as_interrupt() -> Iterator[None]:
    """SIGTERM raises KeyboardInterrupt too, so that workers are ended on the way out."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, previous)
