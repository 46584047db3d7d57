"""A Dask scheduler and its workers as processes on loopback, with no dashboard."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Self

ROOT = Path(__file__).resolve().parent.parent
LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
START_SECONDS = 60


class LoopbackCluster:
    def __init__(self) -> None:
        self.folder = tempfile.TemporaryDirectory()
        self.processes: list[subprocess.Popen] = []
        self.address = ""

    def __enter__(self) -> Self:
        file = Path(self.folder.name, "scheduler.json")
        self.scheduler = self.start("scheduler", "--port", "0", "--scheduler-file", str(file))
        deadline = time.monotonic() + START_SECONDS
        while not self.address:
            try:
                self.address = json.loads(file.read_text())["address"]
            except (OSError, ValueError):
                if time.monotonic() > deadline or self.scheduler.poll() is not None:
                    self.__exit__()
                    raise RuntimeError("the Dask scheduler did not start") from None
                time.sleep(0.05)
        return self

    def __exit__(self, *exception: object) -> None:
        for process in self.processes:
            process.kill()
            process.wait()
        self.folder.cleanup()

    def start(self, *arguments: str, path: Path = ROOT) -> subprocess.Popen:
        environment = {**os.environ, "PYTHONPATH": str(path), "OPENBLAS_NUM_THREADS": "1"}
        process = subprocess.Popen(
            [sys.executable, "-m", "dask", *arguments, *LOOPBACK],
            cwd=self.folder.name,
            env={**environment, "DASK_TEMPORARY_DIRECTORY": self.folder.name},
            stderr=subprocess.DEVNULL,
        )
        self.processes.append(process)
        return process

    def add_worker(self, path: Path = ROOT) -> subprocess.Popen:
        """The worker imports galbb from `path`."""
        return self.start("worker", self.address, "--nthreads", "1", "--no-nanny", path=path)

    def wait_for(self, workers: int) -> None:
        from distributed import Client

        with Client(self.address, set_as_default=False) as client:
            deadline = time.monotonic() + START_SECONDS
            while len(client.nthreads()) != workers:
                if time.monotonic() > deadline:
                    raise RuntimeError(f"the cluster did not come to {workers} workers")
                time.sleep(0.05)
