"""The Taylor coefficients of the unary operators, over intervals."""

import cython
from cython.cimports.galbb.interval import codes as c
from cython.cimports.galbb.interval.arithmetic import (
    Index,
    Interval,
    Intervals,
    add,
    div,
    is_zero,
    mul,
    neg,
    point,
    square,
    sub,
)
from cython.cimports.galbb.interval.elementary import unary, unary_decoration
from cython.cimports.galbb.interval.powers import is_whole, power


def series(op: Index, x: Interval, p: Interval, order: Index, terms: Intervals) -> cython.bint:
    """Encloses f^(k) / k! on x in terms[k], up to `order`. False if there is no rule for that."""
    if op == c.SQRT:
        op, p = c.POWER, point(0.5)
    # A power such as x^2.5 is SMOOTH at 0, but only to the second order.
    is_inside: cython.bint = op != c.POWER or is_whole(p) or x.lo > 0
    # Beyond this, p - k may be rounded, and a negative x then has no power.
    if (
        not is_inside
        or (op == c.POWER and not -1e15 < p.lo < 1e15)
        or unary_decoration(op, x, p) < c.SMOOTH
    ):
        return False
    terms[0] = unary(op, x, p)
    k: Index
    if op == c.POWER:
        binomial = point(1.0)
        for k in range(1, order + 1):
            binomial = div(mul(binomial, sub(p, point(k - 1))), point(k))
            terms[k] = binomial if is_zero(binomial) else mul(binomial, power(x, sub(p, point(k))))
    elif op == c.EXP:
        for k in range(1, order + 1):
            terms[k] = div(terms[k - 1], point(k))
    elif op in (c.LOG, c.LOG10, c.XLOGX):
        logarithm_series(op, x, order, terms)
    elif op in (c.SIN, c.COS, c.SINH, c.COSH):
        partner = c.SIN + c.COS - op if op <= c.COS else c.SINH + c.COSH - op
        terms[1] = neg(unary(partner, x, p)) if op == c.COS else unary(partner, x, p)
        for k in range(2, order + 1):
            terms[k] = div(terms[k - 2], point(-k * (k - 1) if op <= c.COS else k * (k - 1)))
    elif op in (c.TAN, c.TANH):
        tangent_series(1.0 if op == c.TAN else -1.0, order, terms)
    else:
        return False
    return True


@cython.cfunc
@cython.exceptval(check=False)
def logarithm_series(op: Index, x: Interval, order: Index, terms: Intervals) -> cython.void:
    ratio, term = div(point(-1.0), x), point(-1.0)
    if op == c.LOG10:
        term = div(term, unary(c.LOG, point(10.0), term))
    k: Index
    for k in range(1, order + 1):
        if op != c.XLOGX:
            term = mul(term, ratio)
            terms[k] = div(term, point(k))
        elif k == 1:
            terms[k] = add(unary(c.LOG, x, term), point(1.0))
        else:
            term = mul(term, ratio)
            terms[k] = div(term, point(k * (k - 1)))


@cython.cfunc
@cython.exceptval(check=False)
def tangent_series(sign: float, order: Index, terms: Intervals) -> cython.void:
    """From y' = 1 + sign * y^2."""
    k: Index
    for k in range(order):
        total = point(sign if k == 0 else 0.0)
        for i in range(k + 1):
            total = add(total, square(terms[i]) if 2 * i == k else mul(terms[i], terms[k - i]))
        terms[k + 1] = div(total, point(sign * (k + 1)))
