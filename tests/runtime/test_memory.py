"""A search that is short of memory goes on, depth first."""

import subprocess
import sys
from pathlib import Path

import pytest
from command_line import endless, written
from long_runs import PACKING, InlinePool, assert_same_answer, solve, use


@pytest.fixture(params=[1, 3])
def workers(request, monkeypatch):
    monkeypatch.setattr("galbb.runtime.limits.resident_megabytes", lambda: 950.0)
    monkeypatch.setattr("galbb.solver.auglag.SLICE_WORK", 1e6)
    if request.param > 1:
        use(monkeypatch, InlinePool(request.param))
    return request.param


def test_it_proves_the_same(workers):
    reference, moments = solve(PACKING), []
    result = solve(PACKING, moments.append, memory_limit=1000, workers=workers)
    assert_same_answer(result, reference)
    assert all(m.bound >= reference.objective for m in moments if m.bound is not None)


def test_its_open_boxes_stay_few(workers, tmp_path):
    model = written(endless(8), tmp_path / "endless.nl")
    ample, short = (
        solve(model, node_limit=800, memory_limit=limit, workers=workers) for limit in (2000, 1000)
    )
    assert short.stop_reason == "nodes"
    assert short.trace.history[-1].open_boxes < ample.trace.history[-1].open_boxes / 3


def test_its_checkpoint_holds_the_stack(workers, tmp_path):
    saved = tmp_path / "saved"
    solve(PACKING, node_limit=40, memory_limit=1000, workers=workers, checkpoint=saved)
    assert_same_answer(solve(PACKING, resume=saved), solve(PACKING))


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_the_set_up_keeps_within_the_limit():
    script = """
from galbb.runtime.limits import Limits, resident_megabytes
from galbb.options import Options
from galbb.run import run
from scripts.scaling import chain

problem = chain(10_000)
options = Options(memory_limit=resident_megabytes() + 50, node_limit=0)
limits = Limits(options)
problem.dag.poll = limits.check
print(run(problem, options, limits).stop_reason)
peak = open("/proc/self/status").read().split("VmHWM:")[1].split()[0]
print(options.memory_limit - int(peak) / 1024)
"""
    root = Path(__file__).parents[2]
    reason, spare = subprocess.check_output([sys.executable, "-c", script], cwd=root).split()
    assert reason == b"memory" and float(spare) >= 0
