"""Each technique alone on random models: no step may lose a sampled feasible point."""

import math
import random
from unittest.mock import patch

import pytest
from formulas import FREE, model
from hypothesis import given, settings
from oracle import seeds
from techniques_alone import keep_only

from galbb.options import Options
from scripts.random_models import RandomModel
from scripts.sampling import feasible_samples
from scripts.watch import DOMINANCE, holds, watched_run

LP = "lifted LP"
ALONE = {
    "propagation": [],
    "shaving": ["shaving"],
    "far ends": ["far ends"],
    "monotonicity": ["monotonicity"],
    "interval Newton": ["interval Newton"],
    "alphaBB on S": ["alphaBB on S"],
    "Taylor models": ["alphaBB on S", "Taylor models"],
    LP: [LP],
    "box-reduction LPs": [LP, "box-reduction LPs"],
    "apex of 0/0": [LP, "apex of 0/0"],
}


def check_nodes(watch, technique, domain):
    """The value of every node at a point that matters lies in that node's range."""
    ranges, tape = domain.node_ranges(), domain.system.tape
    for x in watch.points:
        if holds(ranges, x) and technique not in DOMINANCE:
            values, decorations = tape.ranges([(v, v) for v in x])
            for (lo, hi), (bottom, top), known in zip(values, ranges, decorations, strict=True):
                if known and (lo > top or hi < bottom):
                    watch.alarm(x, watch.cutoff, f"a range of {technique} leaves out")


def search_alone(name, problem, points, cutoff, rng, node_limit=4):
    watches = []

    def prepare(session, tree):
        keep_only(tree, ALONE[name])
        watches.append(session.observers[0])

        def observe(technique, _, domain):
            if domain:
                check_nodes(watches[0], technique, domain)
            if "alphaBB on S" in ALONE[name]:
                sizes = [rng.choice([0, 1, 1, 100, 1e-4]) for _ in range(tree.domain.system.m)]
                multipliers = [size * rng.gauss(0, 1) for size in sizes]
                tree.techniques[0].set_multipliers(multipliers, 10 ** rng.uniform(-3, 9))

        session.observers.append(observe)

    return watched_run(problem, Options(node_limit=node_limit), points, cutoff, prepare)


@pytest.mark.parametrize("name", ALONE)
@settings(max_examples=80)
@given(seed=seeds)
def test_no_sampled_point_is_lost(name, seed):
    while name == "interval Newton" and not RandomModel(seed).is_square:
        seed += 1
    search_random_model(name, seed)


@settings(max_examples=150)
@given(seed=seeds)
def test_the_sparse_model_loses_no_sampled_point(seed):
    with patch("galbb.bounds.lagrangian.MAX_ORDER", 0):
        search_random_model("alphaBB on S", seed)


def test_the_sparse_model_bounds_a_long_chain():
    """The Hessian is definite, but its rows are far from diagonally dominant."""
    n = 300
    terms = [f"x{j}*(6.01*x{j} - 8*x{j + 1} + 2*x{j + 2})" for j in range(n)]
    groups = ["(" + " + ".join(terms[at : at + 20]) + ")" for at in range(0, n, 20)]
    bounds = {f"x{j}": (-1, 1) if j < n else (0, 0) for j in range(n + 2)}
    problem = model("min " + " + ".join(groups), **bounds)

    def prepare(_, tree):
        keep_only(tree, ["alphaBB on S"])

    watch = watched_run(problem, Options(node_limit=1), [(0.0,) * (n + 2)], 1.0, prepare)
    assert -1e-6 < watch.session.tree.bound() <= 0


def search_random_model(name, seed):
    rng, random_model = random.Random(seed), RandomModel(seed)
    if points := feasible_samples(random_model.problem, random_model.planted, seed):
        kept = points[: rng.randint(1, len(points))]
        cutoff = rng.choice([math.inf, kept[-1][1] + 1e-6 * (1 + abs(kept[-1][1]))])
        watched = [x for x, _ in rng.sample(kept, min(len(kept), 5))]
        search_alone(name, random_model.problem, watched, cutoff, rng)


SQUARE = (-3, 3)


@pytest.mark.parametrize(
    ("name", "text", "x", "cutoff"),
    [
        ("shaving", "min x*y; x + y >= 1; x - y >= 1; x*x*y <= 1", (3, -2), -5),
        ("monotonicity", "min x*exp(y) + 4*x + y^2", (-3, 1), math.inf),
        ("interval Newton", "min x; x*y + x^2 == 2; x*y - y^3 + sin(x - 1) == 0", (1, 1), 2),
        ("alphaBB on S", "min x^2 - x*y + y^2 + sin(x + y)", (-0.5, -0.5), -0.5),
        ("Taylor models", "min sin(x*y) - sin(x*y + 0.01)", (0, 0), -0.0099),
        (LP, "min x*y - x - y; x + y <= 1; x - y <= 1", (-3, 3), -8),
        ("box-reduction LPs", "min x*y; x + 2*y <= 1; 2*x - y <= 1; y - 3*x <= 1", (0, 0), 9),
    ],
)
def test_the_technique_gains_something(name, text, x, cutoff):
    """A step that did nothing would lose no point either."""
    problem = model(text, x=SQUARE, y=SQUARE)
    watch = search_alone(name, problem, [x], cutoff, random.Random(0), node_limit=30)
    technique = watch.session.tree.techniques[-1]
    assert watch.steps and technique.reductions + technique.prunes > 0


def test_the_watch_sees_a_lost_point():
    def tighten(session, tree):
        tree.domain.cutoff = 0.5

    problem = model("min x^2 + y^2 + x*y", x=FREE, y=SQUARE)
    with pytest.raises(AssertionError, match=r"\[1.0, 1.0\]"):
        watched_run(problem, Options(node_limit=5), [(1.0, 1.0)], 4.0, tighten)


@settings(max_examples=60)
@given(seed=seeds)
def test_the_apex_closes_a_box_only_if_no_ratio_reaches_the_cutoff(seed):
    rng = random.Random(seed)
    a, b, c = (rng.randint(1, 12) / 4 for _ in range(3))
    sides = dict.fromkeys("xypq", (0, 64))
    problem = model(f"min p/q; p - {a}*x - {b}*y == 0; q - x - y == 0; x - {c}*y <= 0", **sides)
    points = [(x, y, a * x + b * y, x + y) for y in (2.0**-40, 1.0) for x in (0.0, c * y)]
    least = min(p / q for _, _, p, q in points)
    cutoff = least * rng.choice([0.9, 1 - 1e-6, 1 + 1e-9, 1.1])
    tree = search_alone("apex of 0/0", problem, points, cutoff, rng, node_limit=30).session.tree
    assert (tree.bound() >= cutoff) == (cutoff < least)
