"""Intervals with exact rational ends.

An interval is a pair (lo, hi) that stands for a set of reals: only lo can be -inf, only hi +inf,
and 0 * inf is 0. A finite end is never a float. Operands must not be empty, unless it says so.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TypeAlias

import gmpy2

Q: TypeAlias = gmpy2.mpq
Interval = tuple[Any, Any]

INF = math.inf
ZERO, ONE = Q(0), Q(1)
EMPTY, ENTIRE, NONNEGATIVE = (INF, -INF), (-INF, INF), (ZERO, INF)
BITS = 200  # what is kept of a number that has grown too long
MAX_EXPONENT = 4000
HUGE = Q(2**MAX_EXPONENT)


@contextmanager
def own_context() -> Iterator[None]:
    """gmpy2's conversions obey the thread's context, whose range, rounding and traps are free."""
    with gmpy2.context():
        yield


def exact(x: Any) -> Any:
    """A float or a fraction as an end of an interval."""
    return x if abs(x) == INF else Q(*x.as_integer_ratio())


def point(t: Any) -> Interval:
    return t, t


def is_empty(x: Interval) -> bool:
    return x[0] > x[1]


def is_bounded(x: Interval) -> bool:
    return x[0] > -INF and x[1] < INF


def has_zero(x: Interval) -> bool:
    return x[0] <= 0 <= x[1]


def is_within(x: Interval, y: Interval) -> bool:
    """Either may be empty."""
    return (y[0] <= x[0] and x[1] <= y[1]) or x[0] > x[1]


def meet(x: Interval, y: Interval) -> Interval:
    """Either may be empty."""
    return (y[0] if y[0] > x[0] else x[0]), (y[1] if y[1] < x[1] else x[1])


def hull(*parts: Interval) -> Interval:
    """Any may be empty."""
    lo, hi = EMPTY
    for a, b in parts:
        if a <= b:
            lo, hi = (a if a < lo else lo), (b if b > hi else hi)
    return lo, hi


def neg(x: Interval) -> Interval:
    return -x[1], -x[0]


def add(x: Interval, y: Interval) -> Interval:
    return x[0] + y[0], x[1] + y[1]


def sub(x: Interval, y: Interval) -> Interval:
    return x[0] - y[1], x[1] - y[0]


def scale(c: Any, x: Interval) -> Interval:
    if not c:
        return ZERO, ZERO
    return (c * x[0], c * x[1]) if c > 0 else (c * x[1], c * x[0])


def mul(x: Interval, y: Interval) -> Interval:
    if x[0] == x[1]:
        return scale(x[0], y)
    if y[0] == y[1]:
        return scale(y[0], x)
    if x[0] > 0 and y[0] > 0:
        return x[0] * y[0], x[1] * y[1]
    corners = [a * b if a and b else ZERO for a in x for b in y]
    return min(corners), max(corners)


def floor_of(x: Interval, y: Interval) -> Any:
    """The lower end of x * y."""
    c = x[0]
    return mul(x, y)[0] if c != x[1] else c * y[c < 0] if c else ZERO


def common_divisor(a: Any, b: Any) -> Any:
    return Q(gmpy2.gcd(a.numerator, b.numerator), gmpy2.lcm(a.denominator, b.denominator))


def on_grain(x: Interval, grain: Any) -> Interval:
    """The hull of the multiples of a positive grain in x, which may be empty."""
    lo, hi = x
    if -INF < lo < INF:
        lo = -(-lo // grain) * grain
    return lo, (hi // grain * grain if -INF < hi < INF else hi)


def absolute(x: Interval) -> Interval:
    return max(x[0], -x[1], ZERO), max(-x[0], x[1])


def reciprocals(x: Interval) -> list[Interval]:
    """1 / x over the negative and over the positive points of x."""
    lo, hi = x
    parts = [(1 / hi if hi < INF else ZERO, 1 / lo if lo > 0 else INF)] if hi > 0 else []
    if lo < 0:
        parts.append((1 / hi if hi < 0 else -INF, 1 / lo if lo > -INF else ZERO))
    return parts


def div(x: Interval, y: Interval) -> Interval:
    """Over the nonzero points of y."""
    return hull(*[mul(part, x) for part in reciprocals(y)])


def factor(x: Interval, y: Interval, z: Interval) -> Interval:
    """Narrows x to the points that can give x * y in z."""
    if has_zero(y) and has_zero(z):
        return x
    return hull(*[meet(x, mul(part, z)) for part in reciprocals(y)])


def shorten(x: Interval) -> Interval:
    """Rounds long ends outward, so that chains of products stay cheap. x may be empty."""
    lo, hi = x
    return (round_down(lo) if _is_long(lo) else lo), (-round_down(-hi) if _is_long(hi) else hi)


def _is_long(t: Any) -> bool:
    if type(t) is not Q:
        return False
    top, bottom = t.numerator.bit_length(), t.denominator.bit_length()
    return (top > 4 * BITS and bottom > 4 * BITS) or abs(top - bottom) > MAX_EXPONENT


def round_down(t: Any) -> Any:
    """A binary fraction of moderate size that is at most t, or -inf."""
    size = t.numerator.bit_length() - t.denominator.bit_length()
    if size > MAX_EXPONENT:
        return HUGE if t > 0 else -INF
    if size < -MAX_EXPONENT:
        return ZERO if t > 0 else -1 / HUGE
    unit = Q(2) ** (size - BITS)
    return (t // unit) * unit


def centre(x: Interval) -> Any:
    """A point at which to cut x: near the middle, on a logarithmic scale if x is very wide."""
    lo, hi = x
    if lo < 0 < hi:
        return ZERO
    near, width = max(lo, -hi, ONE), hi - lo
    if width < 10_000 * near:
        # A short binary fraction is cheap to work with, and meets the jumps at whole numbers.
        unit = Q(2) ** (width.numerator.bit_length() - width.denominator.bit_length() - 1)
        return (lo + hi + unit) // (2 * unit) * unit if width else lo
    # Squaring without end would double the digits with each cut.
    far = min(max(-lo, hi), 64 * near**3 if near < HUGE else 4 * near)
    between = Q(gmpy2.isqrt(math.ceil(near * far)))
    return between if hi > 0 else -between
