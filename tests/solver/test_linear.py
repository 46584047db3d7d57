"""A linear model gets its verdict, whatever free directions and vast bounds it has."""

import math
import random
from fractions import Fraction

import numpy as np
import pytest
from formulas import FREE, Interrupted, model, solve
from hypothesis import given, settings
from oracle import seeds
from scipy.optimize import Bounds, LinearConstraint, milp

from galbb.model.dag import Dag
from galbb.model.problem import Problem
from galbb.options import Options
from galbb.relaxation.lp import rational
from galbb.relaxation.lp.rational import RationalLp
from galbb.run import run
from galbb.symbolic.simplify import simplify

UP, FAR = (0, math.inf), (-1e20, 1e20)


def linear(cost, matrix, lower, upper, bounds, integers=()):
    dag = Dag(len(cost))

    def node(row):
        return dag.sum(np.flatnonzero(row).tolist(), row[row != 0].tolist())

    return Problem(
        dag=dag,
        lower=[float(lo) for lo, _ in bounds],
        upper=[float(hi) for _, hi in bounds],
        objective=node(cost),
        rows=[node(row) for row in matrix],
        row_lower=list(map(float, lower)),
        row_upper=list(map(float, upper)),
        integers=frozenset(integers),
    )


def differences(rng, n, m):
    """Rows of differences round a point, some with a slack that costs, and a few twin columns."""
    matrix = np.zeros((m, n + m))
    for row in matrix:
        for _ in range(rng.randint(1, 3)):
            row[rng.sample(range(n), 2)] += np.array([1, -1]) * round(rng.uniform(0.1, 9), 1)
    if rng.random() < 0.3:
        matrix[:, 0] = matrix[:, 1] * rng.choice([1, -1, -0.5, 3])
    values = matrix @ [rng.uniform(0, 9) for _ in range(n + m)]
    lower = np.array([v + rng.choice([-math.inf, -2, 0, 3]) for v in values])
    upper = np.array(
        [max(lo, v) + rng.choice([math.inf, 4]) for lo, v in zip(lower, values, strict=True)]
    )
    cost = np.array([0.0] * n + [rng.choice([0, 1, 2.3]) for _ in range(m)])
    matrix[range(m), range(n, n + m)] = cost[n:] > 0
    return cost, matrix, lower, upper


@pytest.mark.parametrize("seed", range(60))
def test_random_models_agree_with_highs(seed):
    rng = random.Random(seed)
    n, m = rng.randint(2, 12), rng.randint(2, 12)
    cost, matrix, lower, upper = differences(rng, n, m)
    bounds = [rng.choice([FREE, UP]) for _ in range(n)] + [(0, 50)] * m
    integers, far = [n, n + 1] if seed % 3 == 0 else [], rng.choice([math.inf, 1e20, 1e11])
    cost[0] -= far == math.inf and rng.random() < 0.5
    expected = milp(
        cost,
        constraints=LinearConstraint(matrix, lower, upper),
        integrality=[j in integers for j in range(n + m)],
        bounds=Bounds(*zip(*bounds, strict=True)),
        options={"presolve": False},
    )
    bounds = [(max(lo, -far), min(hi, far)) for lo, hi in bounds]
    result = solve(linear(cost, matrix, lower, upper, bounds, integers), node_limit=300)
    assert result.status == {0: "optimal", 2: "infeasible", 3: "unbounded"}[expected.status]
    if result.status == "optimal":
        assert result.objective == pytest.approx(expected.fun, rel=3e-4, abs=1e-5)
        assert result.max_violation < 1e-6


@settings(max_examples=60)
@given(seed=seeds)
def test_no_multipliers_prove_a_bound_above_a_feasible_point(seed):
    rng = random.Random(seed)
    cost, matrix, _, _ = differences(rng, 5, 6)
    x = [Fraction(rng.randint(0, 99) * 10 ** rng.choice([0, 0, 17])) for _ in cost]

    def value(row):
        return sum(Fraction(c) * v for c, v in zip(row, x, strict=True))

    lower = [math.nextafter(float(value(row)), -math.inf) for row in matrix]
    box = [rng.choice([FREE, UP, FAR]) for _ in range(5)] + [UP] * 6
    lp = RationalLp(simplify(linear(cost, matrix, lower, [math.inf] * 6, box)))
    for duals in [[rng.uniform(-1, 1) for _ in matrix], *[v.duals for v in lp.vertices(box)]]:
        assert all(bound.strict <= value(cost) for bound in lp.bounds(box, duals, 0.0))
        assert all(bound.strict <= 0 for bound in lp.bounds(box, duals, 0.0, is_ray=True))


def test_exact_directions_need_no_warning_and_keep_their_duals():
    result = solve(model("min q; 4.2*a - 4.2*b + q >= 100; 1.5*a - 1.5*b <= 30", a=UP, b=UP, q=UP))
    assert (result.status, result.feasibility, result.warnings) == ("optimal", "exact", [])
    assert result.duals == pytest.approx([1, -2.8])


def test_a_defining_row_keeps_its_dual():
    result = solve(model("min 2*q + s; q - a + b == 3; a - b + s >= 1", a=FREE, b=FREE, q=UP, s=UP))
    assert result.objective == pytest.approx(4) and result.duals == pytest.approx([1, 1])


def test_a_direction_that_rounding_spoils_is_said_to_be_assumed():
    rows = f"{0.1 + 0.2}*x - 0.1*y - 0.2*z >= 1; x - y <= 1; x - z <= 1"
    result = solve(model(f"min 0; {rows}", x=FREE, y=FREE, z=FREE))
    assert result.status == "infeasible" and "14th digit" in result.warnings[0]


@pytest.mark.parametrize("polls", [0, 3, 10, 30, 10**9])
def test_that_warning_outlives_a_checkpoint(tmp_path, polls):
    text = f"min 0; {0.1 + 0.2}*x - 0.1*y - 0.2*z >= 1; x - y <= 1; x - z <= 1"
    options = Options(checkpoint=str(tmp_path / "run"))
    run(model(text, x=FREE, y=FREE, z=FREE), options, Interrupted(options, polls))
    result = solve(model(text, x=FREE, y=FREE, z=FREE), resume=options.checkpoint)
    assert result.status == "infeasible" and "14th digit" in result.warnings[0]


@pytest.mark.parametrize("rows", ["", "; 0.3*x - 0.7*y == 1"])
def test_an_exact_ray_needs_no_warning(rows):
    result = solve(model(f"min x{rows}", x=FREE, y=FREE))
    assert (result.status, result.warnings) == ("unbounded", [])


def chain(n):
    """Heat flows down a chain of temperatures, none of which is fixed, and a heater makes up."""
    rng, dag = random.Random(0), Dag(n + 1)
    weights = [round(rng.uniform(0.5, 2), 2) for _ in range(n - 1)]
    rows = [dag.sum([j, j + 1], [c, -c]) for j, c in enumerate(weights)]
    problem = Problem(
        dag=dag,
        lower=[-math.inf] * n + [0.0],
        upper=[math.inf] * (n + 1),
        objective=n,
        rows=[*rows, dag.sum([0, n - 1, n], [0.3, -0.3, 1.0])],
        row_lower=[-math.inf] * (n - 1) + [float(n)],
        row_upper=[1.0] * (n - 1) + [math.inf],
    )
    return problem, n - 0.3 * sum(1 / c for c in weights)


def test_thousands_of_free_variables():
    problem, least = chain(2000)
    result = solve(problem, node_limit=1)
    assert (result.status, result.warnings) == ("optimal", [])
    assert result.objective == pytest.approx(least)


def test_a_correction_that_is_too_costly_claims_nothing_in_silence(monkeypatch):
    monkeypatch.setattr(rational, "BASE_OPERATIONS", 0)
    monkeypatch.setattr(rational, "OPERATIONS_PER_ENTRY", 0)
    problem, least = chain(40)
    result = solve(problem, node_limit=1)
    assert result.objective == pytest.approx(least)
    assert result.status == "limit" or "14th digit" in result.warnings[0]


@pytest.mark.parametrize(
    ("text", "bounds", "place"),
    [
        ("min x + y; y - x >= 1", {"x": FAR, "y": UP}, "bound -1e+20 of x."),
        ("max log(x) - y^2", {"x": (1, 1e30), "y": FREE}, "bound 1e+30 of x."),
        ("max x + y; x + 2*y <= 1e20", {"x": UP, "y": UP}, "bound 1e+20 of row _scon[1]."),
        ("max x + ceil(0.7*x)", {"x": (0.3, 1e20)}, "bound 1e+20 of x."),
    ],
)
def test_an_answer_that_rests_on_a_vast_bound_says_so(text, bounds, place):
    result = solve(model(text, **bounds))
    assert result.status == "optimal" and place in result.warnings[-1]
    assert "may be unbounded" in result.warnings[-1]


@pytest.mark.parametrize("far", [1e12, 1e16, 1e20, 1e30])
@pytest.mark.parametrize("curve", ["", "+ (w - 1)^2", "+ 1e-9/(1 + (x/1e3)^2)"])
def test_a_point_does_not_drift_to_where_rounding_hides_a_row(far, curve):
    text = f"min 0.1*x - 0.1*y + s {curve}; 0.3*x - 0.3*y >= 1; s + 0.7*x - 0.7*y >= 2"
    result = solve(model(text, x=(-far, far), y=(-far, far), s=(0, far), w=(0, 2)), node_limit=30)
    assert result.objective == pytest.approx(1 / 3, rel=2e-4) and result.max_violation < 1e-6
    assert result.enclosure[1] is None or result.enclosure[1] < 1 / 3 + 1e-4
    assert result.status == "optimal" or "x/" in curve


@pytest.mark.parametrize(
    ("text", "whole"),
    [
        ("min x - y + 0*z + 0*n", ""),
        ("max z + 0*n; 0.3*x - 0.7*y == 1; 0.1*z - 0.9*x <= 2", ""),
        ("max z - n; 0.3*x - 0.7*y - n == 0; 0.1*z - 0.9*x <= 2", "n"),
    ],
)
def test_a_ray_that_no_doubles_hold_needs_no_warning(text, whole):
    result = solve(model(text, whole, x=FREE, y=FREE, z=FREE, n=(1, 5)))
    assert (result.status, result.warnings) == ("unbounded", [])


def test_a_ray_that_rounding_spoils_is_said_to_be_assumed():
    result = solve(model(f"max x; x - y <= 0; {0.1 + 0.2}*y - 0.3*x <= 1", x=UP, y=UP))
    assert result.status == "optimal" or "14th digit" in result.warnings[0]


@pytest.mark.parametrize("far", [1e99, 1e101, 1e308])
def test_a_bound_at_the_end_of_the_doubles_does_not_hang_highs(far):
    text = "min 0.3*x - 0.3*z; 0.3*x - 0.3*z <= 1; 0.3*x - 0.3*y == -7"
    result = solve(model(text, x=(-far, far), y=FREE, z=FAR), node_limit=3)
    assert result.bound == pytest.approx(-0.3 * far, rel=1e-3)


@pytest.mark.parametrize(
    "text",
    [
        "min 1e300*(1e300*x - 1e300*y); x - y >= 0",
        "min x - y; 1e300*(1e300*x - 1e300*y) >= 0; 1e-300*x - y <= 1e300",
    ],
)
def test_coefficients_beyond_the_doubles_give_no_false_bound(text):
    result = solve(model(text, x=FREE, y=FREE), node_limit=3)
    assert result.status in ("optimal", "limit") and (result.bound or 0) <= 0
