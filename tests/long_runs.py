"""What the tests of workers and checkpoints share."""

import json
import pickle
import time

import psutil
from command_line import MODELS

from galbb.ampl.reader import read_nl
from galbb.options import Options
from galbb.parallel import coordinator, driver, task
from galbb.parallel.pool import Lost
from galbb.run import run
from galbb.runtime.limits import Limits

# Takes some hundreds of boxes, and its incumbent improves on the way.
PACKING = MODELS / "pack_3x2_4.nl"
PATIENCE_SECONDS = 60


class InlinePool:
    """Workers that take turns in this process, so that a run repeats. Each task is one slice."""

    task_seconds = 0.0

    def __init__(self, count=3, is_fatal=lambda task: False):
        self.engines = {worker: {} for worker in range(count)}
        self.is_fatal, self.queue, self.done, self.deaths = is_fatal, [], [], 0

    def workers(self):
        return list(self.engines)

    def submit(self, worker, job):
        self.queue.append((worker, pickle.loads(pickle.dumps(job))))

    def collect(self, seconds):
        if not self.queue:
            return []
        worker, job = self.queue.pop(0)
        if self.is_fatal(job):
            self.engines[worker], self.deaths = {}, self.deaths + 1
            return [(worker, Lost())]
        shared, task._engines = task._engines, self.engines[worker]
        try:
            self.done.append(job)
            return [(worker, task.perform(job))]
        finally:
            task._engines = shared

    def close(self):
        self.queue = []


def use(monkeypatch, pool):
    """From the root on, the pool does all the work."""
    search = coordinator.Coordinator.search

    def root_only(self, target, work):
        while pool is not None and not self.tasks and not pool.workers():
            pool.collect(0.05)
        search(self, target, 0.0)

    monkeypatch.setattr(coordinator, "SERIAL_SECONDS", 0.0)
    monkeypatch.setattr(coordinator.Coordinator, "search", root_only)
    if pool is not None:
        monkeypatch.setattr(driver, "make_pool", lambda options, limits: pool)
    return pool


def solve(path, on_progress=None, **settings):
    model, options = read_nl(path), Options(**settings)
    return run(model.problem, options, Limits(options), on_progress, model.digest)


def assert_same_answer(result, reference):
    """Each point lies on its side of the other's bound, up to what the tolerance lets it gain."""
    result, reference = (r if isinstance(r, dict) else vars(r) for r in (result, reference))
    assert result["status"] == reference["status"] == "optimal"
    slack = 1e-5 * (1 + abs(reference["objective"]))
    ends = [sorted((r["objective"], r["bound"])) for r in (result, reference)]
    assert max(lo for lo, _ in ends) <= min(hi for _, hi in ends) + slack


def state_of(checkpoint):
    return json.loads(checkpoint.read_bytes().split(b"\n")[1])


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return value


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
