"""Quadratics on a box: a rough minimizer of a convex one, and rigorous facts on a parabola."""

import cython
from cython.cimports.galbb.bounds.alphabb.alpha import cholesky
from cython.cimports.galbb.interval.arithmetic import (
    INF,
    Index,
    Indices,
    Interval,
    Intervals,
    Vector,
    add,
    clamp,
    div,
    empty,
    factor,
    finite,
    hull,
    interval,
    is_empty,
    least,
    meet,
    mul,
    neg,
    nonnegative,
    point,
    root,
    scale,
    square,
    sub,
)
from cython.cimports.libc.math import fabs


def minimize_quadratic(
    n: Index,
    matrix: Vector,
    linear: Vector,
    box: Intervals,
    t: Vector,
    scratch: Vector,
    free: Indices,
) -> float:
    """Moves t towards the minimum of linear' t + t' matrix t / 2, by an active-set method.

    `scratch` holds n (n + 2) numbers. Returns the work done.
    """
    gradient, step, factors = scratch, scratch + n, scratch + 2 * n
    work = 0.0
    may_release = True
    for _ in range(min(2 * n + 2, 24)):
        count: Index = 0
        for i in range(n):
            gradient[i] = linear[i]
            for j in range(n):
                gradient[i] += matrix[i * n + j] * t[j]
            held_low: cython.bint = t[i] <= box[i].lo and (gradient[i] >= 0 or not may_release)
            held_high: cython.bint = t[i] >= box[i].hi and (gradient[i] <= 0 or not may_release)
            if matrix[i * n + i] <= 0:
                end = box[i].lo if gradient[i] > 0 else box[i].hi
                t[i] = end if finite(end) and gradient[i] != 0 else t[i]
            elif not (held_low or held_high):
                free[count] = i
                count += 1
        for i in range(count):
            for j in range(i + 1):
                factors[i * count + j] = matrix[free[i] * n + free[j]]
            factors[i * count + i] *= 1 + 1e-12
        work += 2 * n * n + count * count * (count / 6.0 + 2)
        if not cholesky(count, factors):
            break
        for i in range(count):
            rest = -gradient[free[i]]
            for j in range(i):
                rest -= factors[i * count + j] * step[j]
            step[i] = rest / factors[i * count + i]
        length, stopper = 1.0, -1
        for i in range(count - 1, -1, -1):
            for j in range(i + 1, count):
                step[i] -= factors[j * count + i] * step[j]
            step[i] /= factors[i * count + i]
            room = (box[free[i]].hi if step[i] > 0 else box[free[i]].lo) - t[free[i]]
            if fabs(room) < length * fabs(step[i]):
                length, stopper = room / step[i], i
        moved = 0.0
        for i in range(count):
            j = free[i]
            if finite(step[i]):
                moved += fabs(length * step[i])
                t[j] = clamp(t[j] + length * step[i], box[j])
            if i == stopper:
                t[j] = box[j].hi if step[i] > 0 else box[j].lo
        if stopper < 0 and (count == n or (may_release and moved < 1e-9)):
            break
        may_release = stopper < 0
    return work


@cython.cfunc
@cython.exceptval(check=False)
def floor_on_right(slope: float, bend: float, x: Interval) -> float:
    """The least value of slope * t + bend * t^2 / 2 over the nonnegative part of x."""
    x = meet(x, nonnegative())
    if is_empty(x):
        return INF
    if bend > 0 and slope < 0 and finite(slope):
        vertex = div(point(-slope), point(bend))
        if not is_empty(meet(vertex, x)):
            return scale(0.5, scale(slope, vertex)).lo
    if x.hi == INF and (bend < 0 or slope == -INF or (bend == 0 and slope < 0)):
        return -INF
    return least(height(slope, bend, x.lo), height(slope, bend, x.hi) if x.hi < INF else INF)


@cython.cfunc
@cython.exceptval(check=False)
def height(slope: float, bend: float, t: float) -> float:
    return scale(t, add(interval(slope, INF), scale(0.5, scale(bend, point(t))))).lo


def parabola_floor(slope: Interval, bend: float, x: Interval) -> float:
    """A lower bound of slope * t + bend * t^2 / 2 on x."""
    return least(floor_on_right(slope.lo, bend, x), floor_on_right(-slope.hi, bend, neg(x)))


def parabola_below(slope: Interval, bend: float, x: Interval, ceiling: float) -> Interval:
    """Narrows x to the points where slope * t + bend * t^2 / 2 can be at most `ceiling`."""
    # The form t * (slope + bend * t / 2) stays accurate when the bend is slight.
    x = factor(x, add(slope, mul(scale(0.5, point(bend)), x)), interval(-INF, ceiling))
    if bend == 0 or is_empty(x):
        return x
    shift = div(slope, point(bend))
    distance = root(add(square(shift), div(scale(2.0, interval(-INF, ceiling)), point(bend))))
    if is_empty(distance):
        return empty()
    return hull(meet(x, sub(distance, shift)), meet(x, sub(neg(distance), shift)))
