"""How many rounds of cuts an LP is worth. Gains are shares of the gap that is left."""

import cython
from cython.cimports.galbb.domain.domain import Domain
from cython.cimports.galbb.interval.arithmetic import INF, Index, least
from cython.cimports.galbb.relaxation.lifted import LiftedLp
from cython.cimports.galbb.tape.grains import is_fractional
from cython.cimports.libc.math import fabs

# What a round has to gain at the root, and in other boxes, where branching does it cheaper.
ROOT_GAIN, BOX_GAIN = cython.declare(cython.double, 0.02), cython.declare(cython.double, 0.15)
BOX_ROUNDS = cython.declare(Index, 4)
# Tangents have to be able to mend this much.
CURABLE = cython.declare(cython.double, 0.1)
# Integer cuts gain in fits and starts, so they go on until so many rounds have gained too little.
STALLS, INTEGER_GAIN = cython.declare(Index, 3), cython.declare(cython.double, 0.003)
# After so many of them at the root, the other techniques get a turn with the better bound.
BATCH = cython.declare(Index, 6)
# Where no integer is broken and this much is curable, tangents close the box sooner than splits.
WHOLE_CURABLE, WHOLE_GAIN = cython.declare(cython.double, 0.3), cython.declare(cython.double, 0.05)


@cython.final
@cython.cclass
class CutRounds:
    def __init__(self, domain: Domain) -> None:
        self.domain = domain

    def start(self) -> cython.void:
        self.count, self.stalls, self.last = -1, 0, -INF

    def go_on(self, lp: LiftedLp, curable: float) -> cython.bint:
        """After each solve. `curable` is what tangents could mend at its point."""
        domain, value = self.domain, self.domain.notes.relaxed
        gap = least(domain.ranges[domain.system.objective].hi - value, 1 + fabs(value))
        gain, self.last, self.count = value - self.last, value, self.count + 1
        if self.count == 0:
            self.first = value
        if domain.system.integer_count:
            return self.go_on_with_integers(lp, gain, gap, curable)
        if domain.depth == 0:
            return not gain < ROOT_GAIN * gap
        if len(lp.separators) > 1:
            curable = INF  # the blame does not tell what cones would mend
        return self.count < BOX_ROUNDS and not gain < BOX_GAIN * gap and not curable < CURABLE * gap

    def go_on_with_integers(
        self, lp: LiftedLp, gain: float, gap: float, curable: float
    ) -> cython.bint:
        domain, system = self.domain, self.domain.system
        if domain.depth == 0:
            self.stalls += gain < INTEGER_GAIN * gap
            if self.count >= BATCH and self.last - self.first > BATCH * INTEGER_GAIN * gap:
                domain.notes.is_outdated = True
            return self.count < BATCH and self.stalls < STALLS
        is_whole: cython.bint = True
        for at in range(system.integer_count):
            is_whole &= not is_fractional(lp.values[system.integers[at]])
        if is_whole and curable > WHOLE_CURABLE * gap:
            self.stalls += gain < WHOLE_GAIN * gap
            return self.stalls < STALLS
        return self.count < BOX_ROUNDS and not gain < BOX_GAIN * gap
