"""Symbolic derivatives, curvature, and convex groups, against mpmath."""

import math
import random

import pytest
from formulas import model
from hypothesis import given, settings
from oracle import SMOOTH, mp, seeds
from random_functions import (
    exact_values,
    first_difference,
    inner_point,
    model_and_box,
    nearly_holds,
    point_in,
    second_difference,
)

from galbb.bounds.alphabb.hessian import Hessian
from galbb.model.dag import Dag, Op
from galbb.symbolic.curvature import MAX_INNER_TERMS, convex_groups, curvatures
from galbb.symbolic.derivatives import Derivatives
from galbb.symbolic.means import mean_groups
from galbb.symbolic.simplify import required, simplify
from galbb.symbolic.univariate import nodes_between
from galbb.tape.tape import Tape


def smooth_functions(problem, box):
    """Those that are smooth, and of moderate size, on a little more than the box."""
    roots = [problem.objective, *problem.rows]
    tape = Tape(problem.dag, roots)
    ranges, decorations = tape.ranges([(lo - 1e-9, hi + 1e-9) for lo, hi in box])
    if any(max(-lo, hi) > 1e9 for lo, hi in ranges if lo <= hi):
        return []
    return [k for k in roots if decorations[tape.position[k]] == SMOOTH]


def is_close(a, b):
    return abs(a - b) <= 1e-20 * (1 + abs(b))


@settings(max_examples=150)
@given(seeds)
def test_symbolic_derivatives_match_differences(seed):
    rng, problem, box = model_and_box(seed)
    problem = simplify(problem) if seed % 2 else problem
    dag, x = problem.dag, inner_point(rng, box)
    for node in smooth_functions(problem, box)[:2]:
        gradient, hessian = Derivatives(dag).gradient(node), Derivatives(dag).hessian(node)
        values = exact_values(dag, [*gradient.values(), *hessian.values()], x) | {None: 0}
        j, i = sorted(rng.choices(range(problem.n), k=2))
        first, second = values[gradient.get(i)], values[hessian.get((i, j))]
        # A derivative is undefined if that of a branch which is not taken is.
        assert first is None or is_close(first, first_difference(dag, node, x, i))
        assert second is None or is_close(second, second_difference(dag, node, x, i, j))


@settings(max_examples=150)
@given(seeds)
def test_the_interval_hessian_holds_every_hessian_of_the_box(seed):
    rng, problem, box = model_and_box(seed)
    problem = simplify(problem)
    functions = smooth_functions(problem, box)
    weights = [rng.choice([0.0, 1.0, rng.uniform(-5, 5)]) for _ in functions]
    matrix = Hessian(problem.dag, functions).on_box(box, weights)
    for _ in range(2 if matrix else 0):
        x, (i, j) = inner_point(rng, box), rng.choices(range(problem.n), k=2)
        entry = mp.fdot(weights, [second_difference(problem.dag, k, x, i, j) for k in functions])
        assert matrix[i][j][0] - 1e-20 <= entry <= matrix[i][j][1] + 1e-20


def ranges_of(problem, box):
    tape = Tape(problem.dag, [problem.objective, *problem.rows])
    return dict(zip(tape.nodes, tape.ranges(box)[0], strict=True))


def lies_below_its_chord(function, sign, x, z):
    values = [function(p) for p in (x, z, [(mp.mpf(a) + b) / 2 for a, b in zip(x, z, strict=True)])]
    if any(v is None for v in values):
        return True
    return nearly_holds((-math.inf, sign * (values[0] + values[1]) / 2), sign * values[2])


@settings(max_examples=300)
@given(seeds)
def test_a_function_called_convex_or_concave_is(seed):
    rng, problem, box = model_and_box(seed)
    problem = simplify(problem)
    roots = [problem.objective, *problem.rows]
    shapes = curvatures(problem.dag, roots, ranges_of(problem, box).__getitem__)
    for node, shape in zip(roots, shapes, strict=True):
        for sign in {"convex": [1], "concave": [-1], "unknown": []}.get(shape, [1, -1]):
            x, z = point_in(rng, box), point_in(rng, box)
            assert lies_below_its_chord(
                lambda p, node=node: exact_values(problem.dag, [node], p)[node], sign, x, z
            )


def in_its_leaves(dag, group):
    """The group as the tangent planes see it: a function of leaves that move independently."""
    alone, at = Dag(len(group.leaves)), {u: j for j, u in enumerate(group.leaves)}
    for k in nodes_between(dag, group.node, group.leaves, len(dag)):
        at[k] = alone.node(dag.op[k], tuple(at[a] for a in dag.args[k]), dag.data[k])
    return lambda p: exact_values(alone, [at[group.node]], p)[at[group.node]]


def check_groups(rng, problem, box):
    ranges = ranges_of(problem, box)
    nodes = sorted(required(problem.dag, [problem.objective, *problem.rows], {}))
    groups = convex_groups(problem.dag, nodes, ranges.__getitem__)
    groups += mean_groups(problem.dag, nodes, ranges.__getitem__)
    for group in groups:
        leaves = [(max(ranges[u][0], -50), min(ranges[u][1], 50)) for u in group.leaves]
        for _ in range(6 if all(lo <= hi for lo, hi in leaves) else 0):
            x, z = point_in(rng, leaves), point_in(rng, leaves)
            assert lies_below_its_chord(in_its_leaves(problem.dag, group), group.sign, x, z)
    return groups


@settings(max_examples=400)
@given(seeds)
def test_each_group_is_convex_in_its_leaves(seed):
    rng, problem, box = model_and_box(seed)
    check_groups(rng, simplify(problem), box)


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("x^2 + x*y + y^2", 1),
        ("x^2 + 2*x*y + y^2", 1),
        ("x^2 + 3*x*y + y^2", 0),
        ("x^2/y", 1),
        ("x^0.3*y^0.6", 1),
        ("x^0.5*y^0.6", 0),
        ("sqrt(x^2 + y^2 + (x + y)^2)", 1),
        ("(x^3 + 2*y^4 + 1)^0.4", 1),
        ("(x^3 + y^2)^0.4", 0),
        ("(x^-0.5 + 3*y^-2)^-0.5", 1),
        ("(x^-0.5 + y^-2)^-0.6", 0),
        ("(x^0.25 + y^0.3)^3", 1),
        ("(x^0.25 + y^0.3 - 1)^3", 0),
        ("log(exp(x) + exp(y))", 1),
        ("x*log(x/(x + y)) + y*log(y/(x + y))", 1),
        ("log(exp(x - 3) + exp(exp(x - 3)))", 0),
        ("(x - 0.05)^2/sqrt((x - 0.05)^2)", 0),
    ],
)
def test_the_groups_that_are_found(text, count):
    problem = simplify(model(f"min {text}", x=(0.1, 2), y=(0.1, 2)))
    assert len(check_groups(random.Random(0), problem, [(0.1, 2.0)] * 2)) == count


@settings(max_examples=150)
@given(seeds)
def test_each_power_mean_has_its_curvature(seed):
    rng = random.Random(seed)
    q = rng.choice([-2, -0.5, 0.25, 0.5, 1.5, 3])
    a, b, c, d = (rng.choice([-0.5, 0.25, 0.5, 1, 2]) / q for _ in "abcd")
    second = rng.choice([f"y^({b})", f"x^({c})*y^({d})"])
    text = f"min (2*x^({a}) + 0.7*{second} + ({rng.choice([0, 1, -0.001])}))^({q})"
    check_groups(rng, simplify(model(text, x=(0.1, 2), y=(0.1, 2))), [(0.1, 2.0)] * 2)


def test_a_long_weight_is_no_leaf_of_an_entropy():
    """As a leaf it could differ from the sum of its terms, where the group is not convex."""
    names = [f"x{j}" for j in range(MAX_INNER_TERMS + 1)]
    entropy, weight = " + ".join(f"{x}*log({x})" for x in names), " + ".join(names)
    bounds = dict.fromkeys([*names, "z"], (0.1, 2.0))
    problem = simplify(model(f"min {entropy} - ({weight})*log({weight} + z)", **bounds))
    ranges = ranges_of(problem, list(bounds.values()))
    nodes = problem.dag.reachable([problem.objective])
    for group in convex_groups(problem.dag, nodes, ranges.__getitem__):
        assert max(group.leaves) < problem.n


def test_a_leaf_with_very_many_paths_is_judged_at_once():
    dag, layer = Dag(2), [0, 1]
    for _ in range(15):
        sums = [dag.sum(layer, [1.0] * len(layer), float(shift)) for shift in range(10)]
        layer = [dag.node(Op.TANH, (k,)) for k in sums]
    squares = [dag.node(Op.POWER, (u,), 2.0) for u in (0, 1, layer[0])]
    norm = dag.node(Op.POWER, (dag.sum(squares, [1.0] * 3),), 0.5)
    assert convex_groups(dag, [norm], lambda _: (-1.0, 1.0)) == []
