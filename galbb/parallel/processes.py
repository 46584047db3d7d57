"""Workers on this machine. Run as a program, this module is one of them.

Each is a fresh interpreter. A fork would copy the open boxes and the locks of the caller's
threads, and multiprocessing's spawn would import the caller's script again.
"""

import os
import signal
import subprocess
import sys
from collections.abc import Hashable
from contextlib import suppress
from multiprocessing.connection import Connection, Pipe, wait

from galbb.parallel.pool import Lost, Reply
from galbb.parallel.task import Outcome, Task, perform
from galbb.runtime.interpreter import die_with, python
from galbb.runtime.limits import Limits, resident_megabytes

# After so many rounds of workers that died while starting, no more are tried.
MAX_FALSE_STARTS = 3
# What a worker is expected to need beyond a process that has only read the model.
ENGINE_MEGABYTES = 10.0
# Under a memory limit, the processes may start with this share of it.
PROCESS_SHARE = 0.85


class Worker:
    def __init__(self, megabytes: float) -> None:
        self.is_ready, self.megabytes = False, megabytes
        self.pipe, far_end = Pipe()
        command, environment = python(__spec__.name, str(far_end.fileno()), str(os.getpid()))
        # Ctrl-C goes to the whole process group, but is the coordinator's business alone.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        try:
            with far_end:
                self.process = subprocess.Popen(
                    command,
                    env=environment,
                    pass_fds=[far_end.fileno()],
                    stdin=subprocess.DEVNULL,
                    stdout=subprocess.DEVNULL,
                )
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)

    def end(self) -> None:
        self.process.kill()
        self.process.wait()
        self.pipe.close()


class Processes:
    """Keeps `count` workers up, or as many as the memory limit has room for."""

    task_seconds = 0.1

    def __init__(self, count: int, limits: Limits) -> None:
        self.count, self.limits = count, limits
        self.megabytes = resident_megabytes() + ENGINE_MEGABYTES
        self.all: list[Worker] = []
        self.false_starts = 0
        self.has_started = False

    def workers(self) -> list[Hashable]:
        if not self.has_started and self.limits.megabytes is not None:
            room = PROCESS_SHARE * self.limits.megabytes - resident_megabytes()
            fitting = int(room / self.megabytes)
            self.count = min(self.count, fitting) if fitting > 1 else 0
        self.has_started = True
        while len(self.all) < self.count and not self.has_given_up and not self.limits.reached():
            try:
                self.all.append(Worker(self.megabytes))
            except OSError:
                self.false_starts += 1
        self.limits.megabytes_elsewhere = sum(worker.megabytes for worker in self.all)
        return [worker for worker in self.all if worker.is_ready]

    @property
    def has_given_up(self) -> bool:
        return self.false_starts >= MAX_FALSE_STARTS * self.count

    def submit(self, worker: Hashable, task: Task) -> None:
        assert isinstance(worker, Worker)
        with suppress(OSError):  # `collect` finds it dead
            worker.pipe.send(task)

    def collect(self, seconds: float) -> list[Reply]:
        readable = wait([worker.pipe for worker in self.all], seconds)
        replies: list[Reply] = []
        for worker in [worker for worker in self.all if worker.pipe in readable]:
            try:
                message = worker.pipe.recv()
            except (EOFError, OSError):
                worker.end()
                self.all.remove(worker)
                self.false_starts += not worker.is_ready
                message = Lost()
            else:
                if not worker.is_ready:
                    worker.is_ready, self.false_starts = True, 0
                    continue
            if isinstance(message, Outcome):
                worker.megabytes = message.megabytes
            replies.append((worker, message))
        if self.count and self.has_given_up and not self.all:
            self.limits.stop("workers")
        return replies

    def close(self) -> None:
        for worker in self.all:
            worker.end()
        self.all, self.has_started = [], False
        self.limits.megabytes_elsewhere = 0.0


def serve(pipe: Connection, parent: int) -> None:
    die_with(parent)
    with suppress(EOFError, OSError, MemoryError):
        pipe.send("ready")
        while True:
            pipe.send(perform(pipe.recv()))
    os._exit(0)


if __name__ == "__main__":
    serve(Connection(int(sys.argv[1])), int(sys.argv[2]))
