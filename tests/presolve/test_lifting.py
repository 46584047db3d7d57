"""Lifting linear forms keeps every value, and shrinks the search."""

import math
import random

import pytest
from formulas import FREE, model, solve
from hypothesis import given
from oracle import seeds

from galbb.model.evaluate import evaluate
from galbb.model.precise import precise_ranges
from galbb.presolve.lifting import lift_forms
from galbb.presolve.presolved import presolve

NAMES = [f"x{j}" for j in range(12)]


def form(rng, low=-3):
    return "(" + " + ".join(f"{rng.randint(low, 8) or 1}*{x}" for x in NAMES) + ")"


@given(seeds)
def test_a_point_and_its_forms_give_the_same_values(seed):
    rng = random.Random(seed)
    a, b, c = form(rng), form(rng), form(rng)
    text = f"max ({a} + 1)*{b} - sin({a} - 2) + x0^2; {c}^2 + x1 <= 9; exp({c}/8) - y == 0"
    presolved = presolve(model(text, y=FREE, **dict.fromkeys(NAMES, (-1, 1))))
    before, lifted = presolved.problem, lift_forms(presolved)
    after = lifted.problem
    assert after.n > before.n
    x = [rng.randint(-64, 64) / 64 for _ in range(before.n)]
    point = x + evaluate_rows(after, x + [0.0] * (after.n - before.n))[before.m :]
    assert evaluate_rows(after, point)[before.m :] == [0] * (after.m - before.m)
    old = precise_ranges(before.dag, [before.objective, *before.rows, *presolved.variables], x)
    roots = [after.objective, *after.rows[: before.m], *lifted.variables]
    for u, v in zip(old, precise_ranges(after.dag, roots, point), strict=True):
        assert u[0] <= v[1] and v[0] <= u[1]


def evaluate_rows(problem, x):
    values = evaluate(problem.dag, x)
    return [values[k] for k in problem.rows]


def test_many_forms_in_few_variables_stay():
    presolved = presolve(model("min (x + y + z)*(x - y + 2*z)", x=FREE, y=FREE, z=FREE))
    assert lift_forms(presolved) is presolved


def test_a_concave_quadratic_of_low_rank_takes_few_boxes():
    rng = random.Random(1)
    text = "min " + " ".join(f"- {form(rng, -8)}^2" for _ in range(3))
    problem = model(text, **dict.fromkeys(NAMES, (0, 1)))
    corners = ([float(k >> j & 1) for j in range(12)] for k in range(2**12))
    best = min(evaluate(problem.dag, x)[problem.objective] for x in corners)
    result = solve(problem, node_limit=200)
    assert result.status == "optimal"
    assert result.bound <= best == pytest.approx(result.objective)
    assert len(result.x) == len(NAMES)


@pytest.mark.parametrize(
    ("text", "answer"),
    [
        ("min -(x + 2*y + 3*z)^2", "unbounded"),
        ("min sqrt(x + 2*y + 3*z); x + 2*y + 3*z <= -1", "infeasible"),
        ("min (x + 2*y + 3*z - 1)^4 + 2", 2),
        ("min 1/(x + 2*y + 3*z) + x + 2*y + 3*z; x + 2*y + 3*z >= 0", 2),
        ("min 1e12*(x + 2*y + 3*z - 1)^2 - x; x <= 5", -5),
    ],
)
def test_free_variables_under_one_form(text, answer):
    result = solve(model(text, x=FREE, y=FREE, z=FREE), node_limit=2000)
    if isinstance(answer, str):
        assert result.status == answer
    else:
        assert result.status == "optimal"
        assert result.bound <= answer == pytest.approx(result.objective, rel=1e-4)


def test_only_the_models_variables_are_said_to_need_bounds():
    up = (0, math.inf)
    problem = model(
        "min sin(S) + cos(S + 1) + 1/(2 + S)".replace("S", "x + 2*y + 3*z"), x=up, y=up, z=up
    )
    result = solve(problem, node_limit=100)
    assert result.status == "limit"
    assert {"x", "y", "z"} >= set(result.needs_bounds) != set()
