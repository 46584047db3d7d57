"""The helpers for quadratics, against exact arithmetic."""

import math
from fractions import Fraction

import numpy as np
from hypothesis import given, settings
from oracle import floats_round, generators, holds, interval, mp, number, points, seeds

from galbb.bounds import exposed


@settings(max_examples=400)
@given(generators)
def test_a_parabola_keeps_above_its_floor_and_its_low_points_are_kept(rng):
    slopes, bend, x = interval(rng), rng.choice([0.0, number(rng), number(rng)]), interval(rng)
    floor = exposed.parabola_floor(slopes, bend, x)
    for slope in points(rng, slopes):
        vertex = [-slope / bend] if bend and holds(x, -slope / bend) else []
        for t in filter(math.isfinite, points(rng, x) + vertex):
            height = Fraction(t) * (Fraction(slope) + Fraction(bend) * Fraction(t) / 2)
            assert floor <= height
            ceiling = floats_round(mp.mpf(height.numerator) / height.denominator)[1]
            assert holds(exposed.parabola_below(slopes, bend, x, ceiling), t)


def test_the_parabola_helpers_are_sharp():
    line = (-math.inf, math.inf)
    assert exposed.parabola_floor((-2.0, -2.0), 2.0, line) == -1
    assert np.allclose(exposed.parabola_below((-2.0, -2.0), 2.0, line, 3.0), (-1, 3))


@given(seeds)
def test_the_rough_minimizer_reaches_a_stationary_point(seed):
    rng = np.random.default_rng(seed)
    n = rng.integers(1, 6)
    root, linear = rng.normal(size=(n, n)), 3 * rng.normal(size=n)
    matrix = root @ root.T + 0.1 * np.eye(n)
    t = exposed.minimize_quadratic([*matrix.flat], [*linear], [(-1.0, 1.0)] * n, [0.0] * n)
    assert np.allclose(np.clip(t - (matrix @ t + linear), -1, 1), t, atol=1e-7)
