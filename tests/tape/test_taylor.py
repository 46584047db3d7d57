"""Taylor models against mpmath."""

import math
import random
from itertools import combinations_with_replacement

import pytest
from formulas import model
from hypothesis import given, settings
from oracle import UNARY, mp, seeds
from random_functions import exact_values, model_and_box, point_in
from techniques_alone import keep_only

from galbb.options import Options
from galbb.tape.expansion import Expansion
from galbb.tape.tape import Tape
from galbb.tape.taylor import Taylor
from scripts.watch import watched_run


def check(rng, dag, roots, box, order):
    """Returns the last node's radius."""
    tape, n = Tape(dag, roots), dag.n
    models = Expansion(tape, Taylor(n, order), range(n)).on_box(box)
    monomials = [m for d in range(order + 1) for m in combinations_with_replacement(range(n), d)]
    for _ in range(3):
        x = point_in(rng, box)
        t = [(mp.mpf(v) - models[j][0]) / (models[j][1 + j] or 1) for j, v in enumerate(x)]
        powers = [mp.fprod(t[j] for j in m) for m in monomials]
        values = exact_values(dag, roots, x)
        for node, (*coefficients, radius) in zip(tape.nodes, models, strict=True):
            if values[node] is not None and radius < math.inf:
                error = abs(mp.fdot(coefficients, powers) - values[node])
                assert error <= radius + 1e-70 * (1 + abs(values[node])), (node, x)
    return models[-1][-1]


@settings(max_examples=150)
@given(seed=seeds)
def test_every_node_is_within_its_radius(seed):
    rng, problem, box = model_and_box(seed)
    order = rng.randint(1, 6 if problem.n < 3 else 3)
    check(rng, problem.dag, [problem.objective, *problem.rows], box, order)


@pytest.mark.parametrize("name", [op.name.lower() for op in UNARY] + ["^2.5", "^-2", "^3", "^y"])
@settings(max_examples=25)
@given(seed=seeds)
def test_each_operator(name, seed):
    rng = random.Random(seed)
    text = f"(x + x*y){name}" if name[0] == "^" else f"{name}(x + x*y)"
    problem = model(f"min {text}", x=(0, 1), y=(0, 1))
    lo, size = rng.choice([0, rng.uniform(-2, 2)]), 10 ** rng.uniform(-4, 0.5)
    box = [(lo, lo + size), (0, size * rng.random())]
    check(rng, problem.dag, [problem.objective], box, rng.randint(1, 6))


@pytest.mark.parametrize(
    "text", ["exp(x)/x", "xlogx(x)*log10(x)", "tanh(x) + tan(x)", "sin(x)*cosh(x)", "x^x + sqrt(x)"]
)
def test_the_radius_falls_with_the_fifth_power_of_the_width(text):
    problem, rng = model(f"min {text}", x=(0, 1)), random.Random(0)
    wide, narrow = (
        check(rng, problem.dag, [problem.objective], [(0.7 - h, 0.7 + h)], 4) for h in (0.1, 0.01)
    )
    assert narrow < 2e-5 * wide


def test_a_vast_whole_power_keeps_its_negative_bases():
    problem = model("min (0.5 - 1.5*x^2)^1e17", x=(-1, 1))
    check(random.Random(0), problem.dag, [problem.objective], [(-1.0, 1.0)], 4)
    watched_run(
        model("min x/100 - (0.5 - 1.5*x^2)^1e17", x=(-1, 1)),
        Options(node_limit=3),
        [(-1.0,)],
        0.0,
        lambda _, tree: keep_only(tree, ["alphaBB on S", "Taylor models"]),
    )
