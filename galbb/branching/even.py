"""Keeps a rule from narrowing some variables for ever, when whole boxes have to become small."""

import cython
from cython.cimports.galbb.branching.rule import Rule
from cython.cimports.galbb.domain.domain import Domain
from cython.cimports.galbb.interval.arithmetic import Index, centre, least, mignitude, most, width

# A variable is passed over once it is this much narrower than the widest.
LEAST_SHARE = cython.declare(cython.double, 1e-2)


@cython.final
@cython.cclass
class Even(Rule):
    rule: Rule

    def __init__(self, domain: Domain, rule: Rule) -> None:
        super().__init__(domain)
        self.rule = rule

    @cython.cfunc
    @cython.exceptval(check=False)
    def learn(self, j: Index, gain: float) -> cython.void:
        self.rule.learn(j, gain)

    @cython.cfunc
    def choose(self) -> Index:
        chosen, widest = self.rule.choose(), -1
        for j in range(self.domain.system.n):
            if self.can_split(j) and (widest < 0 or self.span(j) > self.span(widest)):
                widest = j
        if widest < 0 or (chosen >= 0 and self.span(chosen) > LEAST_SHARE * self.span(widest)):
            self.cut = self.rule.cut
            return chosen
        self.cut = centre(self.domain.ranges[widest])
        return widest

    @cython.cfunc
    @cython.exceptval(check=False)
    def span(self, j: Index) -> float:
        x = self.domain.ranges[j]
        return least(width(x) / most(mignitude(x), 1.0), 1.0)
