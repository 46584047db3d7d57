"""Closes a box in which a quotient can reach the cutoff only at 0/0, where it is undefined.

With p / q <= c and q >= 0, the LP holds the row p - c q <= 0. It may then leave just the apex of a
cone, where q = 0. Box reduction finds q <= 1e-16 or so, however small the box, and never ends. So
this step maximizes the sum of all columns involved. The duals of that LP give each of them a
reduced cost well clear of rounding, which pins it to 0 exactly.
"""

import cython
from cython.cimports.galbb.bounds.lp_bound import LpBound
from cython.cimports.galbb.domain.domain import Domain
from cython.cimports.galbb.domain.technique import Technique
from cython.cimports.galbb.interval.arithmetic import (
    INF,
    Index,
    Indices,
    Interval,
    Intervals,
    contains,
    is_zero,
    least,
    point,
    width,
)
from cython.cimports.galbb.interval.codes import DIV
from cython.cimports.galbb.relaxation.lp.rows import Rows
from cython.cimports.galbb.relaxation.lp.scaled import SOLVED
from cython.cimports.libc.math import fabs
from cython.cimports.libc.string import memset

from galbb.runtime.limits import Limits

# Each LP adds the columns of the rows that the last one leaned on.
MAX_ROUNDS = cython.declare(Index, 4)
# A column below this share of its range is 0 to HiGHS.
VANISHING = cython.declare(cython.double, 1e-9)


@cython.final
@cython.cclass
class Apex(Technique):
    bound: LpBound
    quotients: Indices
    count: Index
    cursor: Index
    cost: Intervals

    def __init__(self, domain: Domain, limits: Limits, bound: LpBound) -> None:
        super().__init__("apex of 0/0", domain, limits)
        tape = domain.tape
        found = []
        for k in range(tape.n, tape.size):
            if tape.op[k] == DIV and tape.required[k] and self.is_indeterminate(k):
                found.append(k)
        self.bound, self.quotients, self.count = bound, self.arena.indices_of(found), len(found)
        self.cost = self.arena.intervals(tape.size if found else 0)

    def cone_rows(self) -> list:
        """The linear rows through the origin, if there is a 0/0. Widened, they have no apex."""
        system, rows = self.system, []
        if self.count:
            for i in range(system.m):
                if system.is_linear[system.rows[i]] and ends_at_zero(system.exact_sides[i]):
                    rows.append(i)
        return rows

    @cython.ccall
    def is_due(self) -> cython.bint:
        if self.bound.lp is None or not (self.domain.depth == 0 or self.allowance() > 0):
            return False
        for _ in range(self.count):
            self.cursor = (self.cursor + 1) % self.count
            if self.is_indeterminate(self.quotients[self.cursor]):
                return True
        return False

    @cython.ccall
    def apply(self) -> cython.bint:
        domain, lp = self.domain, self.bound.lp
        before, self.bound.is_solved = lp.work(), False
        lp.build(domain.ranges, domain.notes.point, domain.notes.incumbent)
        is_open = self.pin(domain.tape.arg[domain.tape.first[self.quotients[self.cursor]] + 1])
        domain.work += lp.work() - before
        return is_open

    @cython.cfunc
    @cython.exceptval(check=False)
    def is_indeterminate(self, k: Index) -> cython.bint:
        tape, ranges = self.domain.tape, self.domain.ranges
        top, bottom = ranges[tape.arg[tape.first[k]]], ranges[tape.arg[tape.first[k] + 1]]
        return contains(top, 0.0) and ends_at_zero(bottom)

    @cython.cfunc
    def pin(self, denominator: Index) -> cython.bint:
        domain, lp = self.domain, self.bound.lp
        rows: Rows = lp.rows
        memset(self.cost, 0, rows.width * cython.sizeof(Interval))
        rows.add(denominator, point(1.0))
        rows.close(domain.ranges[denominator], -1)
        is_new = self.involve(rows.count - 1)
        rows.truncate(rows.count - 1)
        lp.solver.load(domain.ranges, lp.guess, self.cost)
        for _ in range(MAX_ROUNDS):
            if not is_new or lp.solver.ask_highs(False, INF) != SOLVED or not self.is_at_apex():
                break
            floor = lp.safe.derive(cython.NULL, lp.solver.dual, domain.ranges)
            if floor >= 0:
                lp.safe.explain(domain.journal, lp.solver.dual, self.system.objective, 0)
                return self.bound.reduce_by_duals(0.0, 0.0)
            is_new = False
            for i in range(rows.count):
                if lp.solver.dual[i] != 0:
                    is_new |= self.involve(i)
            lp.solver.set_cost(self.cost)
        return True

    @cython.cfunc
    @cython.exceptval(check=False)
    def involve(self, i: Index) -> cython.bint:
        """Has the cost push row i's columns away from 0. False if it did so already."""
        rows: Rows = self.bound.lp.rows
        is_new = False
        for e in range(rows.first[i], rows.first[i + 1]):
            j = rows.entry_column[e]
            x = self.domain.ranges[rows.node[j]]
            if is_zero(self.cost[j]) and ends_at_zero(x) and x.lo < x.hi:
                self.cost[j] = point((-1.0 if x.lo == 0 else 1.0) / least(width(x), 10.0))
                is_new = True
        return is_new

    @cython.cfunc
    @cython.exceptval(check=False)
    def is_at_apex(self) -> cython.bint:
        lp = self.bound.lp
        for j in range(lp.rows.width):
            if fabs(self.cost[j].lo * lp.solver.primal[j]) > VANISHING:
                return False
        return True


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def ends_at_zero(x: Interval) -> cython.bint:
    return x.lo == 0 or x.hi == 0
