"""The binary operators over intervals: range, regularity, inverse and partial slopes."""

import cython
from cython.cimports.galbb.interval import codes as c
from cython.cimports.galbb.interval.arithmetic import (
    INF,
    Index,
    Interval,
    Intervals,
    add,
    contains,
    div,
    empty,
    entire,
    factor,
    hull,
    interval,
    is_empty,
    is_zero,
    least,
    meet,
    most,
    mul,
    neg,
    nonnegative,
    point,
    square,
)
from cython.cimports.galbb.interval.elementary import unary
from cython.cimports.galbb.interval.powers import (
    general_power,
    is_whole,
    libm_down,
    libm_up,
    power_decoration,
)
from cython.cimports.libc.math import atan2, pow


def binary_value(op: Index, x: float, y: float) -> float:
    """The floating-point value."""
    if op == c.MUL:
        return x * y
    if op == c.DIV:
        return x / y
    if op == c.POW:
        return pow(x, y)
    if op == c.MIN:
        return least(x, y)
    if op == c.MAX:
        return most(x, y)
    if op == c.ATAN2:
        return atan2(x + 0.0, y + 0.0)  # adding 0 drops the sign of a zero
    return 1.0 if (x < y if op == c.LT else x <= y if op == c.LE else x == y) else 0.0


@cython.cfunc
@cython.exceptval(check=False)
def angle(rise: Interval, run: Interval) -> Interval:
    """atan2. Off the branch cut its extremes are at corners, the origin's 0 aside."""
    if run.lo < 0 and rise.lo < 0 <= rise.hi:
        return interval(-3.1415926535897936, 3.1415926535897936)
    lo, hi = (0.0, 0.0) if contains(rise, 0.0) and contains(run, 0.0) else (INF, -INF)
    corner: Index
    for corner in range(4):
        at = binary_value(
            c.ATAN2, rise.hi if corner & 1 else rise.lo, run.hi if corner & 2 else run.lo
        )
        lo, hi = least(lo, libm_down(at)), most(hi, libm_up(at))
    return interval(lo, hi)


@cython.cfunc
@cython.exceptval(check=False)
def truth(surely: cython.bint, possibly: cython.bint) -> Interval:
    return interval(1.0 if surely else 0.0, 1.0 if possibly else 0.0)


def binary(op: Index, x: Interval, y: Interval) -> Interval:
    if op == c.MUL:
        return mul(x, y)
    if op == c.DIV:
        return div(x, y)
    if op == c.POW:
        return general_power(x, y)
    if op == c.MIN:
        return interval(least(x.lo, y.lo), least(x.hi, y.hi))
    if op == c.MAX:
        return interval(most(x.lo, y.lo), most(x.hi, y.hi))
    if op == c.ATAN2:
        return angle(x, y)
    if op == c.LT:
        return truth(x.hi < y.lo, x.lo < y.hi)
    if op == c.LE:
        return truth(x.hi <= y.lo, x.lo <= y.hi)
    return truth(x.hi <= y.lo and y.hi <= x.lo, not is_empty(meet(x, y)))


def binary_decoration(op: Index, x: Interval, y: Interval) -> Index:
    if op == c.MUL:
        return c.SMOOTH
    if op == c.DIV:
        return c.PARTIAL if contains(y, 0.0) else c.SMOOTH
    if op == c.POW:
        if x.lo > 0:
            return c.SMOOTH
        if (x.lo == 0 and y.lo >= 0) or (is_whole(y) and power_decoration(x, y) == c.SMOOTH):
            return c.DEFINED
        return c.PARTIAL
    if op in (c.MIN, c.MAX):
        return c.SMOOTH if is_empty(meet(x, y)) else c.CONTINUOUS
    if op == c.ATAN2:
        return c.DEFINED if y.lo <= 0 and contains(x, 0.0) else c.SMOOTH
    z = binary(op, x, y)
    return c.SMOOTH if z.lo == z.hi else c.DEFINED


@cython.cfunc
@cython.exceptval(check=False)
def order(low: Intervals, high: Intervals) -> cython.void:
    low.hi = least(low.hi, high.hi)
    high.lo = most(high.lo, low.lo)


@cython.cfunc
@cython.exceptval(check=False)
def angle_inverse(rise: Intervals, run: Intervals, z: Interval) -> cython.void:
    """Keeps the half planes whose angles can lie in z, so that the branch cut hides nothing."""
    upper, lower = meet(rise[0], nonnegative()), meet(neg(rise[0]), nonnegative())
    kept = empty()
    if not is_empty(upper) and not is_empty(meet(z, angle(upper, run[0]))):
        kept = upper
    if lower.hi > 0 and not is_empty(meet(neg(z), angle(lower, run[0]))):
        kept = hull(kept, neg(lower))
    rise[0] = kept


def binary_inverse(op: Index, x: Intervals, y: Intervals, z: Interval) -> cython.void:
    """Narrows x and y, in place, to the pairs that can give a value in z."""
    if op == c.MUL:
        x[0] = factor(x[0], y[0], z)
        if not is_empty(x[0]):
            y[0] = factor(y[0], x[0], z)
    elif op == c.DIV:
        x[0] = meet(x[0], mul(z, y[0]))
        if not is_empty(x[0]):
            y[0] = factor(y[0], z, x[0])
    elif op == c.POW:
        if x.lo > 0 and z.hi > 0:
            product = unary(c.LOG, z, z)
            y[0] = factor(y[0], unary(c.LOG, x[0], z), product)
            if not is_empty(y[0]):
                x[0] = meet(x[0], unary(c.EXP, factor(entire(), y[0], product), z))
    elif op in (c.MIN, c.MAX):
        x_is_out, y_is_out = is_empty(meet(x[0], z)), is_empty(meet(y[0], z))
        side = interval(z.lo, INF) if op == c.MIN else interval(-INF, z.hi)
        x[0] = meet(x[0], z if y_is_out else side)
        y[0] = meet(y[0], z if x_is_out else side)
    elif op == c.ATAN2:
        angle_inverse(x, y, z)
    elif op not in (c.LT, c.LE, c.EQ):
        return
    elif z.lo > 0 and z.hi < 1:
        x[0] = empty()
    elif z.lo > 0:
        order(x, y)
        if op == c.EQ:
            order(y, x)
    elif z.hi < 1 and op != c.EQ:
        order(y, x)


def partial(op: Index, side: Index, x: Interval, y: Interval, z: Interval) -> Interval:
    """Encloses the slope in x (side 0) or y (side 1), where the operator is continuous."""
    result = entire()
    if op == c.MUL:
        result = x if side else y
    elif op == c.DIV:
        result = div(neg(z) if side else point(1.0), y)
    elif op == c.POW:
        if x.lo > 0:
            result = mul(z, unary(c.LOG, x, z) if side else div(y, x))
    elif op in (c.MIN, c.MAX):
        mine, other = (y, x) if side else (x, y)
        if op == c.MAX:
            mine, other = neg(mine), neg(other)
        result = truth(mine.hi < other.lo, mine.lo <= other.hi)
    elif op == c.ATAN2:
        radius = add(square(x), square(y))
        if not is_zero(radius):
            result = div(neg(x) if side else y, radius)
    elif z.lo == z.hi:
        result = point(0.0)
    return entire() if is_empty(result) else result
