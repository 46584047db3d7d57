"""Measures the figures of docs/long-runs.md. It wants the machine to itself.

python -m scripts.long_runs speed-up | rate | cost | memory [--workers N] [--seconds S]
"""

import argparse
import json
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import psutil

from galbb.ampl.reader import read_nl
from galbb.options import Options
from galbb.parallel.coordinator import Coordinator
from galbb.run import run
from galbb.runtime.limits import Limits
from models.birgin2012 import packing
from scripts.loopback import ROOT, LoopbackCluster
from scripts.sets import models_of

# Each takes one worker 4 s or more, with these options.
CLOSING = {
    "library1/ex6_2_13": ["--rel-gap", "1e-10", "--abs-gap", "0"],
    "library1/hhfair": [],
    "library2/hs091": [],
    "pack_4x3_5": [],
}
OPEN = {"library1/ex8_6_2": 60_000, "library1/water": 10_000, "library2/hs070": 8_000}
ENDLESS = "library1/ex8_6_2"  # nearly every box stays open
MEMORY_LIMIT = 120


@cache
def path_of(label: str) -> Path:
    if label == "pack_4x3_5":
        path = ROOT / "build" / f"{label}.nl"
        path.parent.mkdir(exist_ok=True)
        packing(4, 3, 5).write(str(path))
        return path
    return next(model.path for model in models_of([label.split("/")[0]]) if model.label == label)


def start(label: str, *flags: object) -> subprocess.Popen:
    command = [sys.executable, "-m", "galbb", "solve", path_of(label), "--json", *flags]
    return subprocess.Popen(list(map(str, command)), stdout=subprocess.PIPE)


def solve(label: str, *flags: object) -> dict[str, Any]:
    return json.loads(start(label, *flags).communicate()[0])


@contextmanager
def cluster_of(workers: int) -> Iterator[str]:
    """As a cluster in use would be: its workers have imported the solver."""
    with LoopbackCluster() as cluster:
        for _ in range(workers):
            cluster.add_worker()
        cluster.wait_for(workers)
        solve(ENDLESS, "--scheduler", cluster.address, "--time-limit", 2)
        yield cluster.address


def three_ways(workers: int, address: str, label: str, *flags: object) -> list[dict[str, Any]]:
    ways = [(), ("--workers", workers), ("--scheduler", address)]
    return [solve(label, *flags, *way) for way in ways]


def side_by_side(count: int, label: str, *flags: object) -> float:
    """The seconds of a one-worker run while every core has one. Shared cores slow each other."""
    runs = [start(label, *flags) for _ in range(count)]
    return statistics.mean(json.loads(run.communicate()[0])["seconds"] for run in runs)


def speed_up(workers: int, seconds: float | None) -> None:
    print(f"model: seconds (nodes) of one worker, {workers} local, {workers} on Dask")
    speed_ups, ceilings, lags = [], [], []
    with cluster_of(workers) as address:
        for label, flags in CLOSING.items():
            results = three_ways(workers, address, label, "--time-limit", seconds or 120, *flags)
            cells = [f"{r['seconds']:6.2f} ({r['nodes']:,}, {r['status']})" for r in results]
            one, local, dask = (result["seconds"] for result in results)
            ceilings.append(workers * one / side_by_side(workers, label, *flags))
            speed_ups.append(one / local)
            lags.append(dask / local)
            ratios = [f"{column[-1]:.2f}" for column in (speed_ups, ceilings, lags)]
            print(label, *flags, *cells, *ratios, flush=True)
    print(f"median speed-up {statistics.median(speed_ups):.2f}")
    print(f"median ceiling of the machine {statistics.median(ceilings):.2f}")
    print(f"median time on Dask over local {statistics.median(lags):.2f}")


def rate(workers: int, seconds: float | None) -> None:
    print(f"model: nodes a second (ratio, bound) of one worker, {workers} local, {workers} on Dask")
    with cluster_of(workers) as address:
        for label, nodes in OPEN.items():
            # The same number of boxes each way, since deeper ones can cost more.
            results = three_ways(workers, address, label, "--node-limit", nodes)
            rates = [result["nodes"] / result["seconds"] for result in results]
            pairs = zip(rates, results, strict=True)
            cells = [f"{r:,.0f} ({r / rates[0]:.2f}, {result['bound']:.5g})" for r, result in pairs]
            print(label, *cells, flush=True)


def cost(workers: int, seconds: float | None) -> None:
    """All the CPU time of the coordinator's process once tasks flow, over their number."""
    stamps: list[tuple[float, float, float]] = []
    absorb, scheduler = Coordinator.absorb, psutil.Process()

    def stamped(*arguments: Any) -> None:
        absorb(*arguments)
        busy = sum(scheduler.cpu_times()[:2]) if len(stamps) % 20 == 0 else 0.0
        stamps.append((time.monotonic(), time.process_time(), busy))

    def measure(way: str, **options: Any) -> None:
        stamps.clear()
        settings = Options(time_limit=seconds or 15, **options)
        run(read_nl(path_of(ENDLESS)).problem, settings, Limits(settings))
        first, last = 20, (len(stamps) - 1) // 20 * 20
        wall, cpu, busy = (
            (b - a) / (last - first) for a, b in zip(stamps[first], stamps[last], strict=True)
        )
        print(f"{way}: a task takes {1e3 * wall * workers:.0f} ms, and {1e3 * cpu:.2f} ms here")
        if "scheduler" in options:
            print(f"  and {1e3 * busy:.2f} ms at the scheduler")

    Coordinator.absorb = stamped  # type: ignore[method-assign]
    measure("local", workers=workers)
    with cluster_of(workers) as address:
        scheduler = next(c for c in psutil.Process().children() if "scheduler" in c.cmdline())
        measure("Dask", scheduler=address)


def memory(workers: int, seconds: float | None) -> None:
    """Samples the resident memory of all processes of a run that also writes checkpoints."""
    seconds = seconds or 600
    with tempfile.TemporaryDirectory() as folder:
        checkpoint = Path(folder, "checkpoint")
        limits = ("--time-limit", seconds, "--memory-limit", MEMORY_LIMIT)
        solver = start(ENDLESS, *limits, "--workers", workers, "--checkpoint", checkpoint)
        process, started, peak, next_line = psutil.Process(solver.pid), time.monotonic(), 0.0, 0.0
        while solver.poll() is None:
            try:
                family = [process, *process.children()]
                peak = max(peak, sum(member.memory_info().rss for member in family) / 2**20)
            except psutil.Error:
                continue
            if (elapsed := time.monotonic() - started) >= next_line:
                saved = ""
                if checkpoint.exists():
                    with checkpoint.open("rb") as file:
                        file.readline()
                        search = json.loads(file.readline())["search"]
                    saved = f"; last saved {search['nodes']:,} nodes, {search['open']:,} open"
                print(f"{elapsed:4.0f} s: peak {peak:.1f} of {MEMORY_LIMIT} MB{saved}", flush=True)
                next_line += seconds / 20
            time.sleep(0.1)
        result = json.loads(solver.communicate()[0])
        print(f"peak {peak:.1f} MB, checkpoint {checkpoint.stat().st_size / 2**20:.0f} MB")
        print({key: result[key] for key in ("stop_reason", "seconds", "nodes", "bound")})


def main() -> None:
    measures = {"speed-up": speed_up, "rate": rate, "cost": cost, "memory": memory}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("measure", choices=measures)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--seconds", type=float, help="the time limit of each run")
    arguments = parser.parse_args()
    measures[arguments.measure](arguments.workers, arguments.seconds)


if __name__ == "__main__":
    main()
