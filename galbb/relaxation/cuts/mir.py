"""Mixed-integer rounding (MIR) of a combination of the LP's rows, in directed rounding.

Let sum of c v <= b hold, with all v >= 0, and let f be the fraction of b. Then

    sum of (floor(c) + max(frac(c) - f, 0) / (1 - f)) v over the whole v
    + sum of min(c, 0) / (1 - f) v over the others <= floor(b).

Each c may be rounded down and b up, as in Cook, Dash, Fukasawa and Goycoolea (2009). The bounds are
those of the root, so a cut holds wherever its rows do.
"""

import cython
from cython.cimports.galbb.interval.arithmetic import (
    INF,
    Index,
    Interval,
    add,
    add_down,
    add_up,
    div_down,
    div_up,
    finite,
    interval,
    is_zero,
    magnitude,
    midpoint,
    mul,
    point,
    scale,
    sub,
    width,
)
from cython.cimports.galbb.interval.memory import Arena
from cython.cimports.galbb.relaxation.cuts.implications import Case
from cython.cimports.galbb.relaxation.cuts.mir import Limit, Limits, Term, Terms
from cython.cimports.galbb.relaxation.cuts.pool import Pool
from cython.cimports.galbb.tape.grains import on_grain
from cython.cimports.libc.math import fabs, floor, sqrt

# The side's fraction has to be this far from 0 and from 1.
LEAST_FRACTION = cython.declare(cython.double, 0.01)
# A term that can move the cut by no more than this goes into its side.
SLIGHT = cython.declare(cython.double, 1e-7)
# A cut with a larger side, or a larger term in the LP's units, would upset the simplex method.
LARGEST = cython.declare(cython.double, 1e6)
# A cut has at most so many entries, and this share of the columns more.
LENGTH, DENSITY = cython.declare(Index, 40), cython.declare(cython.double, 0.15)
# A cut has to lie this far from the LP's point, in the LP's units.
LEAST_DISTANCE = cython.declare(cython.double, 1e-3)


@cython.final
@cython.cclass
class Combination:
    """The identity: sum of weight * (a row's terms) - sum of weight * (that row's value) = 0."""

    def __init__(self, pool: Pool) -> None:
        self.pool, self.rows, self.arena = pool, pool.rows, Arena()
        arena, n = self.arena, pool.rows.width
        self.sums, self.wholes = arena.intervals(n), arena.intervals(n)
        self.columns, self.is_listed = arena.indices(n), arena.indices(n)
        self.used, self.weights = arena.indices(n + 1), arena.vector(n + 1)
        self.limits = cython.cast(Limits, arena.allocate(2 * n * cython.sizeof(Limit)))
        self.terms = cython.cast(Terms, arena.allocate((2 * n + 1) * cython.sizeof(Term)))
        self.idle = cython.cast(Terms, arena.allocate((2 * n + 1) * cython.sizeof(Term)))
        self.switches = [None] * (2 * n)

    def clear(self) -> cython.void:
        for at in range(self.column_count):
            self.sums[self.columns[at]], self.is_listed[self.columns[at]] = point(0.0), False
        self.column_count = self.used_count = 0

    def add(self, i: Index, weight: float) -> cython.void:
        """It takes one row more than there are columns."""
        rows = self.rows
        if self.used_count > rows.width:
            return
        self.used[self.used_count], self.weights[self.used_count] = i, weight
        self.used_count += 1
        for e in range(rows.first[i], rows.first[i + 1]):
            j = rows.entry_column[e]
            enlist(self, j)
            self.sums[j] = add(self.sums[j], scale(weight, rows.entry[e]))
        self.pool.work += 20 + 10 * (rows.first[i + 1] - rows.first[i])

    def is_whole(self, j: Index) -> cython.bint:
        return self.rows.system.grain[self.rows.node[j]] == 1

    def distance(self, end: Index, may_switch: cython.bint) -> float:
        """From the LP's point to one end of a column, or to its variable bound there."""
        j, limit, at = end // 2, self.limits + end, self.pool.point
        x = self.pool.root[self.rows.node[j]]
        bound = x.hi if end & 1 else x.lo
        if may_switch and limit.binary >= 0:
            bound = limit.end + limit.slope * at[limit.binary]
        return bound - at[j] if end & 1 else at[j] - bound

    def measure(self, sign: float, may_switch: cython.bint) -> cython.bint:
        """Writes sign times the identity as `terms` and `side`. False if a bound is lacking."""
        self.count, self.idle_count, self.side = 0, 0, 0.0
        self.pool.work += 50 + 40 * (self.column_count + self.used_count)
        for at in range(self.column_count):
            self.wholes[self.columns[at]] = scale(sign, self.sums[self.columns[at]])
        for at in range(self.column_count):
            if not self.is_whole(self.columns[at]):
                measure_column(self, self.columns[at], may_switch)
        for at in range(self.column_count):
            if self.is_whole(self.columns[at]):
                measure_column(self, self.columns[at], False)
        for at in range(self.used_count):
            measure_row(self, self.used[at], -sign * self.weights[at])
        return finite(self.side)

    def complement(self, at: Index) -> cython.void:
        """Measures a whole term of finite span from its other end."""
        term = self.terms + at
        self.side = add_up(self.side, scale(-term.coefficient, point(term.span)).hi)
        term.end += term.sign * term.span
        term.sign, term.coefficient, term.value = (
            -term.sign,
            -term.coefficient,
            term.span - term.value,
        )

    def depth(self, unit: float) -> float:
        """About how far the cut of the terms over `unit` would lie from the LP's point."""
        side = self.side / unit
        part = side - floor(side)
        if not (LEAST_FRACTION < part < 1 - LEAST_FRACTION and fabs(side) < LARGEST):
            return 0.0
        excess, norm = -floor(side), 1e-300
        for at in range(self.count):
            c = rounded(self.terms[at].coefficient / unit, part, self.terms[at].is_whole)
            excess += c * self.terms[at].value
            norm += c * c
        self.pool.work += 20 + 10 * self.count
        return excess / sqrt(norm)

    def cut(self, unit: float) -> cython.bint:
        """Offers that cut. True if it is taken."""
        rows, side = self.rows, div_up(self.side, unit)
        part, top = add_up(side, -floor(side)), floor(side)
        if not (part == side - top and part < 1):
            return False
        constant = point(0.0)
        for at in range(self.count):
            term = self.terms + at
            c = rounded(div_down(term.coefficient, unit), part, term.is_whole)
            term.weight = 0.0
            if c < 0 and -c * term.span < SLIGHT:
                top = add_up(top, SLIGHT * 2)
            elif c < 0 or c * term.span > SLIGHT:
                constant = add(constant, scale(-c * term.sign, point(term.end)))
                add_term(self, term, c * term.sign)
                term.weight = c
        rows.close(sub(interval(-INF, top), constant), -1)
        dropped: list = []
        if is_wieldy(self, dropped):
            if rows.reasons is not None:
                rows.reasons[rows.count - 1] = reason(self, unit, side, dropped)
            return self.pool.offer()
        rows.truncate(rows.count - 1)
        return False


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def rounded(c: float, part: float, is_whole: cython.bint) -> float:
    """The cut's coefficient, rounded down."""
    if not is_whole:
        return div_down(c, add_down(1.0, -part)) if c < 0 else 0.0
    excess = add_down(add_down(c, -floor(c)), -part)
    return add_down(floor(c), div_down(excess, add_up(1.0, -part))) if excess > 0 else floor(c)


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def enlist(self: Combination, j: Index) -> cython.void:
    if not self.is_listed[j]:
        self.is_listed[j], self.columns[self.column_count], self.wholes[j] = True, j, point(0.0)
        self.column_count += 1


@cython.cfunc
@cython.exceptval(check=False)
def take(self: Combination, term: Term, c: Interval) -> cython.void:
    """c times its source, but for the binary."""
    self.side = add_up(self.side, scale(-term.end, c).hi) if finite(term.end) else INF
    term.coefficient = scale(term.sign, c).lo
    if term.span > 0 and (term.is_whole or term.coefficient < 0):
        self.terms[self.count] = term
        self.count += 1
    else:
        self.idle[self.idle_count] = term
        self.idle_count += 1


@cython.cfunc
@cython.exceptval(check=False)
def measure_column(self: Combination, j: Index, may_switch: cython.bint) -> cython.void:
    c, x = self.wholes[j], self.pool.root[self.rows.node[j]]
    if is_zero(c):
        return
    below, above = self.distance(2 * j, may_switch), self.distance(2 * j + 1, may_switch)
    # Between equals, the bound from which a continuous term stays in the cut is the better.
    is_upper: cython.bint = above < below - SLIGHT or (
        above < below + SLIGHT and c.lo > 0 and may_switch
    )
    sign, span = -1.0 if is_upper else 1.0, add_up(x.hi, -x.lo)
    end = x.hi if is_upper else x.lo
    is_whole: cython.bint = self.is_whole(j) and fabs(end) < LARGEST and end == floor(end)
    term = Term(j, -1, 0.0, end, sign, 0.0, above if is_upper else below, span, is_whole, 0.0)
    limit = self.limits + 2 * j + is_upper
    if may_switch and limit.binary >= 0:
        term.binary, term.slope, term.end, term.span = limit.binary, limit.slope, limit.end, INF
        if self.rows.reasons is not None:  # a checker bounds c's error by the column's own range
            self.side = add_up(self.side, 2 * width(c) * (fabs(limit.end) + fabs(limit.slope)))
        enlist(self, limit.binary)
        self.wholes[limit.binary] = add(self.wholes[limit.binary], scale(limit.slope, c))
    take(self, term, c)


@cython.cfunc
@cython.exceptval(check=False)
def measure_row(self: Combination, i: Index, weight: float) -> cython.void:
    rows, value, is_whole = self.rows, 0.0, True
    for e in range(rows.first[i], rows.first[i + 1]):
        entry = rows.entry[e]
        value += entry.lo * self.pool.point[rows.entry_column[e]]
        is_whole &= entry.lo == entry.hi == floor(entry.lo) and self.is_whole(rows.entry_column[e])
    self.pool.work += 5 * (rows.first[i + 1] - rows.first[i])
    x = on_grain(rows.sides[i], 1.0) if is_whole else rows.sides[i]
    is_upper: cython.bint = x.hi - value < value - x.lo
    if not is_whole and width(x) < SLIGHT * (1 + fabs(value)):
        is_upper = weight < 0  # so that an equality drops out
    sign, end = -1.0 if is_upper else 1.0, x.hi if is_upper else x.lo
    span = add_up(x.hi, -x.lo) if x.lo <= x.hi else INF
    term = Term(rows.width + i, -1, 0.0, end, sign, 0.0, sign * (value - end), span, is_whole, 0.0)
    take(self, term, point(weight))


@cython.cfunc
@cython.exceptval(check=False)
def add_term(self: Combination, term: Terms, c: float) -> cython.void:
    rows = self.rows
    if term.source < rows.width:
        rows.add(rows.node[term.source], point(c))
        if term.binary >= 0:
            rows.add(rows.node[term.binary], scale(-c, point(term.slope)))
        return
    i = term.source - rows.width
    for e in range(rows.first[i], rows.first[i + 1]):
        rows.add(rows.node[rows.entry_column[e]], scale(c, rows.entry[e]))
    self.pool.work += 15 * (rows.first[i + 1] - rows.first[i])


@cython.cfunc
def is_wieldy(self: Combination, dropped: list) -> cython.bint:
    """Clears the last row of its slight terms, and judges what is left."""
    rows, pool, i = self.rows, self.pool, self.rows.count - 1
    top, end, norm, excess = rows.sides[i].hi, rows.first[i], 0.0, 0.0
    for e in range(rows.first[i], rows.first[i + 1]):
        j, entry = rows.entry_column[e], rows.entry[e]
        term = mul(entry, pool.root[rows.node[j]])
        if width(term) < SLIGHT * (1 + fabs(term.lo) * SLIGHT):
            top = add_up(top, -term.lo)
            dropped.append(rows.node[j])
        else:
            rows.entry_column[end], rows.entry[end] = j, entry
            end += 1
            norm += (magnitude(entry) * pool.unit[j]) ** 2
            excess += midpoint(entry) * pool.point[j]
    pool.work += 20 * (rows.first[i + 1] - rows.first[i])
    rows.first[i + 1] = rows.filled = end
    rows.sides[i].hi = top
    is_short: cython.bint = end - rows.first[i] <= LENGTH + DENSITY * rows.width
    return is_short and norm < LARGEST**2 and excess - top > LEAST_DISTANCE * sqrt(norm)


@cython.cfunc
def reason(self: Combination, unit: float, side: float, dropped: list) -> tuple:
    rows, terms = self.rows, []
    facts = [
        2 * rows.node[self.columns[at]] + end for at in range(self.column_count) for end in range(2)
    ]
    for at in range(self.count + self.idle_count):
        term = self.terms + at if at < self.count else self.idle + at - self.count
        if term.source >= rows.width:
            cut, needs = rows.reasons[term.source - rows.width]
        elif term.binary >= 0:
            case: Case = self.switches[2 * term.source + (term.sign < 0)]
            k, slope, level = rows.node[term.source], term.sign * term.slope, term.sign * term.end
            cut, needs = case.reason(
                ("range", k), term.sign, slope, level, [2 * k + (term.sign < 0)], []
            )
            terms.append((term.coefficient, term.weight, 1, level, cut))
            facts += needs
            continue
        elif at < self.count:
            cut, needs = ("range", rows.node[term.source]), ()
        else:
            continue
        terms.append((term.coefficient, term.weight, int(term.sign), term.end, cut))
        facts += needs
    return ("round", rows.sums, terms, unit, side, dropped), facts
