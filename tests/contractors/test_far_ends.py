"""The far ends of free variables go, and no point out there that matters goes with them."""

import math
import random

import pytest
from formulas import FREE, model, solve
from hypothesis import assume, given, settings
from oracle import seeds
from random_functions import exact_values
from techniques_alone import keep_only

from galbb.contractors.far_ends import FarEnds
from galbb.domain.domain import Domain
from galbb.options import Options
from galbb.runtime.limits import Limits
from galbb.tape.system import System
from scripts.watch import watched_run


def random_sum(rng):
    def factor():
        base = rng.choice(["x", "y", "z", "(x - y)", "(y + z^2)", "(x*z - 1)"])
        return f"{base}^({rng.choice([1, 1, 2, 2, 3, 4, -1, -2])})"

    terms = ["*".join(factor() for _ in range(rng.randint(1, 2))) for _ in range(rng.randint(2, 4))]
    return " + ".join(f"({rng.choice([-3, -1, 0.1, 1, 1, 50])})*{term}" for term in terms)


@settings(max_examples=200)
@given(seed=seeds)
def test_no_far_point_is_lost(seed):
    rng = random.Random(seed)
    x = [rng.choice([-1, 1]) * 10 ** rng.uniform(-2, rng.choice([1, 4, 12])) for _ in "xyz"]
    problem = model(f"min {random_sum(rng)}; {random_sum(rng)} <= 0", x=FREE, y=FREE, z=FREE)
    values = exact_values(problem.dag, [problem.objective, *problem.rows], x)
    assume(None not in values.values())
    value, row = float(values[problem.objective]), float(values[problem.rows[0]])
    problem.row_upper[0] = row + 1e-9 * abs(row)
    problem.row_lower[0] = rng.choice([-math.inf, row - 1e-9 * abs(row)])
    cutoff = rng.choice([value + 1e-6 * abs(value), max(2 * value, 1.0)])
    watched_run(
        problem, Options(node_limit=8), [x], cutoff, lambda _, t: keep_only(t, ["far ends"])
    )


@pytest.mark.parametrize(
    ("text", "optimum"),
    [
        ("min (x - y)^3 + (y - z)^4 + x^2; x + z - y^2 == 1", None),
        ("min 10*x^2 + 20*x*y + y^2 + 90*(y - z^2)^2 - z^3; y <= 0", None),
        ("min x^4 + y^4 + z^2 - (x - y)^3", -54.0),
    ],
)
def test_free_polynomials_are_proven(text, optimum):
    result = solve(model(text, x=FREE, y=FREE, z=FREE), node_limit=20_000)
    assert result.status == "optimal"
    assert optimum is None or result.objective == pytest.approx(optimum, rel=2e-4)


@pytest.mark.parametrize("whole", ["", "x y"])
@pytest.mark.parametrize(
    "rows",
    [
        "y - exp(x) == 0; x - y^2 == 0",
        "y - exp(x) >= 0; x - y^3 >= 1",
        "exp(x) - y <= 0; y - x^5 <= 0; x >= 20",
        "y - 2^x == 0; x - 3*y^2 >= 2",
        "log(x) - y >= 0; y^4 - x >= 0; y >= 10",
        "y - log10(x) == 0; y - sqrt(x) >= 0",
        "cosh(x) - y <= 0; y - x^2/4 <= 0",
        "sinh(x) - y == 0; y - x^2 <= 0; x >= 4",
        "exp(x) - y <= 0; exp(y) - x <= 0",
    ],
)
def test_an_exponential_outgrows_every_power(rows, whole):
    problem = model(f"min 0; {rows}", whole, x=FREE, y=FREE)
    assert solve(problem, node_limit=20_000).status == "infeasible"


@settings(max_examples=50)
@given(seed=seeds)
def test_no_far_point_of_an_exponential_is_lost(seed):
    rng = random.Random(seed)
    x = [rng.uniform(-60, 60), 10 ** rng.uniform(-2, 25), 10 ** rng.uniform(-2, 12)]
    curves = ["exp(x)", "cosh(x)", "sinh(x)", "log(y)", "exp(-z)", "log(y + z^2)", "exp(log(z)/3)"]
    curves += ["log10(y)", "log10(1/z)"]
    rows = [f"{rng.choice(curves)} + {random_sum(rng)} <= 0" for _ in "ab"]
    problem = model(";".join(["min 0", *rows]), x=FREE, y=FREE, z=FREE)
    values = exact_values(problem.dag, problem.rows, x)
    assume(None not in values.values())
    for i, row in enumerate([float(values[k]) for k in problem.rows]):
        problem.row_lower[i], problem.row_upper[i] = row - 1e-9 * abs(row), row + 1e-9 * abs(row)
    watched_run(problem, Options(node_limit=8), [x], 1.0, lambda _, t: keep_only(t, ["far ends"]))


def test_a_polynomial_that_falls_for_ever_gets_no_bound():
    result = solve(model("min (x - y^2)^4 - y^3", x=FREE, y=FREE), node_limit=500)
    assert result.bound is None and result.status != "optimal"


def test_the_last_double_below_a_cut_stays():
    problem = model(f"min y; x^4 + y <= {math.nextafter(256, 0)!r}", x=FREE, y=(0, 1))
    domain = Domain(System(problem, 1e-6))
    domain.system.sharpen([0])
    domain.restrict({problem.rows[0]: (-math.inf, problem.row_upper[0])})
    assert FarEnds(domain, Limits(Options())).apply()
    assert math.nextafter(4, 0) <= domain.node_ranges()[0][1] <= 64
