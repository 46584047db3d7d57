"""Real worker processes, and real signals."""

import json
import os
import random
import signal
import subprocess
import sys
import time

import psutil
import pytest
from command_line import MODELS, ROOT, endless, start, written
from long_runs import PACKING, assert_same_answer, is_gone, solve, state_of, use, wait_until

from galbb.options import Options
from galbb.parallel import processes
from galbb.parallel.processes import Processes
from galbb.runtime.limits import Limits, resident_megabytes


@pytest.fixture(scope="module")
def hard(tmp_path_factory):
    return written(endless(8), tmp_path_factory.mktemp("long") / "endless.nl")


def workers_of(solver):
    process = psutil.Process(solver.pid)
    wait_until(lambda: len(process.children()) == 2)
    return process.children()


def test_the_boxes_of_a_killed_worker_are_searched_again(monkeypatch):
    undisturbed, killed = solve(PACKING), []

    class Deadly(Processes):
        task_seconds, tasks = 0.0, 0

        def submit(self, worker, task):
            super().submit(worker, task)
            self.tasks += 1
            if self.tasks in (3, 9):
                worker.process.kill()
                killed.append(worker)

    before = set(psutil.Process().children())
    use(monkeypatch, Deadly(2, Limits(Options())))
    assert_same_answer(solve(PACKING, workers=2), undisturbed)
    assert len(killed) == 2 and set(psutil.Process().children()) <= before


def test_a_quick_model_starts_no_worker(monkeypatch):
    monkeypatch.setattr("galbb.parallel.coordinator.SERIAL_SECONDS", 600)
    monkeypatch.setattr(processes, "Worker", None)
    serial, result = solve(MODELS / "p01.nl"), solve(MODELS / "p01.nl", workers=2)
    assert (result.nodes, result.x, result.bound) == (serial.nodes, serial.x, serial.bound)


def test_an_ordinary_run_imports_nothing_of_this():
    check = "import galbb, sys; galbb.solve(sys.argv[1]); print(*sys.modules)"
    command = [sys.executable, "-c", check, MODELS / "p01.nl"]
    modules = subprocess.check_output(command, cwd=ROOT, text=True).split()
    assert "galbb.run" in modules
    assert not {"galbb.parallel", "multiprocessing", "distributed"} & set(modules)


def test_workers_that_cannot_start_end_the_run(monkeypatch, hard):
    monkeypatch.setattr(processes, "python", lambda *_: (["false"], os.environ))
    result = solve(hard, workers=2)
    assert result.stop_reason == "workers" and result.bound < result.objective


def test_only_the_workers_that_fit_in_memory_start():
    with_room_for = resident_megabytes() * 2
    pool = Processes(8, Limits(Options(memory_limit=with_room_for)))
    assert pool.workers() == [] and pool.all == []


def test_ctrl_c_gives_the_usual_output_and_a_checkpoint(hard, tmp_path):
    saved = tmp_path / "saved"
    flags = ("--json", "--workers", 2, "--checkpoint", saved)
    solver = start("solve", hard, *flags, start_new_session=True)
    workers = workers_of(solver)
    wait_until(saved.exists)
    os.killpg(solver.pid, signal.SIGINT)
    out, err = solver.communicate()
    result = json.loads(out)
    assert (solver.returncode, result["stop_reason"], err) == (1, "interrupt", "")
    assert result["bound"] < result["objective"] and all(map(is_gone, workers))
    assert state_of(saved)["search"]["nodes"] == result["nodes"]


def test_workers_do_not_outlive_a_killed_run(hard):
    solver = start("solve", hard, "--json", "--workers", 2)
    workers = workers_of(solver)
    solver.kill()
    assert solver.communicate() == ("", "")
    assert wait_until(lambda: all(map(is_gone, workers)))


def test_a_run_that_is_killed_again_and_again_ends_with_the_same_answer(tmp_path):
    model, saved, dice = MODELS / "pack_4x2_5.nl", tmp_path / "saved", random.Random(3)
    solve(model, node_limit=1, checkpoint=saved)
    flags = ("--json", "--resume", saved, "--checkpoint", saved, "--checkpoint-interval", 0)
    for workers in (1, 2, 1):
        before = saved.stat().st_mtime_ns
        solver = start("solve", model, *flags, "--workers", workers)
        wait_until(lambda before=before: saved.stat().st_mtime_ns != before)
        time.sleep(dice.uniform(0, 0.2))
        solver.kill()
        assert solver.communicate()[1] == ""
    assert state_of(saved)["search"]["nodes"] > 1
    assert_same_answer(solve(model, resume=saved), solve(model))
