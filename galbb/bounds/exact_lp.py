"""The step that turns to rational arithmetic where the lifted LP of a linear model has failed."""

from typing import Any

import cython
from cython.cimports.galbb.bounds.lp_bound import LpBound
from cython.cimports.galbb.domain.domain import Domain
from cython.cimports.galbb.domain.technique import Technique
from cython.cimports.galbb.interval.arithmetic import INF, magnitude
from cython.cimports.libc.math import fabs

from galbb.model.scaling import VAST
from galbb.result import Tally
from galbb.runtime.limits import Limits

FORGIVEN = "claims up to rounding"
# The work of a call of HiGHS, and of an operation on fractions.
CALL_WORK, OPERATION_WORK = cython.declare(float, 1e6), cython.declare(float, 2000.0)
# The lifted LP has done its part if its bound is within this share of its value.
KEPT = cython.declare(float, 1e-7)


@cython.final
@cython.cclass
class ExactLp(Technique):
    lp: LpBound
    vast: float
    model: Any  # a `galbb.solver.linear.LinearModel`

    def __init__(self, domain: Domain, limits: Limits, lp: LpBound, model: Any) -> None:
        super().__init__("exact LP", domain, limits)
        self.lp, self.model, self.vast = lp, model, VAST

    def tallies(self) -> list:
        forgiven = [Tally(FORGIVEN, self.model.forgiven, 0.0, 0, 0)] if self.model.forgiven else []
        return Technique.tallies(self) + forgiven

    @cython.ccall
    def is_due(self) -> cython.bint:
        domain, value = self.domain, self.domain.notes.relaxed
        if not self.system.integer_count:
            return not (self.calls or self.lp.is_unfinished)  # each box has the same LP
        is_kept: cython.bint = value > -INF and domain.lower >= value - KEPT * (1 + fabs(value))
        for j in range(self.system.n):
            # Between vast bounds the simplex method loses all digits, and its value tells nothing.
            is_kept &= not self.vast < magnitude(domain.ranges[j]) < INF
        return not (is_kept or self.lp.is_unfinished) and self.allowance() > 0

    @cython.ccall
    def apply(self) -> cython.bint:
        domain, model = self.domain, self.model
        before = model.lp.operations
        bound, values = model.bound(domain.box(), self.system.sharp_count > 0)
        for j, value in values.items():
            domain.notes.point[j] = value  # for the choice of a split
        if values and bound > -INF:
            domain.notes.relaxed = bound
        domain.work += CALL_WORK + OPERATION_WORK * (model.lp.operations - before)
        domain.cutoff = model.incumbent.cutoff
        return domain.impose() and domain.raise_lower(bound)
