"""The alphaBB bound of the Lagrangian's Taylor model, for problems in a few variables.

In a trained surrogate or a long series, large terms cancel. An interval Hessian adds up their
widths, and a Taylor model does so only beyond its order.
"""

import cython
from cython.cimports.galbb.bounds.lagrangian import LagrangianBound
from cython.cimports.galbb.bounds.quadratic_model import QuadraticModel
from cython.cimports.galbb.domain.domain import Domain
from cython.cimports.galbb.domain.technique import Technique
from cython.cimports.galbb.interval.arithmetic import (
    Vector,
    add,
    div,
    finite,
    is_bounded,
    point,
    scale,
    sub,
)
from cython.cimports.galbb.tape.expansion import Expansion
from cython.cimports.galbb.tape.taylor import Taylor
from cython.cimports.libc.math import fabs
from cython.cimports.libc.string import memset

from galbb.runtime.limits import Limits

# By the number of variables. A product then takes at most about 500 multiplications.
ORDERS = (1, 6, 5, 4, 4, 3, 3, 3, 2, 2, 2, 2, 2)


@cython.final
@cython.cclass
class TaylorBound(Technique):
    lagrangian: LagrangianBound
    expansion: Expansion
    model: QuadraticModel
    total: Vector
    fits: cython.bint

    def __init__(self, domain: Domain, limits: Limits, lagrangian: LagrangianBound) -> None:
        super().__init__("Taylor models", domain, limits)
        self.lagrangian, self.fits = lagrangian, self.system.n < len(ORDERS)

    @cython.ccall
    def is_due(self) -> cython.bint:
        if not (self.fits and self.allowance() > 0):
            return False
        for j in range(self.system.n):
            if not is_bounded(self.domain.ranges[j]):
                return False
        return True

    @cython.ccall
    def apply(self) -> cython.bint:
        domain, n = self.domain, self.system.n
        if self.expansion is None:
            self.expansion = Expansion(domain.tape, Taylor(n, ORDERS[n]), range(n))
            self.model = QuadraticModel(domain, n)
            self.total = self.expansion.taylor.models(self.arena, 1)
        before = self.expansion.taylor.work
        is_open = self.expansion.sweep(domain.ranges) and self.bound()
        domain.work += self.expansion.taylor.work - before
        return is_open

    @cython.cfunc
    def bound(self) -> cython.bint:
        domain, system, expansion = self.domain, self.system, self.expansion
        taylor = expansion.taylor
        taylor.copy(self.total, expansion.model(system.objective))
        for i in range(system.m):
            k, y = system.rows[i], self.lagrangian.multipliers[i]
            most_weighted = scale(y, domain.ranges[k]).hi
            if y != 0 and finite(y) and finite(most_weighted):
                taylor.add(self.total, point(y), expansion.model(k))
                taylor.shift(self.total, point(-most_weighted))
        is_open = domain.raise_lower(expansion.ranges[system.objective].lo)
        return is_open and apply_model(self.model, expansion, self.total)


def apply_model(model: QuadraticModel, expansion: Expansion, below: Vector) -> cython.bint:
    """Bounds and narrows the box by a Taylor model that lies below the objective.

    By the inequality of the means, |t^a| <= sum of a_i t_i^2 / |a| on [-1, 1] if |a| >= 2. So the
    terms past the second order go into the diagonal.
    """
    taylor, domain = expansion.taylor, model.domain
    bound = taylor.bound(below)
    if not is_bounded(bound):
        return True
    n = taylor.count
    for j in range(domain.system.n):
        model.x[j], model.unit[j], model.place[j] = 0.0, 1.0, -1
        model.gradient[j] = point(0.0)
    model.order = 0
    for i in range(n):
        j = expansion.variables[i]
        own = expansion.model(j)
        if own[1 + i] > 0:
            model.x[j], model.unit[j], model.gradient[j] = own[0], own[1 + i], point(below[1 + i])
            model.place[j], model.variable[model.order] = model.order, j
            model.order += 1
    order, matrix = model.order, model.matrix
    memset(matrix, 0, order * order * cython.sizeof(bound))
    model.constant = sub(point(below[0]), point(below[taylor.size]))
    for m in range(n + 1, taylor.size):
        degree, first = taylor.degree[m], -1
        if below[m] == 0 or (degree > 2 and taylor.is_square[m] and below[m] > 0):
            continue
        share = below[m] if degree == 2 else div(point(-fabs(below[m])), point(degree)).lo * 2
        for i in range(n):
            exponent = taylor.exponent[m * n + i]
            p = model.place[expansion.variables[i]]
            if exponent == 0 or p < 0:
                continue
            if degree > 2 or exponent == 2:
                matrix[p * order + p] = add(matrix[p * order + p], scale(exponent, point(share)))
            elif first < 0:
                first = p
            else:
                model.entry(p, first)[0] = point(share)
    domain.work += 300 * order + 5 * n * taylor.size
    return domain.raise_lower(bound.lo) and (not model.convexify() or model.cut())
