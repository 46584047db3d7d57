"""Linear estimators of single nodes: McCormick's, tangents, secants, and lines under curves.

A node always adds the same number of rows, so a parent's basis fits its children. `sign` is 1 for
an underestimator and -1 for an overestimator.
"""

import cython
from cython.cimports.galbb.interval import codes as c
from cython.cimports.galbb.interval.arithmetic import (
    INF,
    Index,
    Interval,
    Intervals,
    Vector,
    add,
    clamp,
    contains,
    entire,
    finite,
    hull,
    interval,
    is_bounded,
    is_empty,
    is_zero,
    least,
    magnitude,
    midpoint,
    most,
    mul,
    neg,
    point,
    scale,
    sub,
    width,
)
from cython.cimports.galbb.interval.binary import binary, partial
from cython.cimports.galbb.interval.elementary import bend, slope, unary, unary_decoration
from cython.cimports.galbb.relaxation.lp.rows import ABOVE, BELOW, Rows
from cython.cimports.galbb.tape.curve import Curve
from cython.cimports.galbb.tape.tape import Tape
from cython.cimports.libc.math import fabs, floor

# Farther out, the secant of two neighbouring integers is mostly rounding error.
FAR = cython.declare(cython.double, 1e6)


def relax_node(
    rows: Rows, k: Index, root: Intervals, ranges: Intervals, guess: Vector, best: Vector
) -> cython.int:
    """Adds node k's rows. Tangents touch at the ends, and at the node values `guess` and `best`."""
    tape: Tape = rows.tape
    op, e = tape.op[k], tape.first[k]
    if not rows.has_irregular and op in (c.POW, c.ATAN2, c.IF_ELSE):
        return 0
    if op in (c.POW, c.ATAN2):
        return mean_value_band(rows, k, ranges)
    if op == c.IF_ELSE:
        return chosen_branch(rows, k, ranges)
    sign: Index
    for sign in range(1, -2, -2):
        if not rows.needs[k] & (BELOW if sign > 0 else ABOVE):
            continue
        if op in (c.MUL, c.DIV):
            mccormick(rows, k, sign, ranges)
        elif op in (c.MIN, c.MAX):
            extremum(rows, k, sign, ranges)
        elif c.POWER <= op < c.FLOOR and not is_operator_curve(rows, k):
            a = tape.arg[e]
            if sign * bend(op, root[a], tape.constant[k]) < 0:
                estimator(rows, k, sign, ranges[a], 0.0)
            else:
                estimators(rows, k, a, sign, ranges[a], guess, best, False)
        if has_own_curve(rows, k):
            a = rows.system.base[k]
            estimators(rows, k, a, sign, ranges[a], guess, best, True)
    return 0


def has_own_curve(rows: Rows, k: Index) -> cython.bint:
    """Whether node k's Curve says more than the rows of the nodes below it."""
    if rows.system.curves[k] is None:
        return False
    tape: Tape = rows.tape
    base = rows.system.base[k]
    others: Index = 0
    for e in range(tape.first[k], tape.first[k + 1]):
        a = tape.arg[e]
        is_simple: cython.bint = tape.op[a] >= c.POWER and tape.arg[tape.first[a]] == base
        others += 0 if a == base else 1 if is_simple else 2
    return tape.op[k] != c.SUM or others > 1


@cython.cfunc
@cython.exceptval(check=False)
def is_operator_curve(rows: Rows, k: Index) -> cython.bint:
    return rows.system.base[k] == rows.tape.arg[rows.tape.first[k]]


@cython.cfunc
def estimators(
    rows: Rows,
    k: Index,
    a: Index,
    sign: Index,
    x: Interval,
    guess: Vector,
    best: Vector,
    on_curve: cython.bint,
) -> cython.int:
    """Four lines, at points that are spread over x."""
    near = clamp(guess[a], x) if finite(guess[a]) else midpoint(x)
    # Far-off tangents are huge and of no use, so the ends are brought in on wide ranges.
    reach = 10 * (1 + fabs(near))
    lo, hi = most(x.lo, near - reach), least(x.hi, near + reach)
    other = best[a] if best != cython.NULL and contains(x, best[a]) else near
    if fabs(other - near) <= 1e-3 * (hi - lo):
        near, other = other, 0.5 * (near + (lo if near - lo > hi - near else hi))
    slot: Index
    for slot in range(4):
        t = lo if slot == 0 else hi if slot == 1 else near if slot == 2 else other
        if on_curve:
            curve_line(rows, k, sign, x, t if slot > 1 else 0.9 * t + 0.05 * (lo + hi))
        else:
            estimator(rows, k, sign, x, t)
    return 0


@cython.cfunc
def close_line(
    rows: Rows, k: Index, sign: Index, a: Index, gradient: Interval, intercept: float
) -> cython.int:
    """The row sign * node k >= gradient * node a + intercept."""
    if not (finite(intercept) and is_bounded(gradient)):
        return rows.close(entire(), k)
    rows.add(k, point(sign))
    rows.add(a, neg(gradient))
    return rows.close(interval(intercept, INF), k)


def curve_line(rows: Rows, k: Index, sign: Index, x: Interval, t: float) -> cython.int:
    curve: Curve = rows.system.curves[k]
    rows.work -= curve.work
    line = curve.line(x, sign, clamp(t, x))
    rows.work += curve.work
    return close_proven_line(rows, k, sign, rows.system.base[k], line.lo, line.hi)


@cython.cfunc
def close_proven_line(
    rows: Rows, k: Index, sign: Index, a: Index, gradient: float, intercept: float
) -> cython.int:
    if rows.reasons is not None:
        rows.reasons[rows.count] = ("line", k, sign, a, gradient, intercept), (2 * a, 2 * a + 1)
    return close_line(rows, k, sign, a, point(gradient), intercept)


def estimator(rows: Rows, k: Index, sign: Index, x: Interval, t: float) -> cython.int:
    """A line for a unary node: its tangent at t where it is convex, its secant where concave."""
    tape: Tape = rows.tape
    op, p, a = tape.op[k], tape.constant[k], tape.arg[tape.first[k]]
    shape = sign * bend(op, x, p)
    if shape > 0 and whole_secant(rows, k, sign, x, t):
        return 0
    if shape > 0:
        if unary_decoration(op, point(t), p) < c.SMOOTH:
            # There is no tangent at a kink or at the edge of the domain.
            t = clamp(t + 1e-3 * least(width(x), 1.0) * (1 if t < x.hi else -1), x)
        y = unary(op, point(t), p)
        if not is_empty(y) and unary_decoration(op, point(t), p) == c.SMOOTH:
            gradient = scale(sign, slope(op, point(t), p))
            if rows.reasons is not None:
                facts = () if bend(op, entire(), p) else (2 * a, 2 * a + 1)
                rows.reasons[rows.count] = ("tangent", k, sign, ((a, t),)), facts
            return close_line(
                rows, k, sign, a, gradient, sub(scale(sign, y), scale(t, gradient)).lo
            )
    elif shape < 0 and is_bounded(x):
        left, right = unary(op, point(x.lo), p), unary(op, point(x.hi), p)
        if not (is_empty(left) or is_empty(right)):
            left, right = scale(sign, left), scale(sign, right)
            chord = (right.lo - left.lo) / (x.hi - x.lo) if x.lo < x.hi else 0.0
            if finite(chord):
                intercept = least(
                    sub(left, scale(chord, point(x.lo))).lo,
                    sub(right, scale(chord, point(x.hi))).lo,
                )
                return close_proven_line(rows, k, sign, a, chord, intercept)
    return rows.close(entire(), k)


def is_on_lattice(rows: Rows, a: Index) -> cython.bint:
    """Whether node a has whole values, or is affine in one node that has."""
    tape: Tape = rows.tape
    is_affine: cython.bint = tape.op[a] == c.SUM and tape.first[a + 1] == tape.first[a] + 1
    return rows.system.grain[tape.arg[tape.first[a]] if is_affine else a] == 1


@cython.cfunc
def whole_secant(rows: Rows, k: Index, sign: Index, x: Interval, t: float) -> cython.bint:
    """At all whole numbers, a convex function lies above the secant of any two neighbours.

    False, with no row, unless node k's argument `is_on_lattice`.
    """
    tape: Tape = rows.tape
    op, p, a = tape.op[k], tape.constant[k], tape.arg[tape.first[k]]
    if not (is_on_lattice(rows, a) and x.lo < x.hi):
        return False
    origin, unit = point(0.0), point(1.0)
    if tape.op[a] == c.SUM and tape.first[a + 1] == tape.first[a] + 1:
        origin, unit, a = tape.constant[a], tape.coefficient[tape.first[a]], tape.arg[tape.first[a]]
    inset = 0.25 * magnitude(unit)
    whole = floor((clamp(t, interval(x.lo + inset, x.hi - inset)) - origin.lo) / unit.lo)
    if not fabs(whole) < FAR:
        return False
    u, v = add(origin, scale(whole, unit)), add(origin, scale(whole + 1, unit))
    span = hull(x, hull(u, v))
    if sign * bend(op, span, p) <= 0:
        return False
    if min(unary_decoration(op, u, p), unary_decoration(op, v, p)) < c.CONTINUOUS:
        return False
    y = scale(sign, unary(op, u, p))
    gradient = sub(scale(sign, unary(op, v, p)), y)
    if rows.reasons is not None:
        inner = tape.arg[tape.first[k]]
        facts = () if bend(op, entire(), p) else (2 * inner, 2 * inner + 1)
        rows.reasons[rows.count] = ("secant", k, sign, a, whole), facts
    close_line(rows, k, sign, a, gradient, sub(y, scale(whole, gradient)).lo)
    return True


@cython.cfunc
def mccormick(rows: Rows, k: Index, sign: Index, ranges: Intervals) -> cython.int:
    """sign * (u - corner_u) * (v - corner_v) >= 0 at two corners. A quotient is a product too."""
    tape: Tape = rows.tape
    u, v, product = tape.arg[tape.first[k]], tape.arg[tape.first[k] + 1], k
    if tape.op[k] == c.DIV:
        u, product = k, u
        sign = -sign if ranges[v].lo >= 0 else sign
    corner: Index
    for corner in range(2):
        at_u = ranges[u].hi if corner else ranges[u].lo
        at_v = ranges[v].hi if corner == (sign > 0) else ranges[v].lo
        if finite(at_u) and finite(at_v):
            if rows.reasons is not None:
                side: Index = corner == (sign > 0)
                cut = ("product", k, 1 - 2 * corner, at_u, 1 - 2 * side, at_v)
                rows.reasons[rows.count] = cut, (2 * u + corner, 2 * v + side)
            rows.add(product, point(sign))
            rows.add(u, point(-sign * at_v))
            rows.add(v, point(-sign * at_u))
            rows.close(interval(scale(-sign * at_u, point(at_v)).lo, INF), k)
        else:
            rows.close(entire(), k)
    return 0


@cython.cfunc
def extremum(rows: Rows, k: Index, sign: Index, ranges: Intervals) -> cython.int:
    """A maximum lies above both arguments, and below b plus the secant of max(a - b, 0)."""
    tape: Tape = rows.tape
    a, b = tape.arg[tape.first[k]], tape.arg[tape.first[k] + 1]
    if (sign > 0) == (tape.op[k] == c.MAX):
        if rows.reasons is not None:
            rows.reasons[rows.count] = ("extremum", k, a), ()
            rows.reasons[rows.count + 1] = ("extremum", k, b), ()
        close_line(rows, k, sign, a, point(sign), 0.0)
        return close_line(rows, k, sign, b, point(sign), 0.0)
    if not rows.has_irregular:
        return 0
    d = scale(-sign, sub(ranges[a], ranges[b]))
    share = 1.0 if d.lo >= 0 or d.hi == INF else 0.0 if d.hi <= 0 else d.hi / (d.hi - d.lo)
    # max(d, 0) - share * d is the larger of (1 - share) * d and -share * d.
    excess = most(mul(sub(point(1.0), point(share)), d).hi, scale(-share, d).hi)
    if not finite(excess):
        return rows.close(entire(), k)
    rows.add(k, point(sign))
    rows.add(a, point(-sign * share))
    rows.add(b, scale(-sign, sub(point(1.0), point(share))))
    return rows.close(interval(-excess, INF), k)


@cython.cfunc
def mean_value_band(rows: Rows, k: Index, ranges: Intervals) -> cython.int:
    """A binary node lies within its mean-value form's distance of a plane."""
    tape: Tape = rows.tape
    e = tape.first[k]
    x, y = ranges[tape.arg[e]], ranges[tape.arg[e + 1]]
    if tape.decorate(k, ranges) < c.CONTINUOUS or not (is_bounded(x) and is_bounded(y)):
        return rows.close(entire(), k)
    z = binary(tape.op[k], x, y)
    band = binary(tape.op[k], point(midpoint(x)), point(midpoint(y)))
    side: Index
    for side in range(2):
        u = y if side else x
        slopes = partial(tape.op[k], side, x, y, z)
        weight = midpoint(slopes) if magnitude(slopes) < 1e100 else 0.0
        rows.add(tape.arg[e + side], point(-weight))
        drift = mul(sub(slopes, point(weight)), sub(u, point(midpoint(u))))
        band = add(sub(band, scale(weight, point(midpoint(u)))), drift)
    rows.add(k, point(1.0))
    return rows.close(band, k)


@cython.cfunc
def chosen_branch(rows: Rows, k: Index, ranges: Intervals) -> cython.int:
    tape: Tape = rows.tape
    test = ranges[tape.arg[tape.first[k]]]
    branch = tape.arg[tape.first[k] + (2 if is_zero(test) else 1)]
    if not tape.required[branch] or (contains(test, 0.0) and not is_zero(test)):
        return rows.close(entire(), k)
    rows.add(k, point(1.0))
    rows.add(branch, point(-1.0))
    return rows.close(point(0.0), k)
