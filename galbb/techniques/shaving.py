"""Shaving (3B consistency with constructive disjunction, after Trombettoni and Chabert)."""

import cython
from cython.cimports.galbb.interval.arithmetic import (
    INF,
    Index,
    Indices,
    Interval,
    Intervals,
    Vector,
    centre,
    empty,
    hull,
    interval,
    is_empty,
    least,
    width,
)
from cython.cimports.galbb.techniques.domain import Domain
from cython.cimports.galbb.techniques.propagation import propagate
from cython.cimports.galbb.techniques.technique import Technique
from cython.cimports.libc.string import memcpy

from galbb.limits import Limits

SWEEPS = cython.declare(Index, 4)
MAX_SLICES = cython.declare(Index, 4)
WORK_PER_CALL = cython.declare(float, 2e7)


@cython.final
@cython.cclass
class Shaving(Technique):
    """Propagates the two halves of a variable's range, and keeps the hull of what survives.

    When one half dies, the other is halved again. Variables that yield are tried more often.
    """

    saved: Intervals
    saved_marks: Indices
    union: Intervals
    credit: Vector
    success: Vector

    def __init__(self, domain: Domain, limits: Limits) -> None:
        super().__init__("shaving", domain, limits)
        self.saved = self.arena.intervals(domain.tape.size)
        self.saved_marks = self.arena.indices(domain.tape.size)
        self.union = self.arena.intervals(domain.tape.size)
        self.credit = self.arena.vector(self.system.n)
        self.success = self.arena.vector_of([1.0] * self.system.n)

    @cython.ccall
    def apply(self) -> cython.bint:
        domain = self.domain
        deadline = domain.work + WORK_PER_CALL
        for j in range(self.system.n):
            if not self.system.is_nonlinear_input[j] or domain.work > deadline:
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

    @cython.cfunc
    @cython.exceptval(check=False)
    def bisect(self, j: Index) -> cython.bint:
        domain, size = self.domain, self.domain.tape.size
        x, lower = domain.ranges[j], domain.lower
        cut = centre(x)
        if not x.lo < cut < x.hi:
            return True
        memcpy(self.saved, domain.ranges, size * cython.sizeof(Interval))
        memcpy(self.saved_marks, domain.marks, size * cython.sizeof(Index))
        for k in range(size):
            self.union[k] = empty()
        least_bound = INF
        half: Index
        for half in range(2):
            domain.ranges[j] = interval(cut, x.hi) if half else interval(x.lo, cut)
            domain.notify(j)
            if domain.journal is not None:
                domain.journal.open_case(j, half, cut)
            if propagate(domain, SWEEPS):
                least_bound = least(least_bound, domain.lower)
                for k in range(size):
                    self.union[k] = hull(self.union[k], domain.ranges[k])
            memcpy(domain.ranges, self.saved, size * cython.sizeof(Interval))
            memcpy(domain.marks, self.saved_marks, size * cython.sizeof(Index))
            domain.lower = lower
        domain.work += 10 * size
        if domain.journal is not None:
            domain.journal.join(is_empty(self.union[j]))
        if is_empty(self.union[j]):
            return False
        for k in range(size):
            if domain.tape.required[k]:
                domain.narrow(k, self.union[k])
        return domain.raise_lower(least_bound) and propagate(domain, SWEEPS)
