"""How much of the work the search for points may take."""

import cython
from cython.cimports.galbb.domain.domain import Domain
from cython.cimports.galbb.interval.arithmetic import INF, Index, least
from cython.cimports.libc.math import fabs

# A solve that costs more than this waits until the search has done as much as the rest.
CREDIT = cython.declare(float, 3e7)
# With no feasible point yet, the search for one gets this many times its usual share.
URGENCY = cython.declare(float, 6.0)
# So it does while this share of the value is open after this much work. The proof is then far off.
WIDE_GAP, LONG = cython.declare(float, 0.03), cython.declare(float, 5e8)
# If the solves still gain there, they get this many times the others' work. They stop counting as
# gainful once their work is PATIENCE times what it was at the last gain of this share.
BOOST, PATIENCE = cython.declare(float, 3.0), cython.declare(float, 10.0)
CLEAR_GAIN = cython.declare(float, 1e-3)
# Neither holds once the solves since then have found that value this much more often than not.
SETTLED = cython.declare(Index, 3)


@cython.final
@cython.cclass
class HeuristicBudget:
    def __init__(self, domain: Domain) -> None:
        self.domain = domain

    def pay(self, work: float) -> cython.void:
        self.spent += work
        self.domain.work += work

    def record(self, before: float, after: float, is_as_good: cython.bint) -> cython.void:
        """Takes the best value before and after a solve."""
        if after < before and not after > before - CLEAR_GAIN * fabs(before):
            self.spent_at_gain, self.repeats = self.spent, 0
        else:
            self.repeats += 1 if is_as_good else -1

    def has_credit(self) -> cython.bint:
        return self.price < CREDIT + self.domain.work

    def can_afford(self, share: float, value: float) -> cython.bint:
        domain, others = self.domain, self.domain.work - self.spent
        is_wide: cython.bint = others > LONG and value - domain.lower > WIDE_GAP * fabs(value)
        is_wide &= self.repeats < SETTLED and domain.depth + domain.round > 0  # a bound comes first
        if is_wide and self.spent < PATIENCE * self.spent_at_gain:
            return self.spent < BOOST * others
        share *= URGENCY if value == INF or is_wide else 1.0
        return self.price < CREDIT + others and self.spent < share * least(
            others, 1e8 + 0.3 * others
        )
