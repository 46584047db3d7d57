"""The monotonicity test, for variables that rows restrict in at most one direction."""

import cython
from cython.cimports.galbb.domain.domain import Domain
from cython.cimports.galbb.domain.technique import Technique
from cython.cimports.galbb.interval.arithmetic import (
    Index,
    Indices,
    Interval,
    Intervals,
    finite,
    is_subset,
    is_zero,
    point,
)
from cython.cimports.galbb.interval.codes import CONTINUOUS, SMOOTH
from cython.cimports.libc.string import memset

from galbb.runtime.limits import Limits

# The directions in which a node may not move.
NO_RISE = cython.declare(Index, 1)
NO_FALL = cython.declare(Index, 2)


@cython.final
@cython.cclass
class Monotonicity(Technique):
    """Fixes a variable at one end, if moving there harms neither the objective nor any row.

    Rows are judged by their exact sides, so the moved point is as feasible as the old one.
    """

    slopes: Intervals
    locks: Indices
    moves_objective: cython.bint
    regular: Index  # the decoration that a function must have

    def __init__(self, domain: Domain, limits: Limits) -> None:
        super().__init__("monotonicity", domain, limits)
        self.slopes = self.arena.intervals(domain.tape.size)
        self.locks = self.arena.indices(domain.tape.size)
        self.regular = CONTINUOUS if domain.needs.allows("slopes at kinks") else SMOOTH
        self.moves_objective = domain.needs.allows("monotonicity of the objective's variable")

    @cython.ccall
    def apply(self) -> cython.bint:
        domain, system, tape = self.domain, self.system, self.domain.tape
        domain.sweep()
        if domain.natural.decorations[system.objective] < self.regular or not self.find_locks():
            return True
        memset(self.slopes, 0, tape.size * cython.sizeof(Interval))
        self.slopes[system.objective] = point(1.0)
        tape.adjoin(domain.natural.ranges, self.slopes, system.objective + 1)
        domain.work += 10 * tape.first[system.objective + 1]
        if domain.journal is not None:
            domain.journal.hint(["monotone"], domain.journal.box_facts())
        for j in range(system.n):
            if j == system.objective and not self.moves_objective:
                continue  # a checker's range for it can be narrower, with other ends
            x, slope = domain.ranges[j], self.slopes[j]
            if slope.lo >= 0 and not self.locks[j] & NO_FALL and finite(x.lo):
                domain.narrow(j, point(x.lo))
            elif slope.hi <= 0 and not self.locks[j] & NO_RISE and finite(x.hi):
                domain.narrow(j, point(x.hi))
            elif is_zero(slope) and not self.locks[j]:
                domain.narrow(j, point(0.0))
        return True

    @cython.cfunc
    @cython.exceptval(check=False)
    def find_locks(self) -> cython.bint:
        """False if every variable is locked both ways."""
        domain, system, tape, locks = self.domain, self.system, self.domain.tape, self.locks
        memset(locks, 0, tape.size * cython.sizeof(Index))
        for i in range(system.m):
            k, sides = system.rows[i], system.exact_sides[i]
            if domain.natural.decorations[k] < self.regular:
                locks[k] = NO_RISE | NO_FALL
            elif not is_subset(domain.natural.ranges[k], sides):
                locks[k] |= NO_RISE if domain.natural.ranges[k].hi > sides.hi else 0
                locks[k] |= NO_FALL if domain.natural.ranges[k].lo < sides.lo else 0
        for k in range(tape.size - 1, tape.n - 1, -1):
            if locks[k]:
                flipped = (NO_RISE if locks[k] & NO_FALL else 0) | (
                    NO_FALL if locks[k] & NO_RISE else 0
                )
                for e in range(tape.first[k], tape.first[k + 1]):
                    if flipped == locks[k]:
                        locks[tape.arg[e]] = flipped
                    else:
                        slope = tape.edge_slope(k, e, domain.natural.ranges)
                        locks[tape.arg[e]] |= locks[k] if slope.hi > 0 else 0
                        locks[tape.arg[e]] |= flipped if slope.lo < 0 else 0
        domain.work += 4 * tape.edges
        for j in range(tape.n):
            if locks[j] != NO_RISE | NO_FALL and domain.ranges[j].lo < domain.ranges[j].hi:
                return True
        return False
