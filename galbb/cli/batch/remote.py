"""A batch on a Dask cluster. Each model travels to a worker, and its outputs travel back.

There it is solved as in any batch, in a process of its own. A Dask worker has threads and cannot
fork safely, so it runs this module as a program, which can.
"""

import os
import pickle
import subprocess
import sys
import tempfile
from collections import Counter, deque
from collections.abc import Callable, Generator, Hashable, Iterable
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from galbb.ampl import source
from galbb.cli.batch.processes import POLL_SECONDS, preload, run_isolated
from galbb.cli.batch.task import Row, Task, solve_to_row
from galbb.errors import GalbbError, ModelError
from galbb.options import SPECS
from galbb.parallel.cluster import Cluster, is_abandoned
from galbb.parallel.pool import MAX_DEATHS, Lost
from galbb.report.terminal import complain
from galbb.runtime.interpreter import python
from galbb.runtime.output import atomic_write

NAME_FILES = (".col", ".COL", ".row", ".ROW")


class Shipment(NamedTuple):
    task: Task
    files: dict[str, bytes]  # the model and its names, by file name
    checkpoint: bytes | None  # to resume from


class Delivery(NamedTuple):
    row: Row
    outputs: dict[str, bytes]  # by option


def run_on_cluster(
    address: str, tasks: Iterable[Task], jobs: int | None, on_poll: Callable[[], None]
) -> Generator[tuple[Task, Row], None, None]:
    """Yield the rows as they finish. Each worker solves one model at a time."""
    waiting, deaths = deque(tasks), Counter[Path]()
    running: dict[Hashable, Task] = {}
    with closing(Cluster(address, solve_shipment, jobs)) as cluster:
        if waiting and not cluster.workers():
            complain("waiting for a worker to join the cluster")
        while waiting or running:
            for worker in cluster.workers():
                while waiting and worker not in running:
                    task = waiting.popleft()
                    try:
                        cluster.submit(worker, shipment_of(task))
                        running[worker] = task
                    except ModelError as error:
                        yield task, Row(name=task.name, status="error", note=str(error))
            for worker, reply in cluster.collect(POLL_SECONDS):
                task = running.pop(worker)
                if not isinstance(reply, Lost):
                    yield task, unload(task, reply)
                elif deaths[task.path] < MAX_DEATHS:
                    deaths[task.path] += 1
                    waiting.append(task)
                else:
                    yield task, Row(name=task.name, status="crash", note=reply.cause)
            on_poll()


def shipment_of(task: Task) -> Shipment:
    files = {task.path.name: source.read_bytes(task.path)}
    for ending in NAME_FILES:
        file = Path(source.stem(str(task.path)) + ending)
        with suppress(OSError, ModelError):
            if file.is_file():
                files[file.name] = source.read_bytes(file)
    try:
        checkpoint = Path(task.options.resume).read_bytes() if task.options.resume else None
    except OSError as error:
        raise ModelError(f"{task.options.resume}: {error.strerror}") from None
    return Shipment(task, files, checkpoint)


def unload(task: Task, delivery: Delivery) -> Row:
    try:
        for option, data in delivery.outputs.items():
            with atomic_write(getattr(task.options, option), binary=True) as file:
                file.write(data)
    except GalbbError as error:
        return Row(name=task.name, status="error", note=str(error))
    return delivery.row


def solve_shipment(shipment: Shipment) -> Delivery:
    """Runs on a worker."""
    task = shipment.task
    with tempfile.TemporaryDirectory(prefix="galbb-", ignore_cleanup_errors=True) as name:
        folder = Path(name)
        inputs = folder / "model"
        inputs.mkdir()
        for file, data in shipment.files.items():
            (inputs / file).write_bytes(data)
        outputs = [k for k, spec in SPECS.items() if spec.is_output and getattr(task.options, k)]
        own: dict[str, Any] = {option: str(folder / option) for option in outputs}
        if shipment.checkpoint is not None:
            own["resume"] = str(folder / "resume")
            Path(own["resume"]).write_bytes(shipment.checkpoint)
        options = replace(task.options, scheduler=None, **own)
        row = solve_apart(Task(task.name, inputs / task.path.name, options), folder / "row")
        for option, path in own.items():
            row.note = row.note and row.note.replace(path, getattr(task.options, option))
        row.note = row.note and row.note.replace(str(inputs), str(task.path.parent))
        return Delivery(
            row, {k: (folder / k).read_bytes() for k in outputs if (folder / k).exists()}
        )


def solve_apart(task: Task, mailbox: Path) -> Row:
    mailbox.write_bytes(pickle.dumps(task))
    command, environment = python(__spec__.name, str(mailbox), str(os.getpid()))
    with subprocess.Popen(command, env=environment, stdin=subprocess.DEVNULL) as process:
        while process.returncode is None:
            with suppress(subprocess.TimeoutExpired):
                process.wait(POLL_SECONDS)
            if is_abandoned():
                process.kill()
    if process.returncode:
        raise RuntimeError(f"its process ended with exit status {process.returncode}")
    return pickle.loads(mailbox.read_bytes())


def main(mailbox: Path, parent: int) -> None:
    """Replaces the task in the file by its row."""

    def die_with_parent() -> None:
        if os.getppid() != parent:
            sys.exit(1)

    task = pickle.loads(mailbox.read_bytes())
    preload()
    for _, row in run_isolated(solve_to_row, [task], on_poll=die_with_parent):
        mailbox.write_bytes(pickle.dumps(row))


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]))
