"""Reliability branching (Achterberg, Koch and Martin) on the integers that the LP leaves broken."""

import cython
from cython.cimports.galbb.branching.pseudocosts import Pseudocosts
from cython.cimports.galbb.branching.rule import Rule
from cython.cimports.galbb.domain.domain import Domain
from cython.cimports.galbb.interval.arithmetic import INF, Index
from cython.cimports.galbb.tape.grains import is_fractional


@cython.final
@cython.cclass
class Reliability(Rule):
    """Where all integers are whole at the LP's point, the choice is left to `spatial`."""

    spatial: Rule
    costs: Pseudocosts

    def __init__(self, domain: Domain, spatial: Rule, costs: Pseudocosts) -> None:
        super().__init__(domain)
        self.spatial, self.costs = spatial, costs

    @cython.cfunc
    @cython.exceptval(check=False)
    def learn(self, j: Index, gain: float) -> cython.void:
        self.spatial.learn(j, gain)

    @cython.cfunc
    @cython.exceptval(check=False)
    def record(self, j: Index, step: float, rise: float, is_closed: cython.bint) -> cython.void:
        if self.domain.system.grain[j] > 0 and step != 0:
            self.costs.record(j, step, rise, is_closed)

    @cython.cfunc
    def choose(self) -> Index:
        notes, system = self.domain.notes, self.domain.system
        best, top = notes.fraction, -1.0
        if notes.relaxed > -INF and not (best >= 0 and self.is_broken(best)):
            best = -1
            for at in range(system.integer_count):
                j = system.integers[at]
                if self.is_broken(j) and (score := self.costs.expected(j, notes.point[j])) > top:
                    best, top = j, score
        if best >= 0:
            self.cut = notes.point[best]
        else:
            best = self.spatial.choose()
            self.cut = self.spatial.cut
        return best

    @cython.cfunc
    @cython.exceptval(check=False)
    def is_broken(self, j: Index) -> cython.bint:
        x, value = self.domain.ranges[j], self.domain.notes.point[j]
        return x.lo < value < x.hi and is_fractional(value)
