"""Functions of one variable: their ranges, inverses and envelopes, against mpmath."""

import math
import random

import pytest
from formulas import FREE, model
from hypothesis import given, settings
from oracle import floats_round, mp, seeds
from random_functions import exact_values, nearly_holds

from galbb.symbolic.simplify import simplify
from galbb.symbolic.univariate import differentiate, extract
from galbb.tape.curve import Curve
from scripts.random_models import RandomModel


def curve_of(problem, lo, hi):
    return Curve(differentiate(extract(problem.dag, problem.objective, 0)), lo, hi)


def univariate_model(seed):
    while True:
        problem = RandomModel(seed).problem
        reduced = simplify(problem)
        if problem.n == 1 and 0 in reduced.dag.reachable(reduced.dag.args[reduced.objective]):
            return reduced
        seed += 1


@settings(max_examples=200)
@given(seeds)
def test_range_inverse_and_envelope(seed):
    rng, problem = random.Random(seed), univariate_model(seed)
    lo, hi = rng.choice([(problem.lower[0], problem.upper[0]), FREE, (-7.0, 7.0)])
    curve = curve_of(problem, lo, hi)
    for _ in range(4):
        inside = [min(max(rng.gauss(0, rng.choice([1, 3, 100])), lo), hi) for _ in range(4)]
        part = rng.choice([min(inside), lo]), rng.choice([max(inside), hi])
        lines = [(sign, *curve.envelope(*part, sign, rng.choice(inside))) for sign in (1, -1)]
        for t in inside:
            y = exact_values(problem.dag, [problem.objective], [t])[problem.objective]
            if y is None:
                continue
            assert nearly_holds(curve.range_on(*part), y)
            bottom, top = floats_round(y)
            for target in ((bottom, top), (-math.inf, top), (bottom, math.inf)):
                left, right = curve.preimage(*part, *target)
                assert left <= t <= right
            for sign, slope, intercept in lines:
                assert nearly_holds((mp.mpf(slope) * t + intercept, math.inf), sign * y)


@pytest.mark.parametrize(
    ("text", "least"),
    [("x^4 - 2*x^2", -1), ("x*exp(x)", -1 / math.e), ("x/(1 + x^2)", -0.5), ("x^2 - sin(x)^2", 0)],
)
def test_the_least_value_on_the_whole_line_is_sharp(text, least):
    curve = curve_of(simplify(model(f"min {text}", x=FREE)), *FREE)
    assert least - 1e-6 <= curve.range_on(*FREE)[0] <= least


def test_a_line_stays_below_a_flat_piece_that_reaches_to_infinity():
    curve = curve_of(simplify(model("min (x if x > 1.35 else 9)^2", x=FREE)), -math.inf, 9.0)
    for t in (-1e6, -5.0, 0.0, 2.0, 9.0):
        for sign in (1, -1):
            slope, intercept = curve.envelope(-math.inf, 9.0, sign, t)
            assert all(slope * far + intercept <= sign * 81 for far in (-1e12, -5.0))
