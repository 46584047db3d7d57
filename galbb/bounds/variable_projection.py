"""Variable projection (Golub and Pereyra): a fit's bound over all values of its linear parameters.

Where that bound can close the box, the search branches on the nonlinear parameters alone.
"""

import cython
from cython.cimports.galbb.bounds.fitting.columns import Column
from cython.cimports.galbb.bounds.fitting.design import Design
from cython.cimports.galbb.bounds.quadratic_model import QuadraticModel
from cython.cimports.galbb.bounds.taylor_bound import apply_model
from cython.cimports.galbb.domain.domain import Domain
from cython.cimports.galbb.domain.technique import Technique
from cython.cimports.galbb.interval.arithmetic import (
    INF,
    Index,
    Interval,
    add_down,
    add_up,
    centre,
    clamp,
    finite,
    is_splittable,
    least,
    magnitude,
    midpoint,
    width,
)
from cython.cimports.galbb.tape.tape import Tape

from galbb.runtime.limits import Limits
from galbb.symbolic.fit import find_fit

# What the ridge may cost at first, as a share of the cutoff; and then, of the room above that.
FIRST_RIDGE = cython.declare(cython.double, 1e-7)
RIDGE = cython.declare(cython.double, 0.3)


@cython.final
@cython.cclass
class VariableProjection(Technique):
    design: Design
    model: QuadraticModel
    offset: Interval
    is_sought: cython.bint

    def __init__(self, domain: Domain, limits: Limits) -> None:
        super().__init__("variable projection", domain, limits)

    @cython.ccall
    def is_due(self) -> cython.bint:
        if not self.is_sought:
            self.is_sought, problem = True, self.system.problem
            # With integers, a linear fit is left to the LP, which cuts and branches.
            if (fit := find_fit(problem)) and (fit.nonlinear or not problem.integers):
                self.design = Design(problem.dag, fit)
                self.model = QuadraticModel(self.domain, len(fit.nonlinear))
                tape = Tape(problem.dag, [fit.offset])
                self.offset.lo, self.offset.hi = tape.ranges(self.domain.root_box())[0][-1]
        return self.design is not None and self.allowance() > 0

    @cython.ccall
    def apply(self) -> cython.bint:
        domain, design = self.domain, self.design
        before = design.taylor.work
        gram = design.gram
        design.load(domain.ranges)
        for i in range(gram.count, gram.first_own):
            row: Index = design.fit.rows[i - gram.count]
            gram.ranges[i] = domain.ranges[self.system.rows[row]]
        is_open = self.bound()
        if is_open:
            is_promising = gram.value + self.offset.lo < domain.cutoff and gram.definiteness > 0
            for i in range(gram.count):
                is_promising &= gram.weights[i] > 0
            if is_promising:
                self.suggest_point()
            is_open = not design.load_limits(domain.ranges) or self.bound()
            if is_open and not is_promising:
                self.suggest_split()
        domain.work += design.taylor.work - before
        return is_open

    @cython.cfunc
    def bound(self) -> cython.bint:
        gram, reach = self.design.gram, add_up(self.domain.cutoff, -self.offset.lo)
        gram.spend_on_ridge(FIRST_RIDGE * reach if finite(reach) else 0.0)
        if gram.project() and not self.take():
            return False
        if gram.linear == 1 and gram.definiteness < 0.5 and reach >= 0:
            if not self.domain.raise_lower(add_down(gram.propagate(reach), self.offset.lo)):
                return False
        if not reach < gram.value < INF:
            return True
        value = gram.value
        is_changed = gram.drop_vague_rows()
        if gram.definiteness < 0.5 and not is_changed:
            self.design.reset_weights()
            gram.spend_on_ridge(RIDGE * (gram.value - reach))
            for j in range(gram.linear):
                is_changed |= gram.weights[gram.first_own + j] > 0
        is_open = not (is_changed and gram.project()) or self.take()
        gram.value = value
        return is_open

    @cython.cfunc
    def take(self) -> cython.bint:
        design = self.design
        last: Column = design.plain[-1]
        design.taylor.shift(design.gram.below, self.offset)
        return apply_model(self.model, last.expansion, design.gram.below)

    @cython.cfunc
    @cython.exceptval(check=False)
    def suggest_point(self) -> cython.void:
        design, ranges, x = self.design, self.domain.ranges, self.domain.notes.point
        for i in range(design.taylor.count):
            t = design.nonlinear[i]
            x[t] = midpoint(ranges[t]) if width(ranges[t]) < INF else centre(ranges[t])
        for j in range(design.gram.linear):
            value = design.gram.best[design.gram.first_own + j] / design.scales[j]
            if finite(value):
                x[design.linear[j]] = clamp(value, ranges[design.linear[j]])

    @cython.cfunc
    def suggest_split(self) -> cython.int:
        design, ranges = self.design, self.domain.ranges
        top = -1.0
        for i in range(design.taylor.count):
            t = design.nonlinear[i]
            if is_splittable(ranges[t]):
                # The second term keeps a wide variable from being passed over for ever.
                score = design.sensitivity(ranges, t) if design.taylor.count > 1 else 0.0
                score += 1e-2 * least(width(ranges[t]) / (1 + magnitude(ranges[t])), 1.0)
                if score > top:
                    self.domain.notes.split, self.domain.notes.split_bound, top = t, INF, score
        return 0
