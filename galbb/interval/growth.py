"""Intervals whose ends are terms c T^p, and hold for every T of at least 2^k, with k >= 0.

Ordinary intervals make infinity less infinity of x^4 - x^3. These know which of the two wins.
"""

import cython
from cython.cimports.galbb.interval.arithmetic import (
    INF,
    Interval,
    add_down,
    add_up,
    contains,
    div,
    entire,
    finite,
    least,
    most,
    mul,
    mul_down,
    nonnegative,
    point,
)
from cython.cimports.galbb.interval.codes import EXP, LOG
from cython.cimports.galbb.interval.elementary import unary
from cython.cimports.galbb.interval.growth import (
    Growth,
    Term,
    between,
    negated,
    opposite,
    steady,
    term,
)
from cython.cimports.galbb.interval.powers import is_odd, is_whole, power
from cython.cimports.libc.math import floor, ldexp

# Of two terms of one order, one is sharper only if its coefficient is by this share.
GAIN = cython.declare(cython.double, 0.02)
# A higher order is of no use, and would overflow in the end.
MAX_ORDER = cython.declare(cython.double, 1e3)
# exp outgrows every power, and is taken as one of this order. A higher one's factor is too small.
STEEPEST = cython.declare(cython.double, 40.0)
BELOW_E = cython.declare(cython.double, 2.718)


def outgrows(a: Term, b: Term) -> cython.bint:
    """Whether a is clearly above b, once T is large enough."""
    if not (-MAX_ORDER < a.p < MAX_ORDER and -MAX_ORDER < b.p < MAX_ORDER):
        return False
    if not (a.c * b.c > 0 and finite(a.c) and finite(b.c)):
        return a.c > b.c
    if -1e-9 < a.p - b.p < 1e-9:
        return a.c > b.c * (1 + GAIN if b.c > 0 else 1 - GAIN)
    return (a.p > b.p) == (a.c > 0)


def sharper(x: Growth, y: Growth) -> Growth:
    """The ends of x, except where those of y are clearly better."""
    return between(y.lo if outgrows(y.lo, x.lo) else x.lo, y.hi if outgrows(x.hi, y.hi) else x.hi)


def is_void(x: Growth, k: float) -> cython.bint:
    return lower_sum(x.lo, opposite(x.hi), k).c > 0


def plus(x: Growth, y: Growth, k: float) -> Growth:
    return between(lower_sum(x.lo, y.lo, k), opposite(lower_sum(opposite(x.hi), opposite(y.hi), k)))


def times(x: Growth, y: Growth, k: float) -> Growth:
    return between(least_product(x, y, k), opposite(least_product(negated(x), y, k)))


def over(z: Growth, y: Growth, k: float) -> Growth:
    """Any x with x y = z."""
    is_nonzero: cython.bint = y.lo.c > 0 or y.hi.c < 0 or z.lo.c > 0 or z.hi.c < 0
    return times(z, raised(y, point(-1.0), k), k) if is_nonzero else steady(entire())


def raised(x: Growth, q: Interval, k: float) -> Growth:
    if contains(q, 0.0):
        return steady(entire())
    above = positive_growth(x, q)
    if x.lo.c >= 0 or not is_whole(q):
        return above
    below = positive_growth(negated(x), q)
    below = negated(below) if is_odd(q) else below
    return below if x.hi.c <= 0 else union(below, above, k)


def rooted(x: Growth, q: Interval, y: Growth, k: float) -> Growth:
    """Narrows x, given that its power q lies in y."""
    if contains(q, 0.0):
        return x
    inverse = div(point(1.0), q)
    above = sharper(x, positive_growth(y, inverse))
    if not is_whole(q):
        return above
    mirrored = negated(y) if is_odd(q) else y
    below = sharper(x, negated(positive_growth(mirrored, inverse)))
    if mirrored.hi.c < 0 or is_void(below, k):
        return above
    return below if y.hi.c < 0 or is_void(above, k) else union(below, above, k)


def exponential(x: Growth, k: float) -> Growth:
    reciprocal = between(below_exponential(opposite(x.hi), k), term(INF, 0.0))
    return between(below_exponential(x.lo, k), positive_growth(reciprocal, point(-1.0)).hi)


def logarithm(x: Growth, k: float) -> Growth:
    """Over the positive part of x. log T is at least k log 2, and at most q T^(1/q) / e."""
    log_t = between(
        term(mul_down(k, unary(LOG, point(2.0), point(0.0)).lo), 0.0),
        term(div(point(STEEPEST), point(BELOW_E)).hi, div(point(1.0), point(STEEPEST)).hi),
    )
    y = steady(entire())
    if 0 < x.lo.c < INF:
        y.lo = logarithm_of_term(x.lo, log_t, k).lo
    if 0 < x.hi.c < INF:
        y.hi = logarithm_of_term(x.hi, log_t, k).hi
    return y


@cython.cfunc
@cython.exceptval(check=False)
def logarithm_of_term(a: Term, log_t: Growth, k: float) -> Growth:
    return plus(steady(unary(LOG, point(a.c), point(0.0))), times(steady(point(a.p)), log_t, k), k)


@cython.cfunc
@cython.exceptval(check=False)
def below_exponential(a: Term, k: float) -> Term:
    """exp(u) >= (e u / q)^q for any q > 0, with equality at u = q."""
    if not finite(a.c) or (a.c < 0 and a.p > 0):
        return term(0.0, 0.0)
    if a.c <= 0 or a.p <= 0:
        least_value = a.c if a.p == 0 else least(a.c, 0.0)
        return term(unary(EXP, point(least_value), point(0.0)).lo, 0.0)
    q = point(most(least(rebased(a, 0.0, k), STEEPEST), 1.0))
    base = div(mul(point(BELOW_E), point(a.c)), q)
    return term(power(base, q).lo, mul_down(a.p, q.lo))


@cython.cfunc
@cython.exceptval(check=False)
def positive_growth(x: Growth, q: Interval) -> Growth:
    """x^q over the nonnegative part of x."""
    y = steady(nonnegative())
    small, large = (x.lo, x.hi) if q.lo > 0 else (x.hi, x.lo)
    if 0 < small.c < INF:
        y.lo = term(power(point(small.c), q).lo, mul(point(small.p), q).lo)
    if 0 < large.c < INF:
        y.hi = term(power(point(large.c), q).hi, mul(point(large.p), q).hi)
    elif large.c <= 0 and q.lo > 0:
        y.hi = term(0.0, 0.0)
    return y


@cython.cfunc
@cython.exceptval(check=False)
def union(x: Growth, y: Growth, k: float) -> Growth:
    return between(lowest(x.lo, y.lo, k), opposite(lowest(opposite(x.hi), opposite(y.hi), k)))


@cython.cfunc
@cython.exceptval(check=False)
def least_product(x: Growth, y: Growth, k: float) -> Term:
    first = lowest(lower_product(x.lo, y.lo), lower_product(x.lo, y.hi), k)
    return lowest(first, lowest(lower_product(x.hi, y.lo), lower_product(x.hi, y.hi), k), k)


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def lower_product(a: Term, b: Term) -> Term:
    c = mul_down(a.c, b.c)
    if c > 0 and not (finite(a.c) and finite(b.c)):
        return term(INF, 0.0)
    return term(c, add_down(a.p, b.p) if c > 0 else add_up(a.p, b.p))


@cython.cfunc
@cython.exceptval(check=False)
def lower_sum(a: Term, b: Term, k: float) -> Term:
    if a.c == 0 or b.c == -INF:
        return b
    if b.c == 0 or a.c == -INF:
        return a
    p = most(a.p, b.p)
    return term(add_down(rebased(a, p, k), rebased(b, p, k)), p)


@cython.cfunc
@cython.exceptval(check=False)
def lowest(a: Term, b: Term, k: float) -> Term:
    """A term below both."""
    if (a.c > 0) != (b.c > 0) or a.c == 0 or b.c == 0 or not (finite(a.c) and finite(b.c)):
        return a if a.c < b.c else b
    p = least(a.p, b.p) if a.c > 0 else most(a.p, b.p)
    return term(least(rebased(a, p, k), rebased(b, p, k)), p)


@cython.cfunc
@cython.exceptval(check=False)
def rebased(a: Term, p: float, k: float) -> float:
    """A c with c T^p below a. Only a positive a may be of a higher order than p."""
    if a.p == p:
        return a.c
    apart = add_down(a.p, -p) if a.p > p else add_down(p, -a.p)
    factor = ldexp(1.0, cython.cast(cython.int, floor(least(mul_down(k, apart), 500.0))))
    if a.p > p:
        return mul_down(a.c, factor)
    return mul_down(a.c, 1 / factor) if a.c < 0 else 0.0
