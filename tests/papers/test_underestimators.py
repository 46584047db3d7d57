"""One soundness suite for every underestimator: no plane or bound may cut off a sampled point."""

import math

import numpy as np
import pytest
from formulas import model
from hypothesis import given, settings
from hypothesis import strategies as st

from galbb.branching.least_reduced_axis import LeastReducedAxis
from galbb.domain.domain import Domain
from galbb.options import ALPHAS, Options
from galbb.papers.penalized import ShiftedLagrangian
from galbb.papers.steps import BoundUpdate, ConvexBound, LinearReduction
from galbb.papers.terms import decompose
from galbb.papers.termwise import Term
from galbb.papers.tree import PlainTree
from galbb.runtime.limits import Limits
from galbb.tape.system import System
from scripts.sampling import values_at

LIMITS = Limits(Options())
SEEDS = st.integers(0, 10**6)
TERMS = {
    "bilinear": "x*y",
    "trilinear": "x*y*z",
    "fractional": "x/z",
    "fractional trilinear": "x*y/z",
    "convex or concave": "exp(x + 2*y)",
    "univariate": "sqrt(x + 4) + 1/z",
    "multiplied out": "(x - 1)*(y + z + 2)",
    "general": "cos(x)*sin(y) - x/(y^2 + 1) + x^3*z",
}


def random_box(rng):
    """Bounds of either sign, at times a single point. z keeps clear of zero."""
    x, y = np.sort(rng.uniform(-3, 3, (2, 2))) * rng.choice([1, 1, 0.01])
    z = np.sort(rng.choice([-1, 1]) * rng.uniform(0.2, 3, 2))
    return {"x": tuple(x), "y": (y[0], y[rng.choice([0, 1, 1, 1])]), "z": tuple(z)}


def points_in(rng, box, count=300):
    lo, hi = np.array(list(box.values())).T[..., None]
    return np.clip(lo + (hi - lo) * rng.uniform(-0.2, 1.2, (len(box), count)), lo, hi)


def height(plane, points):
    intercept, slopes = plane
    return intercept + np.mean(slopes, axis=1) @ points


def assert_planes_lie_below(function, box, points, values):
    for x in points.T[:4]:
        plane = function.plane(list(box.values()), x)
        assert math.isfinite(plane[0])
        assert np.all(height(plane, points) <= values + 1e-11 * (abs(plane[0]) + abs(values)))


@pytest.mark.parametrize("alpha", ALPHAS)
@settings(max_examples=15)
@given(SEEDS, st.sampled_from([1, 2, 3, 11]), st.sampled_from([1, -1]))
def test_a_general_term_lies_above_its_planes(alpha, seed, pieces, sign):
    rng = np.random.default_rng(seed)
    box = random_box(rng)
    problem, points = model("min " + TERMS["general"], **box), points_in(rng, box)
    term = Term(problem.dag, problem.objective, 0, sign, "unknown", alpha, pieces, LIMITS)
    values = sign * values_at(problem.dag, [problem.objective], points)[0]
    assert_planes_lie_below(term, box, points, values)


@pytest.mark.parametrize("alpha", ALPHAS)
@settings(max_examples=15)
@given(SEEDS, st.sampled_from([1, 2, 3]), st.sampled_from([0.01, 1.0, 100.0]))
def test_the_augmented_lagrangian_lies_above_its_planes(alpha, seed, pieces, rho):
    rng = np.random.default_rng(seed)
    box = random_box(rng)
    text = "min x*y - z; x^2 + y*z == 1; sin(x) + y <= 0.2; x/z >= -0.5; x*y*z <= 1"
    problem, points, y = model(text, **box), points_in(rng, box), rng.normal(size=(4, 1))
    problem.row_lower[3] = -1.0
    function = ShiftedLagrangian(System(problem, 1e-6), alpha, pieces, LIMITS)
    function.set_multipliers(y.ravel(), rho)
    f, *rows = values_at(problem.dag, [problem.objective, *problem.rows], points)
    moved = rows + y / rho
    shifts = moved - np.clip(moved.T, problem.row_lower, problem.row_upper).T
    values = f + (rho / 2 * shifts**2 - y**2 / (2 * rho)).sum(axis=0)
    assert_planes_lie_below(function, box, points, values)


@pytest.mark.parametrize("pieces", [2, 3, 8])
def test_pieces_touch_at_both_ends_and_are_tighter_between(pieces):
    problem = model("min x^3", x=(-2, 1))

    def underestimate(count, x):
        term = Term(problem.dag, problem.objective, 0, 1, "unknown", "gerschgorin", count, LIMITS)
        return height(term.plane([(-2, 1)], [x]), [x])

    assert [underestimate(pieces, x) for x in (-2, 1)] == pytest.approx([-8, 1])
    assert underestimate(1, 0) == pytest.approx(-12)
    assert -11 < underestimate(pieces, 0) < 0


def after_root(problem, make_steps):
    """The bound and the box that the steps leave."""
    domain = Domain(System(problem, 1e-6))
    tree = PlainTree(domain, make_steps(domain), LeastReducedAxis(domain, ()), LIMITS)
    tree.search(math.inf, 0)
    return tree.bound(), np.array(domain.node_ranges()[: problem.n])


def convex_bound(domain):
    return [ConvexBound(domain, LIMITS, "scaled-gerschgorin", 1)]


@pytest.mark.parametrize("kind", TERMS)
@settings(max_examples=25)
@given(SEEDS, st.sampled_from(["", "-"]))
def test_a_relaxed_term_reaches_its_value_at_any_point(kind, seed, sign):
    rng = np.random.default_rng(seed)
    box = random_box(rng)
    x = points_in(rng, box, 1)
    pins = "".join(f"; {name} == {value}" for name, value in zip(box, x.ravel(), strict=True))
    problem = model(f"min {sign}({TERMS[kind]}){pins}", **box)
    value = values_at(problem.dag, [problem.objective], x)[0, 0]
    assert -math.inf < after_root(problem, convex_bound)[0] <= value + 1e-13 * abs(value)


@pytest.mark.parametrize("kind", TERMS)
@settings(max_examples=12)
@given(SEEDS, st.booleans())
def test_box_reduction_keeps_a_point_of_a_nonlinear_equality(kind, seed, is_termwise):
    rng = np.random.default_rng(seed)
    box = random_box(rng)
    x, problem = points_in(rng, box, 1), model(f"min x; {TERMS[kind]} == 0", **box)
    problem.row_lower = problem.row_upper = [values_at(problem.dag, problem.rows, x)[0, 0]]

    def steps(domain):
        if is_termwise:
            return [BoundUpdate(convex_bound(domain)[0], False)]
        return [LinearReduction(domain, LIMITS, False)]

    bound, kept = after_root(problem, steps)
    assert bound <= x[0, 0] and np.all((kept[:, :1] <= x) & (x <= kept[:, 1:]))


@pytest.mark.parametrize(
    ("text", "floor"),
    [
        ("x*y*z", 3.0),  # the 1st of (5): x + y + z - 2
        ("x/z", 2 / 3 + 2 / 2 - 1 / 2),  # the 1st of (6): x^L / z + x / z^U - x^L / z^U
        ("sqrt(x)", 1 + (3**0.5 - 1) / 2),  # (8)
    ],
)
def test_the_relaxations_are_as_tight_as_the_printed_ones(text, floor):
    problem = model(f"min {text}; x == 2; y == 1.5; z == 1.5", x=(1, 3), y=(1, 2), z=(1, 2))
    assert after_root(problem, convex_bound)[0] >= floor - 1e-4


def test_a_function_is_split_into_the_papers_terms():
    problem = model("min x*(y + 2) + x*y/z + x*y*z*x + 3", x=(1, 2), y=(1, 2), z=(1, 2))
    (terms,) = decompose(problem.dag, [problem.objective])
    (general,) = [m for m in terms if m and m[0][0] >= problem.n]
    bilinear, fractional = ((0, 1), (1, 1)), ((0, 1), (1, 1), (2, -1))
    assert terms == {(): 3, ((0, 1),): 2, bilinear: 1, fractional: 1, general: 1}
