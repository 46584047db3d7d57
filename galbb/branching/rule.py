"""What the tree asks of a branching rule."""

import cython
from cython.cimports.galbb.domain.domain import Domain
from cython.cimports.galbb.interval.arithmetic import Index, is_splittable
from cython.cimports.galbb.interval.memory import Arena


@cython.cclass
class Rule:
    def __init__(self, domain: Domain) -> None:
        self.domain, self.arena = domain, Arena()

    def choose(self) -> Index:
        """The variable to split, at `cut`; -1 if none can be split."""
        raise NotImplementedError

    def learn(self, j: Index, gain: float) -> cython.void:
        """Splitting variable j closed this share of a child's gap."""

    def record(self, j: Index, step: float, rise: float, is_closed: cython.bint) -> cython.void:
        """A split moved variable j by `step` from the LP's point, and the LP's value by `rise`."""

    def can_split(self, j: Index) -> cython.bint:
        return is_splittable(self.domain.ranges[j])
