"""Enclosures of powers, with the domain of C's pow.

A constant exponent p is an interval: a point, or the enclosure of one fraction that is no integer.
"""

import cython
from cython.cimports.galbb.interval.arithmetic import (
    INF,
    Index,
    Interval,
    absolute,
    contains,
    div,
    empty,
    hull,
    interval,
    is_empty,
    is_zero,
    meet,
    most,
    mul_down,
    mul_up,
    neg,
    nonnegative,
    point,
    root,
    square,
)
from cython.cimports.galbb.interval.codes import CONTINUOUS, PARTIAL, SMOOTH
from cython.cimports.galbb.interval.powers import is_odd, is_whole, libm_down, libm_up
from cython.cimports.libc.math import ceil, pow


@cython.cfunc
@cython.exceptval(check=False)
def pow_down(x: float, p: float) -> float:
    if x == 1 or p == 0:
        return 1.0
    return most(libm_down(pow(x + 0.0, p)), 0.0)


@cython.cfunc
@cython.exceptval(check=False)
def pow_up(x: float, p: float) -> float:
    if x == 1 or p == 0:
        return 1.0
    return 0.0 if x == 0 and p > 0 else libm_up(pow(x + 0.0, p))


@cython.cfunc
@cython.exceptval(check=False)
def by_squaring(x: Interval, count: Index) -> Interval:
    """x ** count for x >= 0."""
    result = point(1.0)
    while True:
        if count & 1:
            result = interval(mul_down(result.lo, x.lo), mul_up(result.hi, x.hi))
        count >>= 1
        if not count:
            return result
        x = square(x)


@cython.cfunc
@cython.exceptval(check=False)
def positive_power(x: Interval, p: Interval) -> Interval:
    """x ** p over the nonnegative part of x, for p of one sign."""
    x = meet(x, nonnegative())
    if is_empty(x) or (x.hi == 0 and p.hi < 0):
        return empty()
    if is_whole(p) and -64 <= p.lo <= 64:
        if p.lo >= 0:
            return by_squaring(x, cython.cast(Index, p.lo))
        return by_squaring(div(point(1.0), x), cython.cast(Index, -p.lo))
    if p.lo == 0.5 and p.hi == 0.5:
        return root(x)
    low, high = (x.lo, x.hi) if p.lo >= 0 else (x.hi, x.lo)
    return interval(
        pow_down(low, p.lo if low >= 1 else p.hi), pow_up(high, p.hi if high >= 1 else p.lo)
    )


def power(x: Interval, p: Interval) -> Interval:
    if p.lo == 2 and p.hi == 2:
        return square(x)
    if not is_whole(p):
        return positive_power(x, p)
    if not is_odd(p):
        return positive_power(absolute(x), p)
    return hull(positive_power(x, p), neg(positive_power(neg(x), p)))


def power_inverse(x: Interval, p: Interval, y: Interval) -> Interval:
    """Narrows x to the points whose power can lie in y."""
    if contains(p, 0.0):
        return x
    roots = positive_root(y, p)
    if not is_whole(p):
        return meet(x, roots)
    mirrored = positive_root(neg(y), p) if is_odd(p) else roots
    return hull(meet(x, roots), meet(x, neg(mirrored)))


@cython.cfunc
@cython.exceptval(check=False)
def positive_root(y: Interval, p: Interval) -> Interval:
    if y.lo <= 0 and y.hi == INF:
        return nonnegative()
    roots = positive_power(y, div(point(1.0), p))
    if is_whole(p) and 2 < p.lo <= 64 and not is_empty(roots):
        count = cython.cast(Index, p.lo)
        return interval(exact_root(roots.lo, y.lo, count), exact_root(roots.hi, y.hi, count))
    return roots


@cython.cfunc
@cython.exceptval(check=False)
def exact_root(near: float, y: float, count: Index) -> float:
    """The root of y, if that is a short number beside `near`, and else `near`.

    So x^3 >= 27 keeps x on its side of a pole at 3.
    """
    rounded = cython.cast(cython.double, cython.cast(cython.float, near))
    if not abs(rounded - near) < 1e-13 * near:
        return near
    raised = by_squaring(point(rounded), count)
    return rounded if raised.lo == y and raised.hi == y else near


def power_decoration(x: Interval, p: Interval) -> Index:
    if x.lo > 0 or (is_whole(p) and (p.lo >= 0 or x.hi < 0)):
        return SMOOTH
    if x.lo == 0 and p.lo > 0:
        return SMOOTH if p.lo > 2 else CONTINUOUS
    return PARTIAL


@cython.cfunc
@cython.exceptval(check=False)
def variable_power(x: Interval, y: Interval) -> Interval:
    """x ** y over the nonnegative part of x."""
    result = empty()
    if y.hi >= 0:
        result = positive_power(x, meet(y, nonnegative()))
    if y.lo < 0 and x.hi > 0:
        result = hull(result, positive_power(x, meet(y, neg(nonnegative()))))
    if is_zero(x) and y.hi > 0:
        return interval(0.0, 1.0 if y.lo <= 0 else 0.0)
    return result


def general_power(x: Interval, y: Interval) -> Interval:
    """x ** y. A negative base counts wherever y holds an integer."""
    if is_whole(y):
        return power(x, y)
    result = variable_power(x, y)
    if x.lo < 0 and ceil(y.lo) <= y.hi:
        size = variable_power(neg(x), y)
        result = hull(result, hull(size, neg(size)))
    return result
