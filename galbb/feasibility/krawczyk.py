"""Krawczyk's test with epsilon-inflation: a box in which the pivot rows meet their targets.

Let g be those rows less their targets, M their Jacobian at x in floating point, and R any matrix,
here about an inverse of M. On the box |t| <= rho, let X enclose x + R t, and J(X) the slopes of g.
By the mean-value theorem, T(t) = t - g(x + R t) lies in -g(x) + (I - J(X) R) t, so

    |T(t)| <= |g(x)| + |I - M R| rho + |J(X) - M| |R| rho.

If that is at most rho and g is continuous on X, then T has a fixed point (Brouwer), at which g is
0. R is dense, but is only needed a column at a time.
"""

import cython
from cython.cimports.galbb.feasibility.active_set import ActiveSet
from cython.cimports.galbb.interval.arithmetic import (
    Index,
    Indices,
    Intervals,
    Vector,
    add,
    finite,
    interval,
    is_subset,
    magnitude,
    most,
    point,
    sub,
)
from cython.cimports.galbb.interval.codes import CONTINUOUS
from cython.cimports.galbb.interval.memory import Arena, pairs
from cython.cimports.libc.math import fabs
from cython.cimports.libc.string import memset

ULP = cython.declare(cython.double, 2.0**-52)
# The bounds are sums of up to 2^31 nonnegative products in plain floating point. This factor
# covers their rounding, and this term their underflow.
SAFETY = cython.declare(cython.double, 1 + 2.0**-16)
UNDERFLOW = cython.declare(cython.double, 1e-290)
INFLATION = cython.declare(cython.double, 4.0)
MAX_PASSES = cython.declare(Index, 5)
# A row that holds exactly starts with rho = 0, which can keep its variables at exact values. That
# takes more passes, so it is for systems up to this order.
SMALL_ORDER = cython.declare(Index, 100)
POLL_WORK = cython.declare(cython.double, 2e6)


def solution_box(active: ActiveSet) -> list | None:
    """A box round the point last polished, within the bounds, or None if the test fails."""
    if not active.factor():
        return pairs(active.values, active.system.n)
    test = Krawczyk(active)
    for _ in range(MAX_PASSES):
        if not test.span():
            return None
        if test.contracts():
            return pairs(test.values, active.system.n)
    return None


@cython.final
@cython.cclass
class Krawczyk:
    arena: Arena
    active: ActiveSet
    order: Index
    miss: Vector  # by pivot: |g(x)|
    rho: Vector
    noise: Vector  # |I - M R| rho, with M R as computed
    unit: Vector
    column: Vector  # by variable: of R
    radius: Vector  # |R| rho
    values: Intervals  # by node, over X
    decorations: Indices

    def __init__(self, active: ActiveSet) -> None:
        self.arena = arena = Arena()
        self.active, self.order = active, active.factors.rank
        self.miss, self.rho = arena.vector(self.order), arena.vector(self.order)
        self.noise, self.unit = arena.vector(self.order), arena.vector(self.order)
        self.column, self.radius = arena.vector(active.tape.n), arena.vector(active.tape.n)
        self.values = arena.intervals(active.tape.size)
        self.decorations = arena.indices(active.tape.size)
        for p in range(self.order):
            i = active.pivot_row[p]
            k = active.system.rows[i]
            self.miss[p] = magnitude(sub(active.values[k], point(active.target[i])))
            floor = ULP * active.terms[k] if self.order > SMALL_ORDER else 0.0
            self.rho[p] = INFLATION * most(self.miss[p], floor)

    @cython.cfunc
    def span(self) -> cython.bint:
        """Finds `radius`, `noise` and X. False if X leaves the bounds."""
        active, factors = self.active, self.active.factors
        memset(self.noise, 0, self.order * cython.sizeof(cython.double))
        memset(self.radius, 0, active.tape.n * cython.sizeof(cython.double))
        for p in range(self.order):
            if self.rho[p] != 0:
                self.add_column(p)
            if factors.work > POLL_WORK:
                active.work, factors.work = active.work + factors.work, 0.0
                if active.poll:
                    active.poll()
        for j in range(active.tape.n):
            self.radius[j] *= SAFETY
            if not finite(self.radius[j]):
                return False
            self.values[j] = add(point(active.x[j]), interval(-self.radius[j], self.radius[j]))
            if not is_subset(self.values[j], active.system.bounds[j]):
                return False
        return True

    @cython.cfunc
    @cython.exceptval(check=False)
    def add_column(self, p: Index) -> cython.void:
        active, jacobian, factors = self.active, self.active.jacobian, self.active.factors
        memset(self.unit, 0, self.order * cython.sizeof(cython.double))
        self.unit[p] = 1.0
        factors.solve(self.unit, self.column)
        for q in range(self.order):
            i, j = active.pivot_row[q], factors.column[q]
            if self.column[j] != 0:
                self.radius[j] += fabs(self.column[j]) * self.rho[p] + UNDERFLOW
            product = 0.0
            for e in range(jacobian.first[i], jacobian.first[i + 1]):
                product += active.entries[e] * self.column[jacobian.variable[e]]
            self.noise[q] += fabs(product - (q == p)) * self.rho[p]
        factors.work += jacobian.first[active.system.m] + 4 * self.order

    @cython.cfunc
    @cython.exceptval(check=False)
    def contracts(self) -> cython.bint:
        """Whether T maps the box into itself. Inflates rho where it does not."""
        active, jacobian, tape = self.active, self.active.jacobian, self.active.tape
        tape.sweep(self.values, self.decorations, tape.size)
        active.work += 10 * (tape.size + tape.edges)
        holds = True
        for p in range(self.order):
            i = active.pivot_row[p]
            active.work += jacobian.row(i, self.values, active.slopes)
            # The second term below is the rounding error of M R.
            rounding = ULP * (jacobian.first[i + 1] - jacobian.first[i] + 2)
            reach = self.miss[p] + self.noise[p]
            for e in range(jacobian.first[i], jacobian.first[i + 1]):
                radius, entry = self.radius[jacobian.variable[e]], active.entries[e]
                if radius > 0:
                    drift = magnitude(sub(active.slopes[e], point(entry)))
                    reach += (drift + rounding * fabs(entry)) * radius + UNDERFLOW
            if not SAFETY * reach <= self.rho[p]:
                holds, self.rho[p] = False, INFLATION * reach
            holds &= self.decorations[active.system.rows[i]] >= CONTINUOUS
        return holds
