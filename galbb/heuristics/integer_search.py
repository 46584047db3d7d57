"""The search for points with integers: they are fixed near a point, and the rest solved locally."""

import cython
from cython.cimports.galbb.domain.domain import Domain
from cython.cimports.galbb.heuristics.local_search import LocalSearch
from cython.cimports.galbb.heuristics.rounding import Rounding
from cython.cimports.galbb.interval.arithmetic import INF, Index, Intervals, clamp, most
from cython.cimports.galbb.tape.grains import is_fractional
from cython.cimports.libc.math import round
from cython.cimports.libc.string import memcpy

from galbb.feasibility.incumbent import Incumbent
from galbb.nlp.methods import BARRIER
from galbb.runtime.limits import Limits

# The fractions from which an integer goes up, by turns.
UPWARDS = (0.5, 0.1, 0.5, 0.3, 0.01, 0.7)
# Each step of a dive fixes this share of the broken integers. The last step fixes all.
DIVE_SHARE, DIVE_STEPS = cython.declare(cython.double, 0.4), cython.declare(Index, 6)
# The kinds of start: a whole point of the LP, any other point of it, and a dive by local solves.
WHOLE, ROUNDED, DIVE = cython.declare(Index, 0), cython.declare(Index, 1), cython.declare(Index, 2)
SHARES = cython.declare(cython.double[3], [3.0, 1.0, 1.0])
# With no point yet, each gets this many times its share.
URGENCY = cython.declare(cython.double, 4.0)
# A share halves after so many trials. A success makes up for WORTH of them. FLOOR of it stays.
PRIOR, WORTH = cython.declare(cython.double, 5.0), cython.declare(cython.double, 5.0)
FLOOR = cython.declare(cython.double, 0.1)
# The values of the integers that have been tried are forgotten when there are so many.
MAX_TRIED = 100_000
MAX_REFUSALS = cython.declare(Index, 5)


@cython.final
@cython.cclass
class IntegerSearch(LocalSearch):
    """`region` is the box of the next solve, and `reach` what it is within."""

    rounding: Rounding
    reach: Intervals
    tried: set
    turns: Index
    dives: Index
    spent: cython.double[3]  # by kind of start
    trials: cython.double[3]
    successes: cython.double[3]

    def __init__(self, domain: Domain, limits: Limits, incumbent: Incumbent) -> None:
        super().__init__(domain, limits, incumbent)
        self.rounding, self.tried = Rounding(domain), set()
        self.reach = self.arena.intervals_of(incumbent.region or ())

    def first_points(self) -> list:
        self.incumbent.seed += 1
        memcpy(self.x, self.start, self.system.n * cython.sizeof(cython.double))
        if self.system.problem.start:
            self.complete(ROUNDED, True)
        return [self.incumbent.point] if self.value < INF else []

    @cython.ccall
    def apply(self) -> cython.bint:
        domain, system, size = (
            self.domain,
            self.system,
            self.system.n * cython.sizeof(cython.double),
        )
        if self.is_content():
            return True
        is_whole = True
        for j in range(system.n):
            self.x[j] = clamp(domain.notes.point[j], domain.ranges[j])
            if system.grain[j] > 0:
                is_whole &= not is_fractional(self.x[j])
                self.x[j] = self.x[j] if is_fractional(self.x[j]) else round(self.x[j])
        if is_whole and self.merit(self.x) < domain.cutoff:
            if self.refusals < MAX_REFUSALS or self.may_start(ROUNDED):
                self.complete(WHOLE, True)
                self.offer_as_it_is()
        elif is_whole and domain.notes.relaxed > -INF and self.may_start(WHOLE):
            self.complete(WHOLE, False)
        elif self.may_start(ROUNDED):
            self.complete(ROUNDED, is_whole)
        domain.notes.has_fresh_point = False
        self.try_jumps()
        if self.may_start(DIVE):
            if self.dives & 1:
                self.starts.draw(
                    self.x, domain.root_ranges, self.best if self.value < INF else self.start
                )
            else:
                memcpy(self.x, domain.notes.point, size)
            self.dives += 1
            self.complete(DIVE, True)
        return True

    @cython.cfunc
    @cython.exceptval(check=False)
    def may_start(self, kind: Index) -> cython.bint:
        """Each kind of start has a share of the other work, which follows its record."""
        others = self.domain.work - self.budget.spent
        share = self.share * SHARES[kind] * (URGENCY if self.value == INF else 1.0)
        share *= (PRIOR + WORTH * self.successes[kind]) / (PRIOR + self.trials[kind]) + FLOOR
        price = (
            self.spent[kind] / most(self.trials[kind], 1.0)
            if self.trials[kind] or kind != DIVE
            else 5 * self.budget.spent
        )
        return self.spent[kind] + (price if kind == DIVE else 0.0) <= share * others

    @cython.cfunc
    def offer_as_it_is(self) -> cython.int:
        """The box's own point, if the local solver has not beaten it."""
        for j in range(self.system.n):
            value = clamp(self.domain.notes.point[j], self.domain.ranges[j])
            self.x[j] = round(value) if self.system.grain[j] > 0 else value
        return self.merit(self.x) < self.domain.cutoff and self.offer(self.x, False)

    @cython.cfunc
    def complete(self, kind: Index, may_repeat: cython.bint) -> cython.int:
        value, spent, solves = self.value, self.budget.spent, self.solves
        self.fix_and_solve(DIVE_STEPS if kind == DIVE else 0, may_repeat)
        self.spent[kind] += self.budget.spent - spent
        self.trials[kind] += 1.0 if self.solves > solves else 0.2
        self.successes[kind] += self.value < value
        return 0

    @cython.cfunc
    def fix_and_solve(self, steps: Index, may_repeat: cython.bint) -> cython.int:
        """Fixes the integers near x, with so many local solves on the way, and solves."""
        rounding, system = self.rounding, self.system
        before, upward = rounding.domain.work, UPWARDS[self.turns % len(UPWARDS)]
        self.turns += 1
        is_open = rounding.begin()
        for _ in range(steps):
            if not is_open or rounding.is_complete() or self.limits.reached():
                break
            rounding.write_box(self.region, self.reach)
            self.solve(self.region, BARRIER, False)
            is_open = rounding.fix(self.x, upward, DIVE_SHARE)
        is_open = is_open and rounding.fix(self.x, upward, 1.0)
        self.budget.pay(rounding.domain.work - before + 3000)
        if not is_open:
            return 0
        is_free = rounding.write_box(self.region, self.reach)
        key = hash(
            tuple([self.region[system.integers[at]].lo + 0.5 for at in range(system.integer_count)])
        )
        if key in self.tried and not may_repeat:
            return 0
        if len(self.tried) > MAX_TRIED:
            self.tried.clear()
        self.tried.add(key)
        if is_free:
            return self.descend(self.region)
        for j in range(system.n):
            self.x[j] = self.region[j].lo
        return self.is_better(self.merit(self.x)) and self.offer(self.x, False)
