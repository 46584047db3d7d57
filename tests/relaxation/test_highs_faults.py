"""HiGHS fails or lies. That may leave boxes open, but never makes a bound wrong."""

import math
import random
from types import SimpleNamespace

import numpy as np
import pytest
from formulas import FREE, model, solve
from highspy import _core

from galbb.options import Options
from scripts.watch import watched_run

Highs, STATUS, OK = _core._Highs, _core.HighsModelStatus, _core.HighsStatus.kOk
BOX = (-3, 3)
TEXT = (
    "min x*y + y*z - x*z + x + u*v; x + y + z <= 2; x^2 + y^2 >= 1; x*y*z >= -4;"
    "u + 2*v <= 1; u + 2*v >= -1; 3*u - v <= 1; 3*u - v >= -1"
)
OPTIMUM, LEAST = (-3.0, 3.0, -3.0), -30.0


def noise(rng, count):
    choices = [0.0, 1.0, -1.0, 1e300, math.nan, math.inf, rng.gauss(0, 1), rng.gauss(0, 100)]
    return [rng.choice(choices[: rng.choice([3, 8])]) for _ in range(count)]


def made_up_solution(highs, rng):
    return SimpleNamespace(
        col_value=noise(rng, highs.getNumCol()), row_dual=noise(rng, highs.getNumRow())
    )


FAULTS = {
    "run fails": {"run": lambda *_: _core.HighsStatus.kError},
    "the model is refused": {"passModel": lambda *_: _core.HighsStatus.kError},
    "no status": {"getModelStatus": lambda *_: STATUS.kUnknown},
    "no end": {"getModelStatus": lambda *_: STATUS.kIterationLimit},
    "unbounded": {"getModelStatus": lambda *_: STATUS.kUnbounded},
    "infeasible with no ray": {"getModelStatus": lambda *_: STATUS.kInfeasible},
    "infeasible with a false ray": {
        "getModelStatus": lambda *_: STATUS.kInfeasible,
        "getDualRayExist": lambda *_: (OK, True),
        "getDualRay": lambda highs, rng: (OK, True, np.array(noise(rng, highs.getNumRow()))),
    },
    "a false solution": {
        "getModelStatus": lambda *_: STATUS.kOptimal,
        "getSolution": made_up_solution,
    },
    "a short solution": {"getSolution": lambda *_: SimpleNamespace(col_value=[], row_dual=[])},
}


class Faulty:
    calls = 0

    def __init__(self, faults):
        self.highs, self.faults, self.rng = Highs(), faults, random.Random(1)

    def __getattr__(self, name):
        if name not in self.faults:
            return getattr(self.highs, name)
        Faulty.calls += 1
        return lambda *_: self.faults[name](self.highs, self.rng)


@pytest.fixture(params=FAULTS)
def faulty_highs(request, monkeypatch):
    monkeypatch.setattr(_core, "_Highs", lambda: Faulty(FAULTS[request.param]))
    monkeypatch.setattr(Faulty, "calls", 0)


def only_lps(_, tree):
    tree.techniques[:] = [t.with_effort(math.inf, 0) for t in tree.techniques if "LP" in t.name]


def test_boxes_stay_open(faulty_highs):
    # HiGHS is asked where free variables leave the LP with no bound.
    problem = model(TEXT, x=BOX, y=BOX, z=BOX, u=FREE, v=FREE)
    points = [OPTIMUM, (1.0, 0.0, 1.0), (-2.0, 2.0, 1.0), (3.0, -1.0, 0.0)]
    points = [(*x, 0.0, 0.0) for x in points]
    watch = watched_run(problem, Options(node_limit=8), points, 10.0, only_lps)
    assert watch.steps and all(watch.value(x) < 10 for x in watch.points)
    assert watch.session.bound <= LEAST and Faulty.calls


def test_the_answer_stays_right(faulty_highs):
    result = solve(model("min x*y*(x + y); x^2 + y^2 == 2", x=BOX, y=BOX))
    assert result.status == "optimal" and result.bound <= -2
    assert result.objective == pytest.approx(-2, rel=2e-4)


def test_a_false_direction_is_no_ray(faulty_highs):
    problem = model("min x - 3*z; x - y >= 1; y - 3*z >= 1; x*y >= 1", x=FREE, y=FREE, z=FREE)
    result = solve(problem, node_limit=20)
    assert result.status in ("optimal", "limit") and (result.bound is None or result.bound <= 2)


def test_each_run_of_highs_has_a_time_limit(monkeypatch):
    """From a nearly singular basis, it can go round for ever without counting an iteration."""
    limits = []

    def run(highs, _):
        limits.append(highs.getOptionValue("time_limit")[1] - highs.getRunTime())
        return highs.run()

    monkeypatch.setattr(_core, "_Highs", lambda: Faulty({"run": run}))
    problem = model(TEXT, x=BOX, y=BOX, z=BOX, u=FREE, v=FREE)
    watched_run(problem, Options(node_limit=8), [], 10.0, only_lps)
    assert limits and max(limits) < 10


def test_lps_that_keep_failing_get_a_warning(monkeypatch):
    problem = model("min x*y*(x + y); x^2 + y^2 == 2", x=BOX, y=BOX)
    assert not solve(problem, method="alphabb").warnings
    monkeypatch.setattr(_core, "_Highs", lambda: Faulty(FAULTS["run fails"]))
    result = solve(problem, method="alphabb", node_limit=30)
    assert [warning for warning in result.warnings if warning.startswith("the LP solver failed")]
