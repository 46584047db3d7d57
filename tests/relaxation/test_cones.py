"""Every cone that is found holds at feasible points, and so does every cut from one."""

import math
import random

import pytest
from formulas import FREE, model, solve
from hypothesis import given, settings
from lp_checks import after_each_lp, check_rows
from oracle import mp, seeds
from random_functions import exact_values

from galbb.symbolic.cones import ONE, circle_cones, norm_cones, row_cones
from galbb.symbolic.phasors import phasor_cones
from galbb.symbolic.simplify import simplify

BOUNDS = {"a": (-2, 2), "b": (-2, 2), "c": (-2, 2), "d": (-2, 2), "s": (0, 9), "t": (-9, 0)}
# Each # becomes a number of either sign, and each P a positive one.
CONES = [
    "#*a + #*b + s; P*a^2 + P*(b - 1)^2 - P*s^2 <= 0",
    "#*a + #*b - t; P*t^2 - 9*a^2 - #*a*b - 8*b^2 >= 0.5",
    "#*a + s - t; P*a^2 + P*b^2 - P*s*(1 - t) <= -0.25",
    "#*a + #*b + sqrt(9*a^2 + #*a*b + 7*b^2 + #*b*c + 8*c^2 + P)",
    "#*a*c*cos(b - d) + #*a*c*sin(b - d) + P*a^2 + P*c^2",
    "#*sin(a + b) + #*cos(a + b) + #*a",
    "a*c + b*d + #*(a*d - b*c) + P*a^2 + P*d^2; a^2 + b^2 <= 3; c^2 + d^2 <= 4",
    "a*c - b*d + #*(a*d + b*c) + P*b^2; a^2 + b^2 <= 3; c^2 + d^2 <= 4",
    "#*a*c + #*a*d + P*c^2 + a^2; a^2 <= 3; c^2 + d^2 <= 4",
]
NO_CONES = [
    "s; a^2 + b^2 - c^2 <= 0",  # two nappes
    "s; a^2 + b^2 - s*t <= 0",
    "s; a^2 + b^2 - s^2 <= 1",  # a hyperboloid of one sheet
    "s; a^2 - b^2 - s^2 <= 0",
    "s; a^2 + 3*a*b + b^2 - s^2 <= 0",
    "s; a^2 + b^2 - s^2 >= 0",
    "sqrt(a^2 + 3*a*b + b^2 + 20)",
]


def random_problem(rng, template):
    for mark, signs in (("#", [-1, 1]), ("P", [1])):
        while mark in template:
            template = template.replace(mark, f"({rng.choice(signs) * rng.uniform(0.3, 3)})", 1)
    return model(f"min {template}", **BOUNDS)


def cones_of(problem):
    def ranges(k):
        return (problem.lower[k], problem.upper[k]) if k < problem.n else tape_range(k)

    def tape_range(k):
        ends = [exact_values(problem.dag, [k], x)[k] for x in (problem.lower, problem.upper)]
        return min(ends), max(ends)

    nodes = problem.dag.reachable([problem.objective, *problem.rows])
    found = [*row_cones(problem, ranges), *norm_cones(problem.dag, nodes)]
    return [*found, *phasor_cones(problem, nodes)] or list(circle_cones(problem.dag, nodes))


def feasible_points(rng, problem):
    """Some of them lie on the edge of the first row."""

    def is_feasible(x):
        values = exact_values(problem.dag, problem.rows, x)
        rows = zip(problem.rows, problem.row_lower, problem.row_upper, strict=True)
        return all(lo <= values[k] <= hi for k, lo, hi in rows)

    points = [[rng.uniform(*ends) for ends in BOUNDS.values()] for _ in range(20)]
    inside, outside = (
        [x for x in points if is_feasible(x)],
        [x for x in points if not is_feasible(x)],
    )
    for x, y in list(zip(inside, outside, strict=False))[:2]:
        for _ in range(55):
            middle = [(u + v) / 2 for u, v in zip(x, y, strict=True)]
            x, y = (middle, y) if is_feasible(middle) else (x, middle)
        inside.append(x)
    return inside[-6:]


@pytest.mark.parametrize("template", CONES)
@settings(max_examples=12)
@given(seed=seeds)
def test_cones_and_their_cuts_hold(template, seed):
    rng = random.Random(seed)
    original = random_problem(rng, template)
    problem, points = simplify(original), feasible_points(rng, original)
    [(top, sides, _)] = cones_of(problem)
    for x in points:
        values = exact_values(problem.dag, [problem.objective, *problem.rows], x) | {ONE: 1}
        height, *parts = [mp.fsum(c * values[k] for k, c in f.items()) for f in (top, *sides)]
        assert mp.norm(parts) <= height + 1e-70
    after_each_lp(original, points, check_rows, node_limit=3)


@pytest.mark.parametrize("text", NO_CONES)
def test_other_quadrics_are_no_cones(text):
    assert not cones_of(simplify(model(f"min {text}", **BOUNDS)))


def test_weber_s_problem_written_in_squares_ends_at_the_root():
    corners = [(0, 0), (4, 0), (4, 4), (0, 4)]
    rows = [f"(x - {p})^2 + (y - {q})^2 - r{i}^2 <= 0" for i, (p, q) in enumerate(corners)]
    radii = {f"r{i}": (0, math.inf) for i in range(4)}
    result = solve(
        model(";".join(["min r0 + r1 + r2 + r3", *rows]), x=FREE, y=FREE, **radii), node_limit=1
    )
    assert result.status == "optimal" and result.objective == pytest.approx(8 * math.sqrt(2))


def test_four_squares_in_two_sums_are_no_voltage():
    objective = "max z*x + z*sin(5*y) + 0.1*z*y + 0.1*z*sin(3*x) + 1.7*exp(-30*z^2)"
    rows = "x^2 + sin(3*x)^2 + y^2 + sin(5*y)^2 <= 2.3; z^2 <= 1"
    result = solve(model(f"{objective}; {rows}", **dict.fromkeys("xyz", (-2, 2))))
    assert result.status == "optimal" and result.objective == pytest.approx(2.1079, abs=3e-4)


def test_a_coefficient_beyond_the_doubles_is_no_cone():
    problem = simplify(model("min x; 1e300*(1e300*x^3) + y^2 <= 1", x=(-1, 1), y=(-1, 1)))
    assert list(row_cones(problem, lambda _: (-1.0, 1.0))) == []
