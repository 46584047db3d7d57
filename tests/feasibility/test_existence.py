"""A proof that an exactly feasible point exists: where it succeeds, and that it never lies."""

import math
import random

import pytest
from formulas import FREE, model
from hypothesis import given, settings
from oracle import mp, seeds
from random_functions import exact_values

from galbb.feasibility.active_set import ActiveSet
from galbb.feasibility.check import FeasibilityCheck
from galbb.feasibility.krawczyk import solution_box
from galbb.model.dag import Dag
from galbb.model.problem import Problem
from galbb.options import Options
from galbb.presolve.presolved import presolve
from scripts.random_models import RandomModel

UP, UNIT = (0, math.inf), (0, 1)


def judged(problem, x):
    return FeasibilityCheck(presolve(problem), Options()).best_near(list(map(float, x)), 1e-8)


@settings(max_examples=150)
@given(seeds)
def test_krawczyks_box_holds_a_solution_in_mpmath(seed):
    """Square systems with a planted root, from starts at several distances."""
    while not (made := RandomModel(seed)).is_square:
        seed += 1
    problem, rng = made.problem, random.Random(seed)
    problem.lower, problem.upper = [-math.inf] * problem.n, [math.inf] * problem.n
    start = [v + rng.choice([0, 1e-9, 1e-3]) * rng.gauss(0, 1) for v in made.planted]
    active = ActiveSet(problem, [1.0] * problem.n, 1e-6)
    if active.polish(start, [False] * problem.n) is None:
        return
    box = solution_box(active)
    moving = [j for j, (lo, hi) in enumerate(box or ()) if lo < hi]
    targets = active.pivots() if box else {}
    # A box round an exact 0 is narrower than the oracle's digits.
    if len(moving) != len(targets) or min([box[j][1] - box[j][0] for j in moving] or [0]) < 1e-30:
        return

    def residuals(*values):
        x = [mp.mpf(lo) for lo, _ in box]
        for j, value in zip(moving, values, strict=True):
            x[j] = value
        at = exact_values(problem.dag, problem.rows, x)
        return [at[problem.rows[i]] - target for i, target in targets.items()]

    middle = [(mp.mpf(box[j][0]) + box[j][1]) / 2 for j in moving]
    root = mp.matrix(middle)
    for _ in range(4):
        steps = [(box[j][1] - box[j][0]) * mp.mpf(2) ** -80 for j in moving]
        at = mp.matrix(residuals(*root))
        slopes = mp.matrix(len(moving))
        for j, step in enumerate(steps):
            moved = [v + step * (i == j) for i, v in enumerate(root)]
            slopes[:, j] = (mp.matrix(residuals(*moved)) - at) / step
        root -= mp.lu_solve(slopes, at)
    assert max(map(abs, residuals(*root))) < 1e-30
    assert all(box[j][0] <= value <= box[j][1] for j, value in zip(moving, root, strict=True))


@settings(max_examples=60)
@given(seeds)
def test_rows_that_just_miss_each_other_are_never_proven_to_meet(seed):
    rng = random.Random(seed)
    a, b, miss = rng.uniform(0.5, 2), rng.uniform(0.5, 2), 10 ** rng.uniform(-17, -7)
    texts = [
        f"min x; (x - {a})^2 + (y - {b})^2 + {miss} == 0",
        f"min x; x*y == {a * b}; x*y + {miss} == {a * b}",
        f"min x; x - y <= {a - b}; x - y - {miss} >= {a - b}",
        f"min x; cos(x - {a}) - {miss} + 0*y >= 1",
        f"min x; exp(x) - y - {miss} >= {math.exp(a) - b}; exp(x) - y <= {math.exp(a) - b}",
    ]
    witness = judged(model(rng.choice(texts), x=FREE, y=FREE), [a, b])
    assert witness is None or witness.existence is None


@pytest.mark.parametrize(
    ("text", "bounds", "x"),
    [
        ("min x; x^2 + y^2 == 3; x*y == 1", FREE, [1.618034, 0.618034, 0]),
        ("min x; exp(x) + y^2 <= 3; x*z >= 0.1", FREE, [math.log(2), 1, 0.1 / math.log(2)]),
        ("min x; abs(x - 3) + max(y, z) == 4.1", FREE, [0.1, 1.2, 0]),
        # Rows that others imply exactly.
        ("min x; x + y == 0.7; y - 3*z == 0.1; x + 2*y - 3*z - 0.1 == 0.7", FREE, [0.3, 0.4, 0.1]),
        ("min x; x^2 + y^2 == 3; (x^2 + y^2)^2 - (x^2 + y^2)^2 == 0", FREE, [1, 2**0.5, 0]),
        ("min x; x*y + z <= 0.7; x*y + z >= 0.7", FREE, [0.3, 0.7, 0.49]),
        # Degenerate vertices.
        ("min x; x*y == 0; x*z == 0; y + z^2 == 0.3", UP, [1e-12, 0.1, 0.2**0.5]),
        ("min x; x + y <= 0.3; x + 2*y <= 0.5; 3*x + y <= 0.5", UP, [0.1, 0.2, 0]),
        ("min x; 3*x + y - z == 0.3; x <= 0.1", UP, [0.1, 0, 0]),
        # Single points.
        ("min x; x^2 + y^2 <= 0", FREE, [1e-10, -1e-11, 0]),
        ("min x; x^2 + y^2 <= 1; (x - 3)^2 + (y - 4)^2 <= 16", FREE, [0.6, 0.8, 0]),
    ],
)
def test_a_point_is_proven(text, bounds, x):
    witness = judged(model(text, x=bounds, y=bounds, z=bounds), x)
    assert witness.existence and witness.x == pytest.approx(x, abs=1e-6)
    assert all(hi - lo < 1e-10 for lo, hi in witness.existence.box)
    lo, hi = witness.existence.objective
    assert lo - 1e-10 <= witness.objective <= hi + 1e-10


def test_rows_that_agree_only_up_to_rounding_give_a_firm_point():
    check = FeasibilityCheck(
        presolve(model("min x; x*y == 0.3; 3*x*y == 0.9", x=UP, y=UP)), Options()
    )
    witness = check.best_near([0.5, 0.6 + 1e-8], 1e-8)
    assert witness.existence is None and check.is_firm(witness, 1e-8)


def test_a_point_just_across_a_pole_is_not_firm():
    check = FeasibilityCheck(
        presolve(model("min 1/(x - 1); x^3 - y == 1", x=(0.5, 2), y=UP)), Options()
    )
    witness = check.examiner.examine([math.nextafter(1, 0), 0.0])
    assert witness.objective < -1e15 and not check.is_firm(witness, 1e-8)


def test_a_sparse_system_of_thousands_of_rows():
    """A discretized x' = -x^2 + u, with the controls left over."""
    steps, h = 3000, 1e-3
    dag, x = Dag(2 * steps + 1), [1.0]
    for _ in range(steps):
        x.append(x[-1] + h * (0.3 - x[-1] ** 2))
    square = [dag.pow(k, dag.const(2.0)) for k in range(steps)]
    rows = [dag.sum([k + 1, k, square[k], steps + 1 + k], [1.0, -1.0, h, -h]) for k in range(steps)]
    problem = Problem(
        dag=dag,
        lower=[1.0] + [-math.inf] * (2 * steps),
        upper=[1.0] + [math.inf] * (2 * steps),
        objective=steps,
        rows=rows,
        row_lower=[0.0] * steps,
        row_upper=[0.0] * steps,
    )
    witness = judged(problem, [v + 1e-9 * math.sin(k) for k, v in enumerate(x)] + [0.3] * steps)
    assert witness.existence and witness.objective == pytest.approx(x[-1])
