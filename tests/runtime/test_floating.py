"""A caller's floating-point mode and gmpy2 context change no answer, and are put back."""

import ctypes
import math
import os
import platform
import subprocess
import sys
from contextlib import contextmanager

import gmpy2
import pyomo.environ as pyo
import pytest
from command_line import GALBB, MODELS, ROOT, call, written
from long_runs import PACKING, InlinePool, use

import galbb
import galbb.plugin
from galbb import job
from galbb.checker import operators
from galbb.checker.claim import verify
from galbb.options import Options
from galbb.parallel import task
from galbb.runtime import floating
from galbb.runtime.libraries import Deferred

pytestmark = pytest.mark.skipif(
    (sys.platform, platform.machine()) != ("linux", "x86_64"), reason="sets bits of the MXCSR"
)

FLUSH, DENORMALS_ARE_ZERO, DOWNWARD, UPWARD = 0x8000, 0x40, 0x2000, 0x4000
FAST_MATH = FLUSH | DENORMALS_ARE_ZERO
MODES = [FLUSH, DENORMALS_ARE_ZERO, FAST_MATH, DOWNWARD, UPWARD, DOWNWARD | UPWARD]
ALL_BITS = FAST_MATH | DOWNWARD | UPWARD
# A module that does on import what a library built with -ffast-math does.
FAST_MODULE = f"""
import ctypes
state = (ctypes.c_uint32 * 8)()
ctypes.CDLL(None).fegetenv(state)
state[7] |= {FAST_MATH}
ctypes.CDLL(None).fesetenv(state)
"""


def swap_mode(bits):
    library, state = ctypes.CDLL(None), (ctypes.c_uint32 * 8)()
    library.fegetenv(state)
    before, state[7] = state[7] & ALL_BITS, state[7] & ~ALL_BITS | bits
    library.fesetenv(state)
    return before


@contextmanager
def mode(bits):
    before = swap_mode(bits)
    try:
        yield
    finally:
        after = swap_mode(before)
    assert after == bits


def tail():
    """Feasible from x = 713.8 on."""
    model = pyo.ConcreteModel()
    model.x = pyo.Var(bounds=(0, 800))
    model.tiny = pyo.Constraint(expr=pyo.exp(-model.x) <= 1e-310)
    model.cost = pyo.Objective(expr=-model.x)
    return model


@pytest.mark.parametrize("bits", MODES)
def test_every_mode_gives_the_same_result(bits, tmp_path):
    for path in (written(tail(), tmp_path / "tail.nl"), MODELS / "p04.nl"):
        expected = galbb.solve(path)
        with mode(bits):
            result = galbb.solve(path)
        assert result.status == "optimal"
        assert (result.x, result.bound, result.nodes) == (
            expected.x,
            expected.bound,
            expected.nodes,
        )


@pytest.mark.parametrize("name", [None, "galbb", "galbb_v2"])
def test_pyomo_writes_tiny_numbers_as_they_are(name):
    if name and name not in pyo.SolverFactory:
        pytest.skip("this Pyomo lacks the newer interface")
    model = tail()
    solve = pyo.SolverFactory(name).solve if name else galbb.solve
    with mode(FAST_MATH):
        solve(model)
    assert model.x.value == pytest.approx(800, rel=1e-4)


@pytest.mark.parametrize("bits", [FAST_MATH, UPWARD])
def test_the_commands_and_the_checker(bits, tmp_path, capsys):
    path, proof = written(tail(), tmp_path / "tail.nl"), tmp_path / "proof"
    with mode(bits):
        solved = call(capsys, "solve", path, "--certificate", proof)
        inspected = call(capsys, "inspect", path)
        proven = verify(path, proof)
    assert solved.status == 0 and "infeasible" not in inspected.out
    assert proven.status == "optimal" and proven.problem.row_upper == [1e-310]


def test_a_workers_thread_has_its_own_mode(monkeypatch):
    class FastPool(InlinePool):
        def collect(self, seconds):
            with mode(FAST_MATH | UPWARD):
                return super().collect(seconds)

    def perform(engine, job, original=task.Engine.perform):
        modes.append(swap_mode(0))
        return original(engine, job)

    modes = []
    monkeypatch.setattr(task.Engine, "perform", perform)
    use(monkeypatch, FastPool())
    galbb.solve(PACKING, workers=2)
    assert set(modes) == {0}


def test_a_batch_whose_processes_start_in_fast_math(tmp_path):
    (tmp_path / "sitecustomize.py").write_text(FAST_MODULE)
    path, out = written(tail(), tmp_path / "tail.nl"), tmp_path / "out.csv"
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(tmp_path), str(ROOT)])}
    subprocess.run([*GALBB, "batch", path, "--out", out], env=environment, check=True)
    assert "tail,optimal" in out.read_text()


def test_a_library_that_loads_in_mid_run(tmp_path, monkeypatch):
    (tmp_path / "fast_library.py").write_text(FAST_MODULE)
    monkeypatch.syspath_prepend(tmp_path)
    with mode(0):
        assert Deferred("fast_library").state[7] & FAST_MATH
    del sys.modules["fast_library"]


@pytest.mark.parametrize(("bits", "why"), [(FLUSH, "ffast-math"), (UPWARD, "round to nearest")])
def test_a_change_in_mid_run_is_not_hidden(bits, why):
    with mode(0), pytest.raises(galbb.GalbbError, match=f"during the run.*{why}"):
        job.solve_file(PACKING, Options(node_limit=3), lambda _: swap_mode(bits))


@pytest.mark.parametrize("bits", MODES)
def test_a_mode_that_cannot_be_set_is_refused(bits, monkeypatch):
    monkeypatch.setattr(floating, "_fenv", lambda: (None, None))
    assert galbb.solve(MODELS / "p01.nl").status == "optimal"
    with mode(bits), pytest.raises(galbb.GalbbError, match="cannot switch that off"):
        galbb.solve(MODELS / "p01.nl")


@pytest.mark.parametrize(
    "settings",
    [
        {"precision": 3, "round": gmpy2.RoundUp},
        {"emax": 4, "emin": -4, "subnormalize": True},
        {"trap_inexact": True, "trap_invalid": True, "trap_erange": True, "emax": 4},
    ],
)
def test_the_checker_has_its_own_gmpy2_context(settings, tmp_path):
    model = tail()
    model.tiny.set_value(pyo.exp(-model.x) <= 1e-30)
    model.cost.expr = model.x
    path, proof = written(model, tmp_path / "tail.nl"), tmp_path / "proof"
    operators.at.cache_clear()
    with gmpy2.context(**settings):
        galbb.solve(path, certificate=str(proof))
        proven = verify(path, proof)
        assert all(getattr(gmpy2.get_context(), key) == value for key, value in settings.items())
    assert proven.status == "optimal"
    assert proven.objective == pytest.approx(30 * math.log(10), rel=1e-4)
