"""Successive LPs and penalties, and how they share the work with the barrier method."""

import math

import pytest
from formulas import model

from galbb.nlp.methods import (
    BARRIER,
    HEAD_START,
    LEAST_SHARE,
    LPS,
    METHODS,
    NETWORK_SIZE,
    Methods,
)
from galbb.nlp.solver import LocalSolver
from galbb.options import Options
from galbb.runtime.limits import Limits
from galbb.tape.tape import Tape

# Haverly's pool, with the flows a and b into it, x and y out of it, and the sulphur share p.
POOL = (
    "min 6*a + 16*b + 10*(c + d) - 9*(x + c) - 15*(y + d); a + b - x - y == 0;"
    "p*(x + y) - 3*a - b == 0; p*x + 2*c - 2.5*(x + c) <= 0; p*y + 2*d - 1.5*(y + d) <= 0;"
    "x + c <= 100; y + d <= 200"
)


def descend(problem, start, **method):
    tape = Tape(problem.dag, [problem.objective, *problem.rows])
    solver = LocalSolver(
        tape,
        tape.position[problem.objective],
        [tape.position[k] for k in problem.rows],
        list(zip(problem.row_lower, problem.row_upper, strict=True)),
        1e-6,
        Limits(Options()),
    )
    box = list(zip(problem.lower, problem.upper, strict=True))
    is_feasible, x, _ = solver.run(start, box, **(method or {"reach": 0.3}))
    return is_feasible, x, solver.objective_value


@pytest.mark.parametrize(("share", "optimum"), [(1.0, -400), (3.0, -100)])
def test_an_empty_pool_is_filled(share, optimum):
    problem = model(POOL, **dict.fromkeys("abcdxy", (0, 300)), p=(1, 3))
    is_feasible, _, value = descend(problem, [0.0] * 6 + [share])
    assert is_feasible and value == pytest.approx(optimum)


def test_an_optimum_off_the_vertices_is_approached():
    problem = model("min x + y; x^2 + y^2 == 2", x=(-3, 3), y=(-3, 3))
    is_feasible, x, _ = descend(problem, [2.5, -0.3])
    assert is_feasible and x == pytest.approx([-1, -1], abs=0.05)


@pytest.mark.parametrize("method", [{}, {"by_penalties": True}])
def test_rows_that_cannot_be_met_end_the_run(method):
    problem = model("min x; x*y >= 5; x + y <= 2", x=(0, 3), y=(0, 3))
    assert not descend(problem, [1.0, 1.0], **method)[0]


def test_penalties_spread_points_on_a_circle():
    pairs = [f"(x{i} - x{j})^2 + (y{i} - y{j})^2 - d >= 0" for i in range(6) for j in range(i)]
    rows = [*pairs, *(f"x{i}^2 + y{i}^2 == 1" for i in range(6))]
    bounds = {f"{part}{i}": (-1, 1) for i in range(6) for part in "xy"}
    problem = model(";".join(["min -d", *rows]), **bounds, d=(0, 4))
    start = [math.sin(k * k + 1.0) for k in range(13)]
    is_feasible, _, value = descend(problem, start, by_penalties=True)
    assert is_feasible and value == pytest.approx(-1, abs=1e-3)


@pytest.mark.parametrize("winner", METHODS)
def test_the_method_that_finds_better_points_gets_most_of_the_work(winner):
    methods = Methods()
    for _ in range(1000):
        method = methods.next()
        methods.record(method, HEAD_START, False, method == winner)
    shares = [work / methods.work[winner] for work in methods.work]
    assert sorted(shares) == pytest.approx([LEAST_SHARE, LEAST_SHARE, 1], abs=0.02)


def test_only_large_networks_start_with_lps():
    small, large = Methods(), Methods()
    small.expect(NETWORK_SIZE - 1, True)
    large.expect(NETWORK_SIZE, True)
    assert (small.next(), large.next()) == (BARRIER, LPS)
