"""Settles a box that is one point, with more digits. Doubles cannot tell n^2 from 2 k^2 at 1e16."""

import cython
from cython.cimports.galbb.domain.domain import Domain
from cython.cimports.galbb.domain.technique import Technique
from cython.cimports.galbb.interval.arithmetic import Index, empty

from galbb.model.precise import precise_ranges
from galbb.runtime.limits import Limits

# In Python, for each edge of the tape.
EDGE_WORK = cython.declare(cython.double, 5000.0)


@cython.final
@cython.cclass
class LonePoint(Technique):
    def __init__(self, domain: Domain, limits: Limits) -> None:
        super().__init__("lone point", domain, limits)

    @cython.ccall
    def is_due(self) -> cython.bint:
        for j in range(self.system.n):
            if self.domain.ranges[j].lo < self.domain.ranges[j].hi:
                return False
        return True

    @cython.ccall
    def apply(self) -> cython.bint:
        domain, problem = self.domain, self.system.problem
        x = [domain.ranges[j].lo for j in range(self.system.n)]
        domain.work += EDGE_WORK * domain.tape.edges
        ranges = precise_ranges(problem.dag, [problem.objective, *problem.rows], x)
        if ranges is None:
            return True
        if domain.journal is not None:
            domain.journal.hint(["natural"], domain.journal.box_facts())
        i: Index
        for i, (lo, hi) in enumerate(ranges[1:]):
            if lo > self.system.sides[i].hi or hi < self.system.sides[i].lo:
                return domain.narrow(self.system.rows[i], empty())
        return domain.raise_lower(ranges[0][0])
