"""Strong branching: both halves of an integer are propagated and relaxed before one is chosen."""

import cython
from cython.cimports.galbb.bounds.lp_bound import LpBound
from cython.cimports.galbb.branching.pseudocosts import Pseudocosts
from cython.cimports.galbb.contractors.fbbt import propagate
from cython.cimports.galbb.domain.domain import Domain
from cython.cimports.galbb.domain.technique import Technique
from cython.cimports.galbb.domain.trail import Trail, new_trail
from cython.cimports.galbb.interval.arithmetic import INF, Index, Vector, least, most
from cython.cimports.galbb.proof.journal import GIVEN
from cython.cimports.galbb.tape.grains import is_fractional
from cython.cimports.libc.math import floor

from galbb.runtime.limits import Limits

# After so many trials of each half, a variable's pseudocosts stand in for new ones.
RELIABLE = cython.declare(cython.double, 4.0)
# The trials end when so many in a row have not beaten the best.
LOOKAHEAD = cython.declare(Index, 6)
SWEEPS = cython.declare(Index, 4)
# The simplex method's work on one half, for each node and edge of the tape.
PROBE_WORK = cython.declare(cython.double, 300.0)


@cython.final
@cython.cclass
class StrongBranching(Technique):
    """A half that is closed narrows the box, and the lesser of the two bounds holds for it."""

    bound: LpBound
    costs: Pseudocosts
    trail: Trail
    scores: Vector  # by place among the integers; negative for one that is no candidate

    def __init__(self, domain: Domain, limits: Limits, bound: LpBound, costs: Pseudocosts) -> None:
        super().__init__("strong branching", domain, limits)
        self.bound, self.costs = bound, costs
        self.trail = new_trail(domain.ranges, domain.agenda)
        self.scores = self.arena.vector(self.system.integer_count)

    @cython.ccall
    def is_due(self) -> cython.bint:
        notes = self.domain.notes
        return notes.relaxed > -INF and not notes.is_outdated and self.allowance() > 0

    @cython.ccall
    def apply(self) -> cython.bint:
        domain, notes, integers = self.domain, self.domain.notes, self.system.integers
        top, notes.fraction = -1.0, -1
        for at in range(self.system.integer_count):
            j, self.scores[at] = integers[at], -1.0
            if (
                is_fractional(notes.point[j])
                and domain.ranges[j].lo < notes.point[j] < domain.ranges[j].hi
            ):
                score = self.costs.expected(j, notes.point[j])
                if self.costs.reliability(j) < RELIABLE:
                    self.scores[at] = score
                elif score > top:
                    top, notes.fraction = score, j
        idle: Index = 0
        deadline = domain.work + self.allowance()
        while idle < LOOKAHEAD and domain.work < deadline and (j := self.next_candidate()) >= 0:
            value = notes.point[j]
            down, up = self.bound_of(j, value, 0), self.bound_of(j, value, 1)
            if domain.journal is not None:
                domain.journal.join(least(down, up) == INF)
            if not domain.raise_lower(least(down, up)):
                return False
            if most(down, up) == INF:
                notes.is_outdated, notes.fraction = True, -1
                return domain.narrow(j, domain.half(j, value, down == INF))
            score = self.costs.score(j, down - notes.relaxed, up - notes.relaxed)
            idle += 1
            if score > top:
                top, notes.fraction, idle = score, j, 0
            if self.limits.reached():
                break
        return True

    @cython.cfunc
    @cython.exceptval(check=False)
    def next_candidate(self) -> Index:
        best: Index = 0
        for at in range(self.system.integer_count):
            best = at if self.scores[at] > self.scores[best] else best
        if not self.scores[best] >= 0:
            return -1
        self.scores[best] = -1.0
        return self.system.integers[best]

    @cython.cfunc
    def bound_of(self, j: Index, value: float, side: Index) -> float:
        """Of one half; infinite if that is closed."""
        domain, trail = self.domain, self.trail
        lower, bound, reached = domain.lower, INF, domain.cutoff
        domain.since_case = trail
        trail.start()
        if domain.journal is not None:
            domain.journal.open_case(j, side, value)
            domain.because(GIVEN, 0)
        try:
            if domain.narrow(j, domain.half(j, value, side)) and propagate(domain, SWEEPS):
                self.costs.inferences.add(2 * j + side, trail.count)
                bound = self.bound.probe(PROBE_WORK * (domain.tape.size + domain.tape.edges))
                bound = bound if domain.raise_lower(bound) else INF
                reached = least(bound, reached)
        finally:
            trail.undo()
            domain.since_case, domain.lower = None, lower
        step = floor(value) + side - value
        self.costs.record(j, step, reached - domain.notes.relaxed, bound == INF)
        return bound
