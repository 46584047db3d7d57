"""Workers on a Dask cluster. Dask carries the calls; the caller says which worker gets which."""

import logging
import math
import pickle
import time
from collections.abc import Callable, Hashable
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any

from galbb import __version__
from galbb.errors import ClusterError
from galbb.methods.long_run.pool import Lost

CONNECT_SECONDS = 5
FETCH_SECONDS = 30
CENSUS_SECONDS = 0.5


def messenger() -> Callable[..., tuple[str | None, bytes]]:
    """A function that Dask sends whole, since it is nested. So the scheduler needs no galbb, and a
    worker with another version or none can say so before it unpickles anything."""

    def call(version: str, request: bytes) -> tuple[str | None, bytes]:
        import pickle

        try:
            from galbb import __version__ as found
        except ImportError:
            return None, b""
        if found != version or not request:
            return found, b""
        function, argument = pickle.loads(request)
        return found, pickle.dumps(function(argument))

    return call


class Cluster:
    """Calls `function` on workers, one call at a time on each. It uses at most `most` of them."""

    task_seconds = 0.25

    def __init__(self, address: str, function: Callable[[Any], Any], most: int | None) -> None:
        self.address, self.function, self.most = address, function, most
        self.call = messenger()
        self.client = connect(address)
        self.present: list[Hashable] = []
        self.next_census = -math.inf
        self.futures: dict[Hashable, Any] = {}
        self.finished: SimpleQueue[tuple[Hashable, Any]] = SimpleQueue()
        try:
            answers = self.client.run(self.call, __version__, b"", on_error="ignore")
            for worker, (version, _) in answers.items():
                require_same_version(worker, version)
        except BaseException:
            self.close()
            raise

    def workers(self) -> list[Hashable]:
        if time.monotonic() >= self.next_census:
            self.present = sorted(self.ask(self.client.nthreads))
            self.next_census = time.monotonic() + CENSUS_SECONDS
        # Those that are busy come first, so that a newcomer does not exceed `most`.
        return sorted(self.present, key=lambda worker: worker not in self.futures)[: self.most]

    def submit(self, worker: Hashable, task: Any) -> None:
        request = pickle.dumps((self.function, task))
        future = self.futures[worker] = self.ask(
            lambda: self.client.submit(
                self.call, __version__, request, workers=[worker], pure=False
            )
        )
        future.add_done_callback(lambda future: self.finished.put((worker, future)))

    def collect(self, seconds: float) -> list[tuple[Hashable, Any]]:
        replies: list[tuple[Hashable, Any]] = []
        for worker in [worker for worker in self.futures if worker not in self.present]:
            self.futures.pop(worker).release()
            replies.append((worker, Lost()))
        with suppress(Empty):
            worker, future = self.finished.get(timeout=0.0 if replies else seconds)
            if self.futures.get(worker) is future:
                replies.append((worker, self.reply(worker, self.futures.pop(worker))))
        return replies

    def reply(self, worker: Hashable, future: Any) -> Any:
        try:
            # Bounded, since the worker may have died with the result in hand.
            version, answer = future.result(timeout=FETCH_SECONDS)
        except Exception as error:
            self.next_census = -math.inf
            return Lost(f"{type(error).__name__}: {error}")
        finally:
            future.release()
        require_same_version(worker, version)
        return pickle.loads(answer)

    def ask(self, request: Callable[[], Any]) -> Any:
        if self.client.status == "running":
            with suppress(Exception):  # Dask has many kinds for a broken connection
                return request()
        raise ClusterError(f"lost the connection to the Dask scheduler at {self.address!r}")

    def close(self) -> None:
        self.futures.clear()
        with suppress(Exception):
            self.client.close(timeout=1)


def connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise ClusterError("the option scheduler needs Dask: pip install 'galbb[dask]'") from None
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False, name="galbb")
    except Exception as error:
        cause = " ".join(str(error).split()) or type(error).__name__
        raise ClusterError(f"cannot reach a Dask scheduler at {address!r}: {cause}") from None


def require_same_version(worker: Hashable, version: str | None) -> None:
    if version != __version__:
        found = f"galbb {version}" if version else "no galbb"
        raise ClusterError(f"the Dask worker {worker} has {found}, and needs galbb {__version__}")
