"""Forward-backward propagation over the DAG (HC4, or FBBT), with the objective cut."""

import cython
from cython.cimports.galbb.domain.domain import Domain
from cython.cimports.galbb.interval import codes as c
from cython.cimports.galbb.interval.arithmetic import (
    INF,
    Index,
    Interval,
    add,
    add_down,
    add_up,
    contains,
    div,
    empty,
    entire,
    factor,
    interval,
    is_empty,
    is_subset,
    is_zero,
    meet,
    mul,
    point,
    scale,
    square,
    sub,
)
from cython.cimports.galbb.interval.binary import binary_inverse
from cython.cimports.galbb.interval.bits import discard, first_from, insert, last_below
from cython.cimports.galbb.interval.elementary import inverse
from cython.cimports.galbb.interval.powers import power_inverse
from cython.cimports.galbb.proof.journal import BACKWARD, CURVE, FORWARD, GIVEN, OBJECTIVE
from cython.cimports.galbb.tape.curve import Curve
from cython.cimports.galbb.tape.tape import Tape
from cython.cimports.libc.math import fabs


def propagate(domain: Domain, sweeps: Index) -> cython.bint:
    """Runs towards a fixed point, visiting only nodes whose neighbours moved. False if empty."""
    tape: Tape = domain.tape
    stale, tight, words = domain.agenda.stale, domain.agenda.tight, domain.agenda.words
    objective = domain.system.objective
    domain.because(GIVEN, 0)
    if domain.lower == INF or not domain.narrow(objective, interval(-INF, domain.cutoff)):
        return False
    for _ in range(sweeps):
        if not domain.is_pending:
            break
        domain.work += 20 + 4 * words
        k = first_from(stale, words, tape.n)
        while k >= 0:
            if not forward(domain, tape, k):
                return False
            k = first_from(stale, words, k + 1)
        domain.is_pending = False
        k = last_below(tight, tape.size)
        while k >= tape.n:
            discard(tight, k)
            if tape.required[k] and not backward(domain, tape, k):
                return False
            k = last_below(tight, k)
    domain.because(OBJECTIVE, 0)
    return domain.raise_lower(domain.ranges[objective].lo)


@cython.cfunc
@cython.exceptval(check=False)
def forward(domain: Domain, tape: Tape, k: Index) -> cython.bint:
    domain.work += 14 + 8 * (tape.first[k + 1] - tape.first[k])
    discard(domain.agenda.stale, k)
    y = tape.enclose(k, domain.ranges)
    domain.because(FORWARD, k)
    if not tape.required[k]:
        if domain.journal is not None:
            domain.journal.changed(k, entire(), y)
        # It may be undefined at points that matter, so it may be empty, and it narrows nothing.
        domain.overwrite(k, y)
        domain.notify(k)
        return True
    if domain.system.base[k] >= 0 and not is_empty(y):
        sharper = enclose_univariate(domain, tape, k)
        if not is_subset(y, sharper):
            domain.because(CURVE, k)
            y = meet(y, sharper)
    if not domain.narrow(k, y):
        return False
    if not is_subset(y, domain.ranges[k]) or tape.decorate(k, domain.ranges) == c.PARTIAL:
        insert(domain.agenda.tight, k)
    else:
        discard(domain.agenda.tight, k)
    return True


@cython.cfunc
@cython.exceptval(check=False)
def backward(domain: Domain, tape: Tape, k: Index) -> cython.bint:
    op, e, z = tape.op[k], tape.first[k], domain.ranges[k]
    domain.work += 20 + 12 * (tape.first[k + 1] - e)
    if domain.system.base[k] >= 0 and not invert_univariate(domain, tape, k):
        return False
    domain.because(BACKWARD, k)
    if op <= c.SUM:
        return invert_sum(domain, tape, k)
    if not domain.inverts_jumps and op in (c.ATAN2, c.LT, c.LE, c.EQ, c.IF_ELSE, c.FLOOR, c.CEIL):
        return True
    a = tape.arg[e]
    x = domain.ranges[a]
    if op >= c.POWER:
        return domain.narrow(a, inverse(op, x, tape.constant[k], z))
    if op == c.IF_ELSE:
        return invert_choice(domain, tape, k)
    b = tape.arg[e + 1]
    y = domain.ranges[b]
    binary_inverse(op, cython.address(x), cython.address(y), z)
    if not domain.narrow(a, x):
        return False
    domain.because(BACKWARD, k)
    return domain.narrow(b, y)


@cython.cfunc
@cython.exceptval(check=False)
def invert_sum(domain: Domain, tape: Tape, k: Index) -> cython.bint:
    """Each term lies in the sum's range less the others.

    The largest end on either side stays out of the total. Taking it off again would lose all
    digits of the others, or subtract infinities.
    """
    z, rest, largest = domain.ranges[k], tape.constant[k], point(0.0)
    lowest: Index = -1
    highest: Index = -1
    for e in range(tape.first[k], tape.first[k + 1]):
        term = mul(tape.coefficient[e], domain.ranges[tape.arg[e]])
        if fabs(term.lo) > fabs(largest.lo):
            lowest, largest.lo, term.lo = e, term.lo, largest.lo
        if fabs(term.hi) > fabs(largest.hi):
            highest, largest.hi, term.hi = e, term.hi, largest.hi
        rest = add(rest, term)
    left = sub(z, rest)
    if left.hi == INF and left.lo == -INF:
        return True
    headroom, legroom = add_up(left.hi, -largest.lo), add_up(largest.hi, -left.lo)
    for e in range(tape.first[k], tape.first[k + 1]):
        a = tape.arg[e]
        term = mul(tape.coefficient[e], domain.ranges[a])
        allowed = interval(left.lo if e == highest else -INF, left.hi if e == lowest else INF)
        if e != lowest and headroom < INF:
            allowed.hi = add_up(headroom, term.lo)
        if e != highest and legroom < INF:
            allowed.lo = add_down(term.hi, -legroom)
        if is_empty(allowed):
            return domain.narrow(a, allowed)
        if not is_subset(term, allowed):
            if not domain.narrow(a, factor(entire(), tape.coefficient[e], allowed)):
                return False
    return True


@cython.cfunc
@cython.exceptval(check=False)
def invert_choice(domain: Domain, tape: Tape, k: Index) -> cython.bint:
    e, z = tape.first[k], domain.ranges[k]
    test, then, otherwise = tape.arg[e], tape.arg[e + 1], tape.arg[e + 2]
    if is_empty(meet(z, domain.ranges[then])) and not domain.narrow(test, point(0.0)):
        return False
    if is_empty(meet(z, domain.ranges[otherwise])) and c.LT <= tape.op[test] <= c.EQ:
        if not domain.narrow(test, point(1.0)):
            return False
    x = domain.ranges[test]
    chosen = otherwise if is_zero(x) else -1 if contains(x, 0.0) else then
    return chosen < 0 or not tape.required[chosen] or domain.narrow(chosen, z)


@cython.cfunc
@cython.exceptval(check=False)
def vertex(tape: Tape, k: Index) -> Interval:
    """h in c + b * x + a * x^2 = a * (x + h)^2 + c - a * h^2; empty if a may be 0."""
    a = tape.coefficient[tape.first[k] + 1]
    return empty() if contains(a, 0.0) else div(tape.coefficient[tape.first[k]], scale(2.0, a))


@cython.cfunc
@cython.exceptval(check=False)
def enclose_univariate(domain: Domain, tape: Tape, k: Index) -> Interval:
    x = domain.ranges[domain.system.base[k]]
    curve: Curve = domain.system.curves[k]
    if curve is not None:
        if tape.op[k] >= c.POWER and tape.arg[tape.first[k]] == domain.system.base[k]:
            return entire()  # a single operator's enclosure is exact already
        domain.work -= curve.work
        y = curve.enclose(x)
        domain.work += curve.work
        return y
    h = vertex(tape, k)
    if is_empty(h):
        return entire()
    a = tape.coefficient[tape.first[k] + 1]
    return add(mul(a, sub(square(add(x, h)), square(h))), tape.constant[k])


@cython.cfunc
@cython.exceptval(check=False)
def invert_univariate(domain: Domain, tape: Tape, k: Index) -> cython.bint:
    base = domain.system.base[k]
    x, z = domain.ranges[base], domain.ranges[k]
    domain.because(CURVE, k)
    curve: Curve = domain.system.curves[k]
    if curve is not None:
        if tape.op[k] >= c.POWER and tape.arg[tape.first[k]] == base:
            return True
        domain.work -= curve.work
        x = curve.narrow(x, z)
        domain.work += curve.work
        return domain.narrow(base, x)
    h = vertex(tape, k)
    if is_empty(h):
        return True
    squared = add(div(sub(z, tape.constant[k]), tape.coefficient[tape.first[k] + 1]), square(h))
    shifted = power_inverse(add(x, h), point(2.0), squared)
    return domain.narrow(base, shifted if is_empty(shifted) else sub(shifted, h))
