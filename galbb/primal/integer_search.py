"""The search for points with integers: they are fixed near a point, and the rest solved locally."""

import cython
from cython.cimports.galbb.interval.arithmetic import INF, Index, Intervals, clamp
from cython.cimports.galbb.primal.local_search import LocalSearch
from cython.cimports.galbb.primal.rounding import Rounding
from cython.cimports.galbb.tape.grains import is_fractional
from cython.cimports.galbb.techniques.domain import Domain
from cython.cimports.libc.math import round
from cython.cimports.libc.string import memcpy

from galbb.limits import Limits
from galbb.primal.incumbent import Incumbent
from galbb.primal.methods import BARRIER

# The fractions from which an integer goes up, by turns.
UPWARDS = (0.5, 0.1, 0.5, 0.3, 0.01, 0.7)
# Each step of a dive fixes this share of the broken integers. The last step fixes all.
DIVE_SHARE, DIVE_STEPS = cython.declare(cython.double, 0.4), cython.declare(Index, 6)
# New whole points of the LP may take this share of the other work, beyond the usual one.
WHOLE_SHARE = cython.declare(cython.double, 0.3)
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
    whole_work: float  # of the solves from the LP's whole points

    def __init__(self, domain: Domain, limits: Limits, incumbent: Incumbent) -> None:
        super().__init__(domain, limits, incumbent)
        self.rounding, self.tried = Rounding(domain), set()
        self.reach, self.region = self.region, self.arena.intervals(self.system.n)

    def first_points(self) -> list:
        self.incumbent.seed += 1
        memcpy(self.x, self.start, self.system.n * cython.sizeof(cython.double))
        if self.system.problem.start:
            self.complete(0, True)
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
            if self.refusals < MAX_REFUSALS or self.can_afford():
                self.complete(0, True)
                self.offer_as_it_is()
        elif (
            is_whole and domain.notes.relaxed > -INF and self.whole_work < WHOLE_SHARE * domain.work
        ):
            self.whole_work -= self.purse.spent
            self.complete(0, False)
            self.whole_work += self.purse.spent
        elif self.can_afford() and self.box_work <= self.purse.spent / 2:
            self.box_work -= self.purse.spent
            self.complete(0, is_whole)
            self.box_work += self.purse.spent
        domain.notes.has_fresh_point = False
        if (
            self.can_afford()
            and self.purse.spent - self.box_work - self.whole_work <= self.box_work
        ):
            if self.turns & 1:
                self.starts.draw(
                    self.x, domain.root_ranges, self.best if self.value < INF else self.start
                )
            else:
                memcpy(self.x, domain.notes.point, size)
            self.complete(DIVE_STEPS, True)
        return True

    @cython.cfunc
    def offer_as_it_is(self) -> cython.int:
        """The box's own point, if the local solver has not beaten it."""
        for j in range(self.system.n):
            value = clamp(self.domain.notes.point[j], self.domain.ranges[j])
            self.x[j] = round(value) if self.system.grain[j] > 0 else value
        return self.merit(self.x) < self.domain.cutoff and self.offer(self.x, False)

    @cython.cfunc
    def complete(self, steps: Index, may_repeat: cython.bint) -> cython.int:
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
        self.purse.pay(rounding.domain.work - before + 3000)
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
