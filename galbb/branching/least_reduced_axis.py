"""Bisection of the least reduced axis, the rule of Adjiman et al. and of Birgin et al."""

from collections.abc import Iterable

import cython
from cython.cimports.galbb.branching.rule import Rule
from cython.cimports.galbb.domain.domain import Domain
from cython.cimports.galbb.interval.arithmetic import (
    INF,
    Index,
    Interval,
    centre,
    magnitude,
    midpoint,
    mignitude,
    width,
)


@cython.cclass
class LeastReducedAxis(Rule):
    """The variable that has kept most of its width. Others than `variables` come last."""

    def __init__(self, domain: Domain, variables: Iterable[int]) -> None:
        super().__init__(domain)
        self.is_wanted = self.arena.indices(domain.system.n)
        self.shares = self.arena.vector(domain.system.n)
        for j in variables:
            self.is_wanted[cython.cast(Index, j)] = True

    def measure(self) -> Index:
        """Fills `shares`, and returns the variable with the largest, or -1."""
        domain = self.domain
        best: Index = -1
        for j in range(domain.system.n):
            x, root = domain.ranges[j], domain.root_ranges[j]
            if not self.can_split(j):
                share = 0.0
            elif width(x) == INF:
                share = 1 + 1 / (1 + mignitude(x))
            else:
                share = width(x) / (width(root) if width(root) < INF else 10 * (1 + magnitude(x)))
            self.shares[j] = share if self.is_wanted[j] else 1e-30 * share
            if self.shares[j] > (self.shares[best] if best >= 0 else 0.0):
                best = j
        return best

    def choose(self) -> Index:
        best = self.measure()
        if best >= 0:
            self.cut = middle(self.domain.ranges[best])
        return best


def middle(x: Interval) -> float:
    return midpoint(x) if width(x) < 1e15 and x.lo < midpoint(x) < x.hi else centre(x)
