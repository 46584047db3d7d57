"""Shaving (3B consistency with constructive disjunction, after Trombettoni and Chabert)."""

import cython
from cython.cimports.galbb.contractors.fbbt import propagate
from cython.cimports.galbb.domain.domain import Domain
from cython.cimports.galbb.domain.technique import Technique
from cython.cimports.galbb.domain.trail import new_trail
from cython.cimports.galbb.interval.arithmetic import (
    INF,
    Index,
    centre,
    hull,
    least,
    width,
)

from galbb.runtime.limits import Limits

SWEEPS = cython.declare(Index, 4)
MAX_SLICES = cython.declare(Index, 4)
WORK_PER_CALL = cython.declare(float, 2e7)


@cython.cclass
class Shaving(Technique):
    """Propagates the two halves of a variable's range, and keeps the hull of what survives.

    When one half dies, the other is halved again. Variables that yield are tried more often.
    """

    def __init__(self, domain: Domain, limits: Limits, name: str = "shaving") -> None:
        super().__init__(name, domain, limits)
        self.trail = new_trail(domain.ranges, domain.agenda)
        self.nodes = self.arena.indices(domain.tape.size)
        self.union = self.arena.intervals(domain.tape.size)
        self.credit = self.arena.vector(self.system.n)
        self.success = self.arena.vector_of([1.0] * self.system.n)

    def apply(self) -> cython.bint:
        domain = self.domain
        deadline = domain.work + WORK_PER_CALL
        for j in range(self.system.n):
            is_wanted: cython.bint = self.system.is_nonlinear_input[j] or self.system.grain[j] > 0
            if not is_wanted or domain.work > deadline:
                continue
            self.credit[j] = least(self.credit[j] + 0.05 + 3 * self.success[j], 1.0)
            if self.credit[j] < 1:
                continue
            self.credit[j] = 0.0
            self.success[j] *= 0.9
            for _ in range(MAX_SLICES):
                before = width(domain.ranges[j])
                if not self.bisect(j):
                    self.success[j] += 0.1
                    return False
                if not width(domain.ranges[j]) < 0.7 * before:
                    break
                self.success[j] = least(self.success[j] + 0.1, 1.0)
        return True

    def bisect(self, j: Index) -> cython.bint:
        domain, trail = self.domain, self.trail
        x, lower = domain.ranges[j], domain.lower
        cut = centre(x)
        if not x.lo < cut < x.hi:
            return True
        least_bound, self.count = INF, -1
        domain.since_case = trail
        trail.start()
        half: Index
        for half in range(2):
            domain.overwrite(j, domain.half(j, cut, half))
            domain.notify(j)
            if domain.journal is not None:
                domain.journal.open_case(j, half, cut)
            if propagate(domain, SWEEPS):
                least_bound = least(least_bound, domain.lower)
                self.unite(j, half)
            domain.work += 50 + 10 * trail.count
            trail.undo()
            domain.lower = lower
        domain.since_case = None
        if domain.journal is not None:
            domain.journal.join(self.count < 0)
        if self.count < 0:
            return False
        for at in range(self.count):
            if domain.tape.required[self.nodes[at]]:
                domain.narrow(self.nodes[at], self.union[at])
        return domain.raise_lower(least_bound) and propagate(domain, SWEEPS)

    def unite(self, j: Index, half: Index) -> cython.int:
        """Widens the union by the present case."""
        ranges, trail = self.domain.ranges, self.trail
        if self.count < 0:
            self.count = trail.count
            for at in range(trail.count):
                self.nodes[at], self.union[at] = trail.changed[at], ranges[trail.changed[at]]
            return 0
        count, self.count = self.count, 0
        for at in range(count):
            k = self.nodes[at]
            self.nodes[self.count], self.union[self.count] = k, hull(self.union[at], ranges[k])
            self.count += trail.has_changed[k]
        return 0
