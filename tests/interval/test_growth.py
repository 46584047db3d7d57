"""Each operation on growths holds the true value at every T that it is meant for, in mpmath."""

import math
import random

import pytest
from hypothesis import given, settings
from oracle import mp, seeds

from galbb.interval.exposed import growth_operation

ORDERS = [-3, -1, -1 / 3, 0, 0, 0.5, 1, 1, 2, 2.1, 7]
EXPONENTS = [-3, -2, -1, -0.7, 0.5, 1 / 3, 1.5, 2, 3, 4]
ENTIRE = ((-math.inf, 0), (math.inf, 0))


def at(term, t):
    return mp.mpf(term[0]) * t ** mp.mpf(term[1])


def round_about(rng, value, t):
    """Ends that hold the value at t, often barely."""
    ends = []
    for side in (-1, 1):
        p = rng.choice(ORDERS)
        c = float(value / t ** mp.mpf(p))
        c = math.nextafter(c, side * math.inf) if value else 0.0
        c += side * rng.choice([0, 0, 0.5 * abs(c), abs(c), 3 * abs(c), 1, math.inf])
        ends.append((c, p))
    return tuple(ends)


@pytest.mark.parametrize("name", ["plus", "times", "over", "raised", "rooted", "sharper"])
@settings(max_examples=60)
@given(seed=seeds)
def test_the_value_stays_between_the_ends(name, seed):
    rng = random.Random(seed)
    for _ in range(20):
        k, q = rng.choice([0, 2, 9, 40]), rng.choice(EXPONENTS)
        t = mp.mpf(2) ** k * rng.choice([1, 1, 1.5, 100, 1e9])
        u, v = (rng.choice([-3.1, -1, 0, 1, 0.3]) * t ** rng.choice(ORDERS) for _ in "uv")
        if name in ("raised", "rooted") and ((u < 0 and q % 1) or (u == 0 and q < 0)):
            continue
        first, second, value = {
            "plus": lambda u, v, _: (u, v, u + v),
            "times": lambda u, v, _: (u, v, u * v),
            "over": lambda u, v, _: (u * v, v, u),
            "raised": lambda u, v, q: (u, v, u**q),
            "rooted": lambda u, _, q: (u, u**q, u),
            "sharper": lambda u, *_: (u, u, u),
        }[name](u, v, mp.mpf(q))
        x, y = round_about(rng, first, t), round_about(rng, second, t)
        result = growth_operation(name, x, y, (q, q), k)
        assert result and at(result[0], t) <= value <= at(result[1], t), (x, y, q, k, t)


@settings(max_examples=100)
@given(seed=seeds)
def test_exponentials_and_logarithms_stay_between_their_ends(seed):
    rng = random.Random(seed)
    for _ in range(20):
        k = rng.choice([0, 2, 9, 40])
        t = mp.mpf(2) ** k * rng.choice([1, 1, 1.5, 100, 1e9])
        u = rng.choice([-3.1, -1, 0, 1, 0.3, 40, 1e-3]) * t ** rng.choice(ORDERS)
        x = round_about(rng, u, t)
        values = {"exponential": mp.exp(u)} | ({"logarithm": mp.log(u)} if u > 0 else {})
        for name, value in values.items():
            result = growth_operation(name, x, x, (0, 0), k)
            assert result and at(result[0], t) <= value <= at(result[1], t), (name, x, k, t)


def test_the_higher_order_wins():
    quartic, cubic = ((1, 4), (1, 4)), ((-5, 3), (-5, 3))
    assert growth_operation("plus", quartic, cubic, (0, 0), 4) == ((1 - 5 / 16, 4), (1, 4))


def test_an_infinite_end_keeps_the_other_one_s_order():
    far = ((1, 1), (math.inf, 0))
    assert growth_operation("times", far, far, (0, 0), 4)[0] == (1, 2)


def test_a_square_confines_its_root():
    lo, hi = growth_operation("rooted", ENTIRE, ((0, 0), (9, 3)), (2, 2), 4)
    assert (lo, hi) == ((-3, 1.5), (3, 1.5))


def test_an_order_that_could_overflow_is_not_taken():
    vast = ((1, 1e200), (1, 1e200))
    assert growth_operation("sharper", ENTIRE, vast, (0, 0), 4) == ENTIRE
