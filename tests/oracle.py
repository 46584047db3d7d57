"""The operators in mpmath, and hypothesis strategies for intervals that are hard on rounding."""

import math
import sys

import mpmath
from hypothesis import strategies as st

from galbb.model.dag import Op

mp = mpmath.MPContext()
mp.prec = 300
PARTIAL, DEFINED, CONTINUOUS, SMOOTH = range(4)
UNARY = [op for op in Op if op > Op.POWER]
BINARY = [op for op in Op if Op.MUL <= op <= Op.EQ]
LARGEST = sys.float_info.max

LANDMARKS = [0.0, 1.0, 2.0, 3.0, 0.5, 0.1, 1 / math.e, 1.57, 709.8, 1e15, 1e154, 1e300, LARGEST]
LANDMARKS += [k * math.pi / 2 for k in (1, 2, 3, 4, 101, 10**9 + 1)] + [5e-324, 1e-308, 1e-162]

FORMULAS = {
    Op.MUL: lambda a, b: a * b,
    Op.DIV: lambda a, b: a / b,
    Op.MIN: min,
    Op.MAX: max,
    Op.LT: lambda a, b: a < b,
    Op.LE: lambda a, b: a <= b,
    Op.EQ: lambda a, b: a == b,
    Op.ABS: abs,
    Op.XLOGX: lambda a: a * mp.log(a) if a else a,
    Op.POW: mp.power,
    Op.POWER: mp.power,
}


def true_value(op, *args):
    """None where the operator is undefined."""
    if op in (Op.POW, Op.POWER) and args[0] == 0 and args[1] < 0:
        return None
    try:
        y = (FORMULAS.get(op) or getattr(mp, op.name.lower()))(*map(mp.mpf, args))
    except ZeroDivisionError:
        return None
    return mp.mpf(y) if not isinstance(y, mp.mpc) and mp.isfinite(y) else None


def floats_round(y):
    """The narrowest pair of floats that safely holds a value from mpmath."""
    x = max(min(float(y), LARGEST), -LARGEST)
    if x == y and x in (0, 1):
        return math.nextafter(x, -math.inf), math.nextafter(x, math.inf)
    return (
        x if x < y else math.nextafter(x, -math.inf),
        x if x > y else math.nextafter(x, math.inf),
    )


def holds(interval, y):
    return interval[0] <= y <= interval[1]


def is_proper(interval):
    """Empty, or a set of reals: no NaN, and no end at the wrong infinity."""
    lo, hi = interval
    return lo > hi or (lo <= hi and lo < math.inf and hi > -math.inf)


def number(rng):
    draw = rng.random()
    if draw < 0.4:
        x = rng.choice(LANDMARKS[: rng.choice([4, len(LANDMARKS)])])
        x = rng.choice([x, x, x, math.nextafter(x, 0), math.nextafter(x, LARGEST)])
    else:
        x = (
            rng.uniform(0, 4)
            if draw < 0.8
            else 10 ** rng.uniform(*rng.choice([(-320, 308), (-4, 4)]))
        )
    return rng.choice([x, -x])


def interval(rng):
    """A point, a sliver or a range, with ends at 0, at infinity, or at a domain's edge."""
    a = number(rng)
    sliver = min(a + abs(a) * 10 ** rng.uniform(-16, 0), LARGEST)
    b = rng.choice([a, sliver, 0.0, math.inf, -math.inf, *[number(rng)] * 4])
    return (-math.inf, math.inf) if rng.random() < 0.03 else (min(a, b), max(a, b))


def points(rng, x):
    """The ends of x, its landmarks, and some points between."""
    lo, hi = max(x[0], -LARGEST), min(x[1], LARGEST)
    share = rng.random()
    candidates = [share * lo + (1 - share) * hi, lo + rng.expovariate(1), hi - rng.expovariate(1)]
    candidates += [0.0, 1.0, -1.0, number(rng), number(rng), float(round(candidates[0]))]
    inside = [t for t in candidates if lo < t < hi]
    return sorted({lo, hi, *rng.sample(inside, min(3, len(inside)))})


# One seed drives many cases, since drawing each number through hypothesis is far slower.
generators = st.randoms(use_true_random=True)
seeds = st.integers(0, 10**9)
