"""HiGHS keeps a pool of threads for each thread that calls it, and fails every solve that asks for
another number of them. Ending a pool while a solve still uses it is a segmentation fault."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from queue import SimpleQueue
from threading import Thread
from typing import Any

from galbb.runtime.libraries import HIGHS


class Runner:
    """A thread that runs HiGHS on request, with a pool that ends with it.

    `ThreadPoolExecutor` would refuse all work once the main thread has ended.
    """

    def __init__(self) -> None:
        self.requests: SimpleQueue[Any] = SimpleQueue()
        self.answers: SimpleQueue[Any] = SimpleQueue()
        self.thread = Thread(target=self._serve, name="galbb-highs")

    def run(self, highs: Any) -> Any:
        if not self.thread.is_alive():
            try:
                self.thread.start()
            except RuntimeError:  # no thread is to be had, so share the caller's pool
                highs.setOptionValue("threads", 0)
                return highs.run()
        self.requests.put(highs)
        if isinstance(answer := self.answers.get(), Exception):
            raise answer
        return answer

    def close(self) -> None:
        self.requests.put(None)
        if self.thread.is_alive():
            self.thread.join()

    def _serve(self) -> None:
        while (highs := self.requests.get()) is not None:
            try:
                self.answers.put(highs.run())
            except Exception as error:
                self.answers.put(error)


_RUNNER: ContextVar[Runner | None] = ContextVar("runner", default=None)


@contextmanager
def apart_from_caller() -> Iterator[None]:
    """For a caller who has loaded HiGHS, and so may be inside one of its callbacks."""
    runner = Runner() if HIGHS in sys.modules else None
    token = _RUNNER.set(runner)
    try:
        yield
    finally:
        _RUNNER.reset(token)
        if runner:
            runner.close()


def run_alone(highs: Any) -> Any:
    """Solves with one thread, whatever the caller's own solves have used or will use."""
    if runner := _RUNNER.get():
        return runner.run(highs)
    highs.resetGlobalScheduler(True)
    try:
        return highs.run()
    finally:
        highs.resetGlobalScheduler(True)
