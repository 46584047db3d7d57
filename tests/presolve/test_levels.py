"""Variables that can shift together: no point is lost, and each is found again."""

import math
import random

import pytest
from formulas import FREE, model, solve
from hypothesis import given
from oracle import seeds
from random_functions import exact_values

from galbb.linalg.echelon import Echelon, TooCostly
from galbb.model.dag import POWER, Dag
from galbb.model.problem import Problem
from galbb.model.scaling import Scaling
from galbb.presolve import recession
from galbb.presolve.levels import fix_levels, levelled, moved_back
from galbb.symbolic.simplify import simplify

UP, FAR = (0, math.inf), (-1e20, 1e20)


def holds(problem, x, slack=1e-9):
    values = exact_values(problem.dag, [problem.objective, *problem.rows], x)
    rows = zip([values[k] for k in problem.rows], problem.row_lower, problem.row_upper, strict=True)
    ends = [*rows, *zip(x, problem.lower, problem.upper, strict=True)]
    is_inside = all(lo - slack <= v <= hi + slack for v, lo, hi in ends)
    return float(values[problem.objective]) if is_inside else None


@given(seed=seeds)
def test_each_point_has_one_of_the_same_value_on_the_other_side(seed):
    rng = random.Random(seed)
    steps = dict(zip("abcd", [rng.choice([1, 1, 2, 0.5, -1]) for _ in "abcd"], strict=True))

    def difference():
        u, v = rng.sample("abcd", 2)
        return f"{rng.randint(1, 9) / 4}*(({steps[v]})*{u} - ({steps[u]})*{v})"

    half = {1: UP, -1: (-math.inf, 9)}
    bounds = {u: rng.choice([FREE, FAR, half[math.copysign(1, c)]]) for u, c in steps.items()}
    rows = [f"{difference()} + {difference()} + z <= 0", f"sin({difference()}) + z >= 0"]
    rows += [" + ".join(f"({c})*{u}" for u, c in steps.items()) + " + z^2 >= 0"]
    text = ";".join([f"min ({difference()} - 1)^2 + {difference()} + z", *rows])
    problem = simplify(model(text, **bounds, z=(0, 9)))
    x = [rng.randint(0, 72) / 8 for _ in range(5)]
    values = exact_values(problem.dag, problem.rows, x)
    problem.row_upper[0] = float(values[problem.rows[0]])
    problem.row_lower[1:] = [float(values[k]) for k in problem.rows[1:]]
    scaling = Scaling.none(problem)
    fixed, levels = fix_levels(problem, scaling)
    y = levelled(levels, scaling, x)
    assert holds(fixed, y) == pytest.approx(holds(problem, x))
    assert holds(problem, moved_back(problem, levels, y)) == pytest.approx(holds(problem, x))
    assert not any(level.is_rounded for level in levels)


@pytest.mark.parametrize("ends", [FREE, UP, FAR, (-math.inf, 5), (300, 1e12)], ids=str)
@pytest.mark.parametrize(
    ("text", "least"),
    [
        ("min (x - y - 1)^2 + 0*z; (x - y)^2 >= 9", 4),
        ("min (x - y)^2 + (y - z)^2; (x - z)^2 >= 4", 2),
        ("min exp(0.3*x - 0.7*y) + z - z; (0.6*x - 1.4*y)^2 <= 4", math.exp(-1)),
        ("min abs(x - y) + abs(y - z) + abs(z - x - 3)", 3),
    ],
)
def test_a_model_of_differences_is_proven(text, least, ends):
    result = solve(model(text, x=ends, y=ends, z=ends), node_limit=500)
    assert (result.status, result.warnings) == ("optimal", [])
    assert result.objective == pytest.approx(least, rel=2e-4) and result.max_violation < 1e-6
    assert all(ends[0] <= v <= ends[1] for v in result.x)


def test_a_row_that_gains_slack_is_met_again():
    result = solve(model("min (x - y - 1)^2; (x - y)^2 >= 9; x + 2*y >= 900", x=FREE, y=UP))
    assert result.status == "optimal" and result.objective == pytest.approx(4)
    assert result.x == pytest.approx([302, 299])


def test_an_optimum_that_vast_bounds_hold_is_still_found():
    bounds = dict.fromkeys("xyz", (-1e9, 1e9))
    result = solve(model("min y - z + sin(w); x - y <= 1e10; z - x <= 1e10", **bounds, w=(0, 1)))
    assert result.status == "optimal" and result.objective == pytest.approx(-2e9, rel=1e-4)


def test_a_level_outlives_a_checkpoint(tmp_path):
    text, path = "min sin(x - y) + (x - y)^2/50; x - y >= -9", str(tmp_path / "run")
    assert (
        solve(model(text, x=UP, y=(4, math.inf)), checkpoint=path, node_limit=0).status == "limit"
    )
    result = solve(model(text, x=UP, y=(4, math.inf)), resume=path)
    assert result.status == "optimal" and result.x[0] - result.x[1] == pytest.approx(
        -1.51, abs=0.02
    )


def ring(n, susceptance):
    """Power flows round a ring with chords, at a quadratic cost. No angle is fixed."""
    dag, rng = Dag(2 * n), random.Random(n)
    terms = [{n + i: 1.0} for i in range(n)]
    for a, b in [(i, (i + 1) % n) for i in range(n)] + [(i, i + 3) for i in range(0, n - 4, 5)]:
        weight = susceptance(rng)
        for i, j in ((a, b), (b, a)):
            terms[i][i] = terms[i].get(i, 0.0) - weight
            terms[i][j] = terms[i].get(j, 0.0) + weight
    squares = [dag.node(POWER, (n + i,), 2.0) for i in range(n)]
    loads = [float(i % 2 * 2) for i in range(n)]
    return Problem(
        dag=dag,
        lower=[-math.inf] * n + [0.0] * n,
        upper=[math.inf] * n + [9.0] * n,
        objective=dag.sum(squares, [1.0] * n),
        rows=[dag.sum(list(row), list(row.values())) for row in terms],
        row_lower=loads,
        row_upper=list(loads),
    )


@pytest.mark.parametrize("n", [recession.MAX_EXACT, recession.MAX_EXACT + 2, 1500])
@pytest.mark.parametrize("is_rounded", [False, True])
def test_the_angles_of_a_grid_get_a_reference(n, is_rounded):
    problem = ring(n, lambda rng: 1 / rng.uniform(0.1, 1) if is_rounded else rng.randint(1, 9))
    ((_, direction, rates, was_rounded),) = fix_levels(simplify(problem), Scaling.none(problem))[1]
    assert {*map(abs, direction.values())} == {1} and len(direction) == n
    assert (rates, was_rounded) == ({}, is_rounded)


def test_a_shift_that_rounding_spoils_is_said_to_be_assumed():
    result = solve(ring(12, lambda rng: 1 / rng.uniform(0.1, 1)), node_limit=50)
    assert result.status == "optimal" and result.objective == pytest.approx(12, rel=1e-4)
    assert "can shift together, but for the rounding" in result.warnings[0]


def test_a_real_slope_is_no_rounding():
    problem = simplify(model("min (x - y)^2 + 1e-12*x + y - x", x=FREE, y=FREE))
    assert fix_levels(problem, Scaling.none(problem))[1] == []


def test_an_elimination_ends_when_its_operations_do():
    rng = random.Random(0)
    rows = [{j: rng.random() for j in range(31)} for _ in range(30)]
    ((own, vector),) = Echelon(rows, set(range(31)), 1e5).null_space()
    assert vector[own] == 1
    assert all(abs(sum(c * vector[j] for j, c in row.items())) < 1e-9 for row in rows)
    with pytest.raises(TooCostly):
        Echelon(rows, set(range(31)), 1e3)


def recurrence(n, factor):
    """A state that is multiplied by the factor at each step, from a free start."""
    dag = Dag(n + 1)
    return Problem(
        dag=dag,
        lower=[-math.inf] * n + [1.0],
        upper=[math.inf] * n + [2.0],
        objective=dag.node(POWER, (n,), 2.0),
        rows=[dag.sum([j, j + 1], [factor, -1.0]) for j in range(n - 1)],
        row_lower=[0.0] * (n - 1),
        row_upper=[0.0] * (n - 1),
    )


@pytest.mark.parametrize("factor", [0.1, 10.0])
@pytest.mark.parametrize(("n", "count"), [(12, 1), (40, 0), (400, 0)])
def test_a_direction_that_spans_too_many_digits_is_left_alone(n, count, factor):
    problem = recurrence(n, factor)
    assert len(fix_levels(simplify(problem), Scaling.none(problem))[1]) == count


def test_a_long_decay_from_a_free_start_is_solved():
    result = solve(recurrence(400, 0.1), node_limit=1)
    assert (result.status, result.objective, result.warnings) == ("optimal", 1, [])


@pytest.mark.parametrize("size", [1e-300, 1e300])
def test_coefficients_beyond_the_doubles_give_no_direction(size):
    nested = f"{size}*({size}*x - {size}*y)"
    problem = simplify(model(f"min z^2; {nested} >= 1; {nested} + z <= 3", x=UP, y=UP, z=(1, 2)))
    assert fix_levels(problem, Scaling.none(problem))[1] == []
