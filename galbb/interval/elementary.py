"""The unary operators over intervals: range, regularity, inverse, slope and curvature.

Each takes the operator's code, its argument x, and the exponent p, which only POWER reads.
Ranges are taken over the points of x where the operator is defined, and may be empty.
"""

import cython
from cython.cimports.galbb.interval import codes as c
from cython.cimports.galbb.interval.arithmetic import (
    INF,
    Index,
    Interval,
    absolute,
    add,
    contains,
    div,
    empty,
    entire,
    finite,
    hull,
    interval,
    is_empty,
    least,
    magnitude,
    meet,
    most,
    mul,
    neg,
    nonnegative,
    point,
    root,
    scale,
    square,
    sub,
)
from cython.cimports.galbb.interval.powers import (
    is_odd,
    is_whole,
    libm_down,
    libm_up,
    power,
    power_decoration,
    power_inverse,
)
from cython.cimports.libc import math

PI = cython.declare(Interval, interval(3.141592653589793, 3.1415926535897936))
LOG_TEN = cython.declare(Interval, interval(2.3025850929940455, 2.302585092994046))
INVERSE_E = cython.declare(Interval, interval(0.3678794411714423, 0.36787944117144233))
UNIT = cython.declare(Interval, interval(-1.0, 1.0))
ONE = cython.declare(Interval, interval(1.0, 1.0))


def value(op: Index, x: float, p: float) -> float:
    """The floating-point value, as libm gives it."""
    if op == c.POWER:
        return x * x if p == 2 else math.pow(x, p)
    if op == c.EXP:
        return math.exp(x)
    if op == c.LOG:
        return math.log(x)
    if op == c.SQRT:
        return math.sqrt(x)
    if op == c.XLOGX:
        return x * math.log(x) if x != 0 else 0.0
    if op == c.SIN:
        return math.sin(x)
    if op == c.COS:
        return math.cos(x)
    if op == c.ABS:
        return math.fabs(x)
    if op == c.LOG10:
        return math.log10(x)
    if op == c.TAN:
        return math.tan(x)
    if op == c.ASIN:
        return math.asin(x)
    if op == c.ACOS:
        return math.acos(x)
    if op == c.ATAN:
        return math.atan(x)
    if op == c.SINH:
        return math.sinh(x)
    if op == c.COSH:
        return math.cosh(x)
    if op == c.TANH:
        return math.tanh(x)
    if op == c.ASINH:
        return math.asinh(x)
    if op == c.ACOSH:
        return math.acosh(x)
    if op == c.ATANH:
        return math.atanh(x)
    if op == c.FLOOR:
        return math.floor(x)
    return math.ceil(x) if op == c.CEIL else math.NAN


@cython.cfunc
@cython.exceptval(check=False)
def at(op: Index, x: float) -> Interval:
    """Encloses libm's value at x. The values 0 and 1 at the arguments 0 and 1 are exact."""
    y = value(op, x + 0.0, 0.0)
    if (x == 0 or x == 1) and (y == 0 or y == 1):
        return point(y)
    return interval(libm_down(y), libm_up(y))


@cython.cfunc
@cython.exceptval(check=False)
def rising(op: Index, x: Interval) -> Interval:
    low = at(op, x.lo)
    return low if x.lo == x.hi else interval(low.lo, at(op, x.hi).hi)


@cython.cfunc
@cython.exceptval(check=False)
def turns(x: Interval, phase: Interval, period: Interval) -> Interval:
    """Encloses the integers k for which phase + k * period meets x."""
    k = div(sub(x, phase), period)
    return interval(math.ceil(k.lo), math.floor(k.hi))


@cython.cfunc
@cython.exceptval(check=False)
def periodic(x: Interval, phase: Interval, period: Interval) -> Interval:
    """Narrows x to its points in phase + k * period."""
    k = turns(x, phase, period)
    return k if is_empty(k) else meet(x, add(phase, mul(period, k)))


@cython.cfunc
@cython.exceptval(check=False)
def wave(op: Index, x: Interval) -> Interval:
    if not x.hi - x.lo < 6.3:
        return UNIT
    y = at(op, x.lo)
    if x.lo < x.hi:
        y = hull(y, at(op, x.hi))
        crest = scale(0.5, PI) if op == c.SIN else point(0.0)
        half_turns = turns(x, crest, PI)
        if half_turns.lo < half_turns.hi:
            return UNIT
        if half_turns.lo == half_turns.hi:
            y = hull(y, point(-1.0 if is_odd(half_turns) else 1.0))
    return meet(y, UNIT)


@cython.cfunc
@cython.exceptval(check=False)
def holds_pole(x: Interval) -> cython.bint:
    return x.lo < x.hi and not is_empty(turns(x, scale(0.5, PI), PI))


@cython.cfunc
@cython.exceptval(check=False)
def entropy_at(x: float) -> Interval:
    return point(0.0) if x == 0 else scale(x, at(c.LOG, x))


def domain(op: Index, p: Interval) -> Interval:
    """The closure of the domain's hull."""
    if op in (c.SQRT, c.LOG, c.LOG10, c.XLOGX) or (op == c.POWER and not is_whole(p)):
        return nonnegative()
    if op in (c.ASIN, c.ACOS, c.ATANH):
        return UNIT
    return interval(1.0, INF) if op == c.ACOSH else entire()


def unary(op: Index, x: Interval, p: Interval) -> Interval:
    if op == c.POWER:
        return power(x, p)
    x = meet(x, domain(op, p))
    if is_empty(x):
        return x
    if op == c.EXP:
        return meet(rising(op, x), nonnegative())
    if op in (c.LOG, c.LOG10):
        return rising(op, x) if x.hi > 0 else empty()
    if op == c.SQRT:
        return root(x)
    if op == c.XLOGX:
        y = entropy_at(x.lo)
        if x.lo < x.hi:
            y = hull(y, entropy_at(x.hi))
        return y if is_empty(meet(x, INVERSE_E)) else hull(y, neg(INVERSE_E))
    if op in (c.SIN, c.COS):
        return wave(op, x)
    if op == c.ABS:
        return absolute(x)
    if op == c.TAN:
        return entire() if holds_pole(x) else rising(op, x)
    if op == c.ACOS:
        return interval(at(op, x.hi).lo, at(op, x.lo).hi)
    if op == c.COSH:
        return meet(rising(op, absolute(x)), interval(1.0, INF))
    if op == c.TANH:
        return meet(rising(op, x), UNIT)
    if op == c.ATANH and (x.lo == 1 or x.hi == -1):
        return empty()
    if op in (c.FLOOR, c.CEIL):
        return interval(value(op, x.lo, 0.0), value(op, x.hi, 0.0))
    if op in (c.ASIN, c.ATAN, c.SINH, c.ASINH, c.ACOSH, c.ATANH):
        return rising(op, x)
    return entire()


def unary_decoration(op: Index, x: Interval, p: Interval) -> Index:
    if op == c.POWER:
        return power_decoration(x, p)
    if op == c.ABS:
        return c.CONTINUOUS if contains(x, 0.0) else c.SMOOTH
    if op in (c.FLOOR, c.CEIL):
        return c.SMOOTH if value(op, x.lo, 0.0) == value(op, x.hi, 0.0) else c.DEFINED
    if op == c.TAN:
        return c.PARTIAL if holds_pole(x) else c.SMOOTH
    edges = domain(op, p)
    if (x.lo > edges.lo or not finite(edges.lo)) and (x.hi < edges.hi or not finite(edges.hi)):
        return c.SMOOTH
    if x.lo < edges.lo or x.hi > edges.hi or op in (c.LOG, c.LOG10, c.ATANH):
        return c.PARTIAL
    return c.CONTINUOUS


@cython.cfunc
@cython.exceptval(check=False)
def mirrored(x: Interval, size: Interval) -> Interval:
    return hull(meet(x, size), meet(x, neg(size)))


@cython.cfunc
@cython.exceptval(check=False)
def entropy_inverse(x: Interval, y: Interval) -> Interval:
    """Cuts the ends of x by the tangents there, which lie below the convex x * log(x)."""
    if finite(y.hi):
        x.hi = least(x.hi, most(y.hi, 2.72))  # from e on, x * log(x) >= x
        if is_empty(x):
            return x
        if x.hi > 0.4:
            excess = sub(entropy_at(x.hi), point(y.hi))
            x.hi = least(x.hi, sub(point(x.hi), div(excess, add(at(c.LOG, x.hi), ONE))).hi)
        if 0 < x.lo < 0.3:
            excess = sub(entropy_at(x.lo), point(y.hi))
            x.lo = most(x.lo, sub(point(x.lo), div(excess, add(at(c.LOG, x.lo), ONE))).lo)
    return meet(x, interval(1.0, INF)) if y.lo > 0 else x


def inverse(op: Index, x: Interval, p: Interval, y: Interval) -> Interval:
    """Narrows x to the points where the operator is defined and can take a value in y."""
    if op == c.POWER:
        return power_inverse(x, p, y)
    x = meet(x, domain(op, p))
    if is_empty(x):
        return x
    if op == c.EXP:
        return meet(x, unary(c.LOG, y, p))
    if op in (c.LOG, c.LOG10):
        return meet(x, unary(c.EXP, y if op == c.LOG else mul(LOG_TEN, y), p))
    if op == c.SQRT:
        return meet(x, square(meet(y, nonnegative()))) if y.hi >= 0 else empty()
    if op == c.XLOGX:
        return entropy_inverse(x, y)
    if op in (c.SIN, c.COS):
        angle = unary(c.ASIN if op == c.SIN else c.ACOS, y, p)
        if is_empty(angle):
            return angle
        twin = sub(PI, angle) if op == c.SIN else neg(angle)
        return hull(periodic(x, angle, scale(2.0, PI)), periodic(x, twin, scale(2.0, PI)))
    if op == c.ABS:
        return mirrored(x, meet(y, nonnegative()))
    if op == c.TAN:
        return periodic(x, unary(c.ATAN, y, p), PI)
    if op == c.ASIN:
        return meet(x, unary(c.SIN, y, p))
    if op == c.ACOS:
        return meet(x, unary(c.COS, y, p))
    if op == c.ATAN:
        lo = at(c.TAN, least(y.lo, 1.57)).lo if y.lo > -1.57 else -INF
        hi = at(c.TAN, most(y.hi, -1.57)).hi if y.hi < 1.57 else INF
        return meet(x, interval(lo, hi))
    if op == c.SINH:
        return meet(x, unary(c.ASINH, y, p))
    if op == c.COSH:
        return mirrored(x, unary(c.ACOSH, y, p))
    if op == c.TANH:
        return meet(x, unary(c.ATANH, y, p))
    if op == c.ASINH:
        return meet(x, unary(c.SINH, y, p))
    if op == c.ACOSH:
        return meet(x, unary(c.COSH, y, p))
    if op == c.ATANH:
        return meet(x, unary(c.TANH, y, p))
    if op not in (c.FLOOR, c.CEIL):
        return x
    steps = interval(math.ceil(y.lo), math.floor(y.hi))
    if is_empty(steps):
        return steps
    return meet(x, add(steps, interval(0.0, 1.0) if op == c.FLOOR else interval(-1.0, 0.0)))


@cython.cfunc
@cython.exceptval(check=False)
def unchecked_slope(op: Index, x: Interval, p: Interval) -> Interval:
    if op == c.POWER:
        if p.lo == 2 and p.hi == 2:
            return scale(2.0, x)
        lowered = sub(p, ONE)
        if magnitude(p) > 1e15 or (lowered.lo <= 0 <= lowered.hi and not is_whole(p)):
            return entire()
        y = power(x, lowered)
        return y if is_empty(y) else mul(p, y)
    if op == c.EXP:
        return unary(op, x, p)
    if op == c.LOG:
        return div(ONE, x)
    if op == c.LOG10:
        return div(ONE, mul(LOG_TEN, x))
    if op == c.SQRT:
        return div(point(0.5), root(x))
    if op == c.XLOGX:
        return add(rising(c.LOG, x), ONE)
    if op == c.SIN:
        return wave(c.COS, x)
    if op == c.COS:
        return neg(wave(c.SIN, x))
    if op == c.ABS:
        return interval(1.0 if x.lo > 0 else -1.0, -1.0 if x.hi < 0 else 1.0)
    if op == c.TAN:
        return add(square(unary(op, x, p)), ONE)
    if op == c.ASIN:
        return div(ONE, root(sub(ONE, square(x))))
    if op == c.ACOS:
        return neg(div(ONE, root(sub(ONE, square(x)))))
    if op == c.ATAN:
        return div(ONE, add(ONE, square(x)))
    if op == c.SINH:
        return unary(c.COSH, x, p)
    if op == c.COSH:
        return unary(c.SINH, x, p)
    if op == c.TANH:
        return div(ONE, square(unary(c.COSH, x, p)))
    if op == c.ASINH:
        return div(ONE, root(add(ONE, square(x))))
    if op == c.ACOSH:
        return div(ONE, root(sub(square(x), ONE)))
    if op == c.ATANH:
        return div(ONE, meet(sub(ONE, square(x)), nonnegative()))
    is_flat = op in (c.FLOOR, c.CEIL) and unary_decoration(op, x, p) == c.SMOOTH
    return point(0.0) if is_flat else entire()


def slope(op: Index, x: Interval, p: Interval) -> Interval:
    """Encloses the derivative on x, and the slope of each chord along which op is continuous."""
    x = meet(x, domain(op, p))
    y = x if is_empty(x) else unchecked_slope(op, x, p)
    return entire() if is_empty(y) else y


@cython.cfunc
@cython.exceptval(check=False)
def sign(x: Interval) -> Index:
    return 1 if x.lo >= 0 else -1 if x.hi <= 0 else 0


def bend(op: Index, x: Interval, p: Interval) -> Index:
    """1 if op is convex on its domain within x, -1 if concave, 0 if neither is known."""
    if op == c.POWER:
        outward: Index = sign(mul(p, sub(p, ONE)))
        if not is_whole(p):
            return outward
        if is_odd(p):
            return outward * sign(x)
        return outward if p.lo >= 0 or sign(x) != 0 else 0
    if op in (c.EXP, c.XLOGX, c.COSH, c.ABS):
        return 1
    if op in (c.SQRT, c.LOG, c.LOG10, c.ACOSH):
        return -1
    if op in (c.SIN, c.COS):
        return -sign(wave(op, x))
    if op == c.TAN:
        return sign(unary(op, x, p))
    if op in (c.ASIN, c.SINH, c.ATANH):
        return sign(x)
    if op in (c.ACOS, c.ATAN, c.TANH, c.ASINH):
        return -sign(x)
    return 0
