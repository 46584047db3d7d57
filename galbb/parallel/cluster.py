"""Workers on a Dask cluster. Dask carries the calls; the caller says which worker gets which."""

import asyncio
import logging
import pickle
import sys
from collections.abc import Callable, Coroutine, Hashable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from queue import Empty, SimpleQueue
from typing import Any

from galbb import __version__
from galbb.errors import ClusterError
from galbb.parallel.pool import Lost
from galbb.runtime.floating import default_environment

CONNECT_SECONDS = 5
CLOSE_SECONDS = 1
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
    """Calls `function` on workers, one call at a time on each. It uses at most `most` of them.

    Whatever waits on the network runs in the client's own thread, so a run can always stop.
    """

    task_seconds = 0.5

    def __init__(self, address: str, function: Callable[[Any], Any], most: int | None) -> None:
        self.address, self.function, self.most = address, function, most
        self.call = messenger()
        self.client = connect(address)
        self.futures: dict[Hashable, Any] = {}
        self.finished: SimpleQueue[tuple[Hashable, Any, Any]] = SimpleQueue()
        self.waits: set[Future] = set()
        self.vetted: set[str] = set()  # the workers whose Python is known
        try:
            with self.connection():
                self.present: list[Hashable] = self.client.sync(self.at_work)
                answers = self.client.run(
                    self.call, __version__, b"", workers=self.present, on_error="ignore"
                )
            for worker, (version, _) in answers.items():
                require_same_version(worker, version)
        except BaseException:
            self.close()
            raise
        self.census = self.in_background(self.count_workers())

    def workers(self) -> list[Hashable]:
        if self.census.done() and not self.census.cancelled():
            with self.connection():
                self.census.result()  # it ends only by an error
        if self.census.done() or self.client.status != "running":
            raise self.lost_connection()
        # Those that are busy come first, so that a newcomer does not exceed `most`.
        return sorted(self.present, key=lambda worker: worker not in self.futures)[: self.most]

    def submit(self, worker: Hashable, task: Any) -> None:
        request = pickle.dumps((self.function, task))
        with self.connection():
            future = self.client.submit(
                self.call, __version__, request, workers=[worker], pure=False
            )
        self.futures[worker] = future
        self.in_background(self.fetch(worker, future))

    def collect(self, seconds: float) -> list[tuple[Hashable, Any]]:
        if gone := [worker for worker in self.futures if worker not in self.present]:
            for worker in gone:
                self.futures.pop(worker).release()
            return [(worker, Lost()) for worker in gone]
        try:
            worker, future, answer = self.finished.get(timeout=seconds)
        except Empty:
            return []
        if self.futures.get(worker) is not future:
            return []
        self.futures.pop(worker).release()
        if isinstance(answer, Lost):
            return [(worker, answer)]
        version, data = answer
        require_same_version(worker, version)
        return [(worker, pickle.loads(data))]

    def close(self) -> None:
        for wait in list(self.waits):
            wait.cancel()
        self.futures.clear()
        with suppress(Exception):
            self.client.close(timeout=CLOSE_SECONDS)

    def in_background(self, coroutine: Coroutine) -> Future:
        wait = asyncio.run_coroutine_threadsafe(coroutine, self.client.loop.asyncio_loop)
        self.waits.add(wait)
        wait.add_done_callback(self.waits.discard)
        return wait

    async def count_workers(self) -> None:
        while True:
            await asyncio.sleep(CENSUS_SECONDS)
            self.present = await self.at_work()

    async def at_work(self) -> list[Hashable]:
        """Dask pauses a worker that is short of memory. It ends its call, but starts no other."""
        scheduler = self.client.scheduler
        running = await scheduler.ncores_running()
        keys = [future.key for w, future in list(self.futures.items()) if w not in running]
        stacks = {}
        if keys:
            with suppress(Exception):  # the worker or the call may be gone by now
                stacks = await scheduler.call_stack(keys=keys)
        if new := sorted(running.keys() - self.vetted):
            request = {"op": "versions", "packages": []}
            versions = await scheduler.broadcast(msg=request, workers=new, on_error="ignore")
            require_same_python(versions)
            self.vetted.update(versions)
        return [worker for worker in sorted({*running, *stacks}) if worker in self.vetted]

    async def fetch(self, worker: Hashable, future: Any) -> None:
        try:
            answer = await future
        except Exception as error:
            answer = Lost(f"{type(error).__name__}: {error}")
        self.finished.put((worker, future, answer))

    @contextmanager
    def connection(self) -> Iterator[None]:
        try:
            yield
        except ClusterError:
            raise
        except Exception as error:  # Dask has many kinds for a broken connection
            raise self.lost_connection() from error

    def lost_connection(self) -> ClusterError:
        return ClusterError(f"lost the connection to the Dask scheduler at {self.address!r}")


def is_abandoned() -> bool:
    """On a worker: whether the client of the present call has left. Dask cannot stop a call."""
    from distributed import get_worker

    worker = get_worker()
    task = worker.state.tasks.get(worker.get_current_task())
    return task is None or task.state == "cancelled"


def connect(address: str) -> Any:
    try:
        with default_environment():
            from distributed import Client
    except ImportError:
        raise ClusterError("the option scheduler needs Dask: pip install distributed") from None
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)

    class OwnedClient(Client):
        def __del__(self) -> None:
            """Dask's would wait in vain for one that failed to start, and print a traceback."""

    try:
        return OwnedClient(address, timeout=CONNECT_SECONDS, set_as_default=False, name="galbb")
    except Exception as error:
        cause = " ".join(str(error).split()) or type(error).__name__
        raise ClusterError(f"cannot reach a Dask scheduler at {address!r}: {cause}") from None


def require_same_version(worker: Hashable, version: str | None) -> None:
    if version != __version__:
        found = f"galbb {version}" if version else "no galbb"
        raise ClusterError(f"the Dask worker {worker} has {found}, and needs galbb {__version__}")


def require_same_python(workers: dict[str, Any]) -> None:
    """The messenger travels as bytecode, which another version of Python crashes on."""
    own = "{}.{}".format(*sys.version_info)
    for worker, versions in workers.items():
        found = ".".join(versions.get("host", {}).get("python", own).split(".")[:2])
        if found != own:
            raise ClusterError(f"the Dask worker {worker} has Python {found}, and needs {own}")
