"""The operators over intervals: range, regularity and curvature.

A range covers the points where the operator is defined, and may be empty. Irrational values come
from MPFR, which rounds them correctly, here to 128 bits.
"""

import math
from functools import lru_cache
from typing import Any

import gmpy2

from galbb.checker.arithmetic import (
    EMPTY,
    ENTIRE,
    INF,
    NONNEGATIVE,
    ONE,
    ZERO,
    Interval,
    Q,
    absolute,
    div,
    has_zero,
    hull,
    is_bounded,
    is_empty,
    is_within,
    meet,
    mul,
    neg,
    point,
    reciprocals,
    round_down,
    scale,
    shorten,
    sub,
)
from galbb.model.dag import Op

DOWN = gmpy2.context(precision=128, round=gmpy2.RoundDown)
FAR = 2500  # beyond this, exponentials are bounded by their value here
MAX_POWER_BITS = 20_000
UNIT, HALF = (-ONE, ONE), Q(1, 2)
PARTIAL, DEFINED, SMOOTH = range(3)  # what is known of a function on a whole box

# The closure of each domain that is not all reals.
DOMAINS = dict.fromkeys([Op.SQRT, Op.LOG, Op.LOG10, Op.XLOGX], NONNEGATIVE)
DOMAINS |= dict.fromkeys([Op.ASIN, Op.ACOS, Op.ATANH], UNIT) | {Op.ACOSH: (ONE, INF)}
OPEN_DOMAINS = (Op.LOG, Op.LOG10, Op.ATANH)


def _enclosure(function: Any, *arguments: Any) -> Interval:
    """Of one of `DOWN`'s functions, at binary fractions."""
    value = function(*[gmpy2.mpfr(t, max(t.numerator.bit_length(), 2)) for t in arguments])
    return Q(value), Q(DOWN.next_above(value) if value.rc else value)


PI = _enclosure(DOWN.const_pi)
HALF_PI = scale(HALF, PI)
LIMITS: dict[Op, dict[Any, Interval]] = {
    Op.EXP: {-INF: point(ZERO)},
    Op.LOG: {0: point(-INF)},
    Op.LOG10: {0: point(-INF)},
    Op.ATAN: {-INF: neg(HALF_PI), INF: HALF_PI},
    Op.TANH: {-INF: point(-ONE), INF: point(ONE)},
    Op.ATANH: {-1: point(-INF), 1: point(INF)},
}


@lru_cache(maxsize=1 << 14)
def at(op: Op, t: Any) -> Interval:
    """A transcendental function at a binary fraction, or its limit at an end of its domain."""
    if t in LIMITS.get(op, ()):
        return LIMITS[op][t]
    if abs(t) == INF:
        return t, t
    if abs(t) > FAR and op in (Op.EXP, Op.SINH, Op.COSH, Op.TANH):
        return hull(at(op, Q(FAR if t > 0 else -FAR)), at(op, t * INF))
    return _enclosure(getattr(DOWN, op.name.lower()), t)


def _binary(x: Interval) -> Interval:
    """x with its ends moved out to binary fractions."""
    lo, hi = x
    if lo > -INF and lo.denominator & (lo.denominator - 1):
        lo = round_down(lo)
    if hi < INF and hi.denominator & (hi.denominator - 1):
        hi = -round_down(-hi)
    return lo, hi


def _ends(op: Op, x: Interval) -> Interval:
    """The range of a monotone function."""
    lo, hi = _binary(x)
    return at(op, lo) if lo == hi else hull(at(op, lo), at(op, hi))


def _turns(x: Interval, phase: Interval) -> range:
    """Holds the whole k for which phase + k * pi is in x, which is bounded."""
    lo, hi = div(sub(x, phase), PI)
    return range(math.ceil(lo), math.floor(hi) + 1)


def _wave(op: Op, x: Interval) -> Interval:
    if not x[1] - x[0] < 7:
        return UNIT
    turns = _turns(x, HALF_PI if op is Op.SIN else point(ZERO))[:2] if x[0] < x[1] else ()
    y = hull(_ends(op, x), *[point(-ONE if k % 2 else ONE) for k in turns])
    return meet(y, UNIT)


def _poles(x: Interval) -> int:
    """At least the number of the tangent's poles in x, up to 2."""
    return 0 if x[0] == x[1] else len(_turns(x, HALF_PI)[:2]) if x[1] - x[0] < 7 else 2


def _entropy(x: Interval) -> Interval:
    ends = [point(t) if t in (0, INF) else scale(t, _ends(Op.LOG, point(t))) for t in x]
    lowest = at(Op.EXP, -ONE)
    return hull(*ends, EMPTY if is_empty(meet(x, lowest)) else neg(lowest))


@lru_cache(maxsize=1 << 14)
def _raised(t: Any, p: Any) -> Interval:
    """t ** p for t >= 0 and p > 0."""
    if t in (0, 1, INF):
        return t, t
    top, bottom = t.numerator, t.denominator
    if p.denominator <= 64 and p.numerator * max(top, bottom).bit_length() <= MAX_POWER_BITS:
        if p.denominator == 1:
            return point(t**p.numerator)
        roots = gmpy2.iroot(top, p.denominator), gmpy2.iroot(bottom, p.denominator)
        if roots[0][1] and roots[1][1]:
            return point(Q(roots[0][0], roots[1][0]) ** p.numerator)
    return _ends(Op.EXP, scale(p, _ends(Op.LOG, point(t))))


def _powers(x: Interval, p: Any) -> list[Interval]:
    """x ** p over the nonnegative and over the negative points of x."""
    if not p:
        return [point(ONE)]
    images = []
    for side in (1, -1) if p.denominator == 1 else (1,):
        lo, hi = size = meet(x if side > 0 else neg(x), NONNEGATIVE)
        if lo <= hi and (p > 0 or hi > 0):
            lo, hi = size if p > 0 else reciprocals(size)[0]
            y = _raised(lo, abs(p))[0], _raised(hi, abs(p))[1]
            images.append(neg(y) if side < 0 and p % 2 else y)
    return images


def images(op: Op, x: Interval, p: Any = None) -> list[Interval]:
    """Intervals that cover a unary operator's values on x. The exponent p is for POWER."""
    if op is Op.POWER or op is Op.SQRT:
        return _powers(x, HALF if op is Op.SQRT else p)
    x = _binary(x) if op in (Op.SIN, Op.COS, Op.TAN) else x
    lo, hi = x = meet(x, domain := DOMAINS.get(op, ENTIRE))
    if lo > hi or (lo == hi and op in OPEN_DOMAINS and lo in domain):
        return []
    match op:
        case Op.SIN | Op.COS:
            return [_wave(op, x)]
        case Op.TAN if _poles(x) == 1:
            return [(_ends(op, point(lo))[0], INF), (-INF, _ends(op, point(hi))[1]), *_near_pole(x)]
        case Op.TAN if _poles(x):
            return [ENTIRE]
        case Op.ABS:
            return [absolute(x)]
        case Op.FLOOR | Op.CEIL:
            whole = math.floor if op is Op.FLOOR else math.ceil
            return [(Q(whole(lo)) if lo > -INF else lo, Q(whole(hi)) if hi < INF else hi)]
        case Op.XLOGX:
            return [_entropy(x)]
        case Op.COSH:
            return [meet(_ends(op, absolute(x)), (ONE, INF))]
        case Op.TANH:
            return [meet(_ends(op, x), UNIT)]
    return [_ends(op, x)]


def _near_pole(x: Interval) -> list[Interval]:
    """All reals, if an end of x is too close to a pole of the tangent to tell on which side."""
    return [ENTIRE] if any(_turns(point(t), HALF_PI) for t in x) else []


def unary(op: Op, x: Interval, p: Any = None) -> Interval:
    if p == 2:  # by far the most common, and so worth a short cut
        lo, hi = absolute(x)
        return shorten((lo * lo, hi * hi))
    return shorten(hull(*images(op, x, p)))


def _general_power(x: Interval, y: Interval) -> Interval:
    if y[0] == y[1]:
        return unary(Op.POWER, x, y[0])

    def of_positive(base: Interval) -> Interval:
        logarithm = unary(Op.LOG, base)
        return EMPTY if is_empty(logarithm) else unary(Op.EXP, mul(logarithm, y))

    parts = [of_positive(x)]
    if has_zero(x):
        parts += [point(ZERO)] * (y[1] > 0) + [point(ONE)] * has_zero(y)
    if x[0] < 0 and not (is_bounded(y) and math.ceil(y[0]) > y[1]):
        parts += [of_positive(neg(x)), neg(of_positive(neg(x)))]
    return hull(*parts)


def _angle(rise: Interval, run: Interval) -> Interval:
    """atan2, quadrant by quadrant. It is pi on the negative axis and 0 at the origin."""
    parts = [point(ZERO)] if has_zero(rise) and run[1] >= 0 else []
    for up in (1, -1):
        for right in (1, -1):
            y, x = meet(scale(up, rise), NONNEGATIVE), meet(scale(right, run), NONNEGATIVE)
            if is_empty(y) or is_empty(x) or (up < 0 and not y[1]) or (right < 0 and not x[1]):
                continue
            if x[1] or y[1]:
                turn = unary(Op.ATAN, div(y, x)) if x[1] else HALF_PI
                parts.append(scale(up, turn if right > 0 else sub(PI, turn)))
    return hull(*parts)


def binary(op: Op, x: Interval, y: Interval) -> Interval:
    match op:
        case Op.MUL:
            return shorten(mul(x, y))
        case Op.DIV:
            return shorten(div(x, y))
        case Op.POW:
            return _general_power(x, y)
        case Op.MIN:
            return min(x[0], y[0]), min(x[1], y[1])
        case Op.MAX:
            return max(x[0], y[0]), max(x[1], y[1])
        case Op.ATAN2:
            return _angle(x, y)
        case Op.LT:
            surely, possibly = x[1] < y[0], x[0] < y[1]
        case Op.LE:
            surely, possibly = x[1] <= y[0], x[0] <= y[1]
        case _:
            surely, possibly = x[1] <= y[0] and y[1] <= x[0], not is_empty(meet(x, y))
    return (ONE if surely else ZERO), (ONE if possibly else ZERO)


def regularity(op: Op, x: Interval, y: Interval, p: Any, value: Interval) -> int:
    """Of an operator on the ranges of its first and last arguments, where it has this range."""
    match op:
        case Op.DIV:
            return PARTIAL if has_zero(y) else SMOOTH
        case Op.POWER if p.denominator == 1:
            return PARTIAL if p < 0 and has_zero(x) else SMOOTH
        case Op.POWER if x[0] == 0 and p > 0:
            return SMOOTH if p > 2 else DEFINED
        case Op.POWER:
            return SMOOTH if x[0] > 0 else PARTIAL
        case Op.POW if x[0] <= 0 and y[0] == y[1]:
            return min(DEFINED, regularity(Op.POWER, x, x, y[0], value))
        case Op.POW:
            return SMOOTH if x[0] > 0 else DEFINED if x[0] == 0 <= y[0] else PARTIAL
        case Op.MIN | Op.MAX:
            return SMOOTH if is_empty(meet(x, y)) else DEFINED
        case Op.ATAN2:
            return DEFINED if y[0] <= 0 and has_zero(x) else SMOOTH
        case Op.LT | Op.LE | Op.EQ | Op.FLOOR | Op.CEIL:
            return SMOOTH if value[0] == value[1] else DEFINED
        case Op.ABS:
            return DEFINED if has_zero(x) else SMOOTH
        case Op.TAN:
            return PARTIAL if _poles(_binary(x)) else SMOOTH
    lo, hi = domain = DOMAINS.get(op, ENTIRE)
    if (x[0] > lo or lo == -INF) and (x[1] < hi or hi == INF):
        return SMOOTH
    return DEFINED if is_within(x, domain) and op not in OPEN_DOMAINS else PARTIAL


def is_convex(op: Op, sign: int, x: Interval, p: Any = None) -> bool:
    """Whether sign * op is convex on the part of x where it is defined, and that is connected."""
    if op is Op.POWER:
        bend = point(p * (p - 1))
        if p.denominator == 1 and p < 0 and x[0] < 0 < x[1]:
            return False
        if p.denominator == 1 and p % 2:
            bend = mul(bend, x)
    elif op in (Op.EXP, Op.XLOGX, Op.COSH, Op.ABS):
        bend = NONNEGATIVE
    elif op in (Op.SQRT, Op.LOG, Op.LOG10, Op.ACOSH):
        bend = neg(NONNEGATIVE)
    elif op in (Op.SIN, Op.COS, Op.TAN):
        bend = unary(op, x) if op is Op.TAN else neg(unary(op, x))
    elif op in (Op.ASIN, Op.SINH, Op.ATANH):
        bend = x
    else:
        bend = neg(x) if op in (Op.ACOS, Op.ATAN, Op.TANH, Op.ASINH) else ENTIRE
    return scale(sign, bend)[0] >= 0
