"""Probing (Savelsbergh): shaving of the integers at the root, which keeps what a binary implies."""

import cython
from cython.cimports.galbb.contractors.shaving import Shaving
from cython.cimports.galbb.domain.domain import Domain
from cython.cimports.galbb.interval.arithmetic import Index, magnitude, width
from cython.cimports.galbb.relaxation.cuts.implications import Implications

from galbb.runtime.limits import Limits

WORK_PER_CALL = cython.declare(cython.double, 1e8)
# Beyond this, a cut's coefficients would be too far apart.
LARGEST = cython.declare(cython.double, 1e4)


@cython.final
@cython.cclass
class Probing(Shaving):
    implications: Implications
    cursor: Index
    is_binary: cython.bint  # the variable in hand is

    def __init__(self, domain: Domain, limits: Limits, implications: Implications) -> None:
        super().__init__(domain, limits, "probing")
        self.implications = implications

    @cython.ccall
    def is_due(self) -> cython.bint:
        return self.domain.depth == 0 and (self.calls == 0 or self.allowance() > 0)

    @cython.ccall
    def apply(self) -> cython.bint:
        domain, system = self.domain, self.system
        deadline = domain.work + WORK_PER_CALL
        for _ in range(system.integer_count):
            if domain.work > deadline or self.limits.reached():
                break
            j = system.integers[self.cursor]
            self.cursor = (self.cursor + 1) % system.integer_count
            x = domain.ranges[j]
            self.is_binary = width(x) == 1 and magnitude(x) < LARGEST
            if not self.bisect(j):
                return False
        return True

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def unite(self, j: Index, half: Index) -> cython.int:
        if self.is_binary:
            trail = self.trail
            self.implications.record(
                j, half, trail.count, trail.changed, self.domain.ranges, self.domain.journal
            )
            self.domain.work += 500 + 5 * trail.count
        return Shaving.unite(self, j, half)
