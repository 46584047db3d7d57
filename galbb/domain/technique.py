"""What all work on a box has in common: a name, a tally, and an effort that follows its yield."""

from typing import Self

import cython
from cython.cimports.galbb.domain.domain import Domain
from cython.cimports.galbb.interval.arithmetic import INF
from cython.cimports.galbb.interval.memory import Arena

from galbb.result import Tally
from galbb.runtime.limits import Limits


@cython.cclass
class Technique:
    """A step that narrows the domain, raises its bound, or closes it.

    It may spend `share` of the work of all other techniques. On top of that, each box that it
    closes earns it `worth` calls. Effort is counted in work, not seconds, so that runs repeat.
    """

    def __init__(self, name: str, domain: Domain, limits: Limits) -> None:
        self.name, self.domain, self.system, self.limits = name, domain, domain.system, limits
        self.arena = Arena()
        self.share, self.worth = INF, 0.0

    def with_effort(self, share: float, worth: float) -> Self:
        self.share, self.worth = share, worth
        return self

    def wait_for(self, work: float) -> Self:
        self.first_turn = work
        return self

    def tallies(self) -> list:
        """Its line in `--stats`, and those of its parts."""
        return [Tally(self.name, self.calls, self.seconds, self.reductions, self.prunes)]

    def allowance(self) -> float:
        """The work that it may still do."""
        if self.domain.work < self.first_turn:
            return 0.0
        earned = self.worth * self.gain * self.work / (self.calls + 1)
        return self.share * (self.domain.work - self.work + 1) + earned - self.work

    def is_due(self) -> cython.bint:
        return self.allowance() > 0

    def apply(self) -> cython.bint:
        """False if no point of the box matters any more."""
        raise NotImplementedError
