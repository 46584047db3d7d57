"""Simplification and presolve change neither values nor the domain."""

import math
from fractions import Fraction
from itertools import permutations, product

import pytest
from formulas import FREE, model
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import seeds
from random_functions import exact_values, model_and_box, nearly_holds, point_in

from galbb.model import exact
from galbb.model.precise import precise_ranges
from galbb.presolve.presolved import presolve
from galbb.symbolic.simplify import simplify
from scripts.random_models import RandomModel
from scripts.sampling import feasible_samples, sample, true_objective


def functions_at(problem, x):
    """Narrow ranges of the objective and the rows, or None."""
    return precise_ranges(problem.dag, [problem.objective, *problem.rows], x)


def is_undefined(problem, x):
    roots = [problem.objective, *problem.rows]
    values = exact_values(problem.dag, roots, x)
    is_vast = any(v is not None and not 1e-60 < abs(v or 1) < 1e60 for v in values.values())
    return not is_vast and any(values[k] is None for k in roots)


def overlap(a, b):
    return a[0] <= b[1] and b[0] <= a[1]


@settings(max_examples=250)
@given(seeds)
def test_simplify_keeps_values_and_domain(seed):
    random_model = RandomModel(seed)
    problem = random_model.problem
    simple = simplify(problem)
    for x in sample(problem, random_model.planted, seed, 5).T.tolist():
        before, after = functions_at(problem, x), functions_at(simple, x)
        if before and after:
            assert all(map(overlap, before, after))
        elif before or after:
            assert not is_undefined(simple if before else problem, x)


@settings(max_examples=250)
@given(seeds)
def test_a_point_of_the_presolved_problem_is_one_of_the_model(seed):
    """The variables that presolve removed follow from the rest, and satisfy their rows exactly."""
    random_model = RandomModel(seed)
    original = random_model.problem
    presolved = presolve(original)
    reduced, roots = presolved.problem, [original.objective, *original.rows]
    near = [min(max(0.7, lo), hi) for lo, hi in zip(reduced.lower, reduced.upper, strict=True)]
    # Random digits keep clear of the jumps, where the oracle's own rounding would matter.
    x = [min(v + 0.1234567 * (j + 1), reduced.upper[j]) for j, v in enumerate(near)]
    inner = exact_values(reduced.dag, [reduced.objective, *reduced.rows, *presolved.variables], x)
    full = [inner[k] for k in presolved.variables]
    if None in inner.values() or not all(
        lo <= v <= hi for lo, v, hi in zip(original.lower, full, original.upper, strict=True)
    ):
        return
    outer = exact_values(original.dag, roots, full)
    assert nearly_holds([presolved.sign * outer[original.objective]] * 2, inner[reduced.objective])
    defining = {i for _, i, _ in presolved.substitutions}
    for i, k in enumerate(original.rows):
        expected = original.row_lower[i] if i in defining else inner[reduced.rows[i]]
        assert nearly_holds([expected] * 2, outer[k])


@pytest.mark.parametrize(
    ("text", "outside"),
    [
        ("x/x", 0),
        ("sqrt(x)^2", -1),
        ("log(x) - log(x)", 0),
        ("0*asin(x)", 2),
        ("x^0.5*x^1.5", -1),
        ("(1/x)^-1", 0),
        ("(x^-2)^0", 0),
        ("(x + 1)*(log(x) + 1)", 0),
    ],
)
def test_a_restriction_that_cancels_is_kept(text, outside):
    simple = simplify(model(f"min {text}", x=FREE))
    assert functions_at(simple, [0.5]) and not functions_at(simple, [float(outside)])


@pytest.mark.parametrize(
    ("text", "x", "value"),
    [("(x^2)^1.5", -2, 8), ("(x^4)^0.25", -16, 16), ("x*log(x)", 0, 0), ("3*x*x*log(x)", 0, 0)],
)
def test_values_that_careless_rules_would_change(text, x, value):
    (lo, hi), *_ = functions_at(simplify(model(f"min {text}", x=FREE)), [float(x)])
    assert lo <= value <= hi


def test_rules_for_nonnegative_variables_at_zero():
    assert functions_at(simplify(model("min x^x", x=(0, 1))), [0.0]) == [(1, 1)]
    ratio = simplify(model("min log(x/y) - log(x)", x=(0, 1), y=(0, 1)))
    assert functions_at(ratio, [0.5, 1.0])[0] == (0, 0)
    assert not functions_at(ratio, [0.0, 1.0]) and not functions_at(ratio, [1.0, 0.0])


@settings(max_examples=300)
@given(seeds)
def test_symmetry_breaking_keeps_a_copy_of_each_point(seed):
    random_model = RandomModel(seed)
    problem = random_model.problem
    whole, broken = [presolve(problem, None, False, flag).problem for flag in (False, True)]
    if (whole.m, whole.lower) == (broken.m, broken.lower):
        return
    for x, _ in feasible_samples(whole, random_model.planted, seed)[:3]:
        if (value := true_objective(whole, x, slack=0.0)) is None:
            continue
        images = (
            [sign * v for sign, v in zip(signs, order, strict=True)]
            for signs in product((1, -1), repeat=problem.n)
            for order in permutations(x)
        )
        assert any(
            all(lo <= v <= hi for lo, v, hi in zip(broken.lower, z, broken.upper, strict=True))
            and (copy := true_objective(broken, z)) is not None
            and copy <= value + 1e-6 * (1 + abs(value))
            for z in images
        )


@settings(max_examples=200)
@given(seeds)
def test_precise_values_agree_with_plain_mpmath(seed):
    rng, problem, box = model_and_box(seed)
    x, node = point_in(rng, box), problem.objective
    ranges, truth = (
        precise_ranges(problem.dag, [node], x),
        exact_values(problem.dag, [node], x)[node],
    )
    if ranges and truth is not None:
        assert nearly_holds(ranges[0], truth)
    elif ranges:
        assert not is_undefined(problem, x) or problem.rows


@pytest.mark.parametrize(
    ("text", "x", "value"),
    [
        ("(exp(x) - 1)/x", 1e-200, 1),
        ("(1 - cos(x))/x^2", 1e-300, 0.5),
        ("(1 - tanh(x))*exp(2*x)", 400.0, 2),
        ("sqrt(x^2 - 4) + sqrt(2 - sqrt(2*x))", 2.0, 0),
        ("1/(1 + exp(-x))", 1e9, 1),
        ("floor(3*(x/3))", 1.0, 1),
        ("0.3^exp(x)", 13000.0, 0),
        ("(1 + 1/x)^x/exp(1)", 1e300, 1),
        ("(-1 - 1/x)^(x + 1)/exp(1)", 1e300, -1),
        ("(1 + 1/x)^(x + 0.5)/exp(1)", 1e300, 1),
    ],
)
def test_precise_values_survive_cancellation(text, x, value):
    [(lo, hi)] = functions_at(model(f"min {text}", x=FREE), [x])
    assert value - 1e-15 <= lo <= value <= hi <= value + 1e-15


@pytest.mark.parametrize(
    "text", ["sqrt(sin(x)^2 + cos(x)^2 - 1)", "1/(exp(log(x)) - x)", "log(x - 3)"]
)
def test_a_value_in_doubt_is_not_given(text):
    assert functions_at(model(f"min {text}", x=FREE), [3.0]) is None


@pytest.mark.parametrize("text", ["1.3^exp(x)", "(-0.5)^(x^9 + 0.5)"])
def test_a_vast_or_complex_power_is_given_up(text):
    assert functions_at(model(f"min {text}", x=FREE), [13000.0]) is None


reals = st.floats(allow_nan=False, allow_infinity=False) | st.fractions().map(exact.demote)


@given(reals, reals)
def test_coefficients_are_exact(a, b):
    assert exact.add(a, b) == Fraction(a) + Fraction(b)
    assert exact.mul(a, b) == Fraction(a) * Fraction(b)
    assert not b or exact.div(a, b) == Fraction(a) / Fraction(b)
    lo, hi = exact.enclose(exact.mul(a, b))
    assert lo <= exact.mul(a, b) <= hi and lo < math.inf and hi > -math.inf
