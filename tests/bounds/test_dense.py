"""The vertex hull and the semidefinite bound on random polynomial programs."""

import math
import random
from itertools import combinations_with_replacement

import pytest
from formulas import model, solve
from hypothesis import given, settings
from oracle import seeds
from techniques_alone import keep_only

from galbb.model.evaluate import evaluate
from galbb.options import Options
from galbb.solver import dense
from scripts.watch import watched_run


def polynomial(rng, n, degree, is_multilinear=False):
    powers = [m for d in range(1, degree + 1) for m in combinations_with_replacement(range(n), d)]
    kept = [
        m for m in powers if rng.random() < 0.8 and (len(set(m)) == len(m) or not is_multilinear)
    ]
    terms = ["*".join([f"{rng.uniform(-1, 1):.3f}", *[f"x{j}" for j in m]]) for m in kept]
    return " + ".join([*terms, "x0"])


def random_program(rng, n, degree):
    """A problem, and a feasible point at which many of its bounds and rows are active."""
    size, is_multilinear = 10 ** rng.uniform(-2, 1), degree > 2 and rng.random() < 0.3
    starts = [rng.choice([0, 0, -size / 2, 10 * size]) for _ in range(n)]
    box = {f"x{j}": (lo, lo + size * rng.uniform(0.5, 1)) for j, lo in enumerate(starts)}
    x = [rng.choice([lo, hi, rng.uniform(lo, hi)]) for lo, hi in box.values()]
    text = "min " + polynomial(rng, n, degree, is_multilinear)
    for _ in range(rng.randint(0, 3)):
        row = polynomial(rng, n, rng.choice([1, 1, 2, degree]), is_multilinear)
        alone = model(f"min {row}", **box)
        value = evaluate(alone.dag, x)[alone.objective]
        slack = rng.choice([1e-10, 1e-10, 0.1]) * (1 + abs(value))
        sides = [f"; {row} <= {value + slack}", f"; {row} >= {value - slack}"]
        text += rng.choice([*sides, "".join(sides)])
    return model(text, **box), x


def check(name, problem, planted, rng):
    """Watches the planted point, and the best one that the other techniques find."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(dense, "LEAST_DENSITY", math.inf)
        best = solve(problem, node_limit=3).x or planted
    value = evaluate(problem.dag, best)[problem.objective]
    worse = evaluate(problem.dag, planted)[problem.objective]
    cutoff = rng.choice([value, value, worse, math.inf]) + 1e-6 * (1 + abs(value))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(dense, "LEAST_DENSITY", 0)
        patch.setattr(dense, "MAX_VERTEX_VARIABLES", 9 if name == "vertex hull" else 0)
        options = Options(node_limit=rng.choice([1, 12]))
        watch = watched_run(
            problem, options, [best, planted], cutoff, lambda _, t: keep_only(t, [name])
        )
    assert watch.steps and watch.session.tree.bound() <= value + 1e-6 * (1 + abs(value))


@settings(max_examples=60)
@given(seed=seeds)
def test_the_vertex_hull_loses_no_point(seed):
    rng = random.Random(seed)
    check("vertex hull", *random_program(rng, rng.randint(5, 6), rng.randint(2, 4)), rng)


@settings(max_examples=40)
@given(seed=seeds)
def test_the_semidefinite_bound_loses_no_point(seed):
    rng = random.Random(seed)
    check("semidefinite bound", *random_program(rng, rng.randint(5, 8), 2), rng)


def test_a_multilinear_function_ends_at_the_root_with_its_least_vertex():
    n, rng = 9, random.Random(1)
    problem = model("min " + polynomial(rng, n, 3, True), **{f"x{j}": (-1, 2) for j in range(n)})
    vertices = [[(-1.0, 2.0)[v >> j & 1] for j in range(n)] for v in range(2**n)]
    least = min(evaluate(problem.dag, x)[problem.objective] for x in vertices)
    result = solve(problem, node_limit=1)
    assert result.status == "optimal" and result.objective == pytest.approx(least)


def test_a_dense_quadratic_program_takes_few_boxes():
    n, rng = 24, random.Random(1)
    problem = model("min " + polynomial(rng, n, 2), **{f"x{j}": (0, 1) for j in range(n)})
    result = solve(problem, node_limit=20)
    assert result.status == "optimal"
    assert "semidefinite bound" in [tally.technique for tally in result.trace.tallies]
