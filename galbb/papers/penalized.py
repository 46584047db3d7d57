"""The subproblems' function S = L_rho - |y|^2 / (2 rho), and its alpha-underestimator.

A nonlinear row adds (w^2 - y^2) / (2 rho) to f, where w is its first-order multiplier. The Hessian
is (11) of Birgin, Floudas and Martínez: it leaves out rho g' g'^T for inequalities, which is
semidefinite and discontinuous.
"""

from collections.abc import Sequence

import cython
from cython.cimports.galbb.bounds.alphabb.hessian import Hessian
from cython.cimports.galbb.interval.arithmetic import (
    Index,
    Interval,
    Intervals,
    Vector,
    add,
    add_up,
    div,
    entire,
    finite,
    interval,
    is_empty,
    least,
    most,
    mul,
    point,
    scale,
    square,
    sub,
)
from cython.cimports.galbb.papers.underestimator import Underestimator
from cython.cimports.galbb.tape.jacobian import Jacobian
from cython.cimports.galbb.tape.system import System
from cython.cimports.libc.math import fabs
from cython.cimports.libc.string import memcpy, memset

from galbb.papers.extension import extended
from galbb.runtime.limits import Limits


@cython.final
@cython.cclass
class ShiftedLagrangian(Underestimator):
    """S is lowered by `slack`, so that it is at most f even on the widened rows."""

    def __init__(self, system: System, alpha: str, pieces: int, limits: Limits) -> None:
        problem, n = system.problem, system.n
        self.system = system
        self.rows = [i for i, is_linear in enumerate(system.linear_rows()) if not is_linear]
        nodes = [problem.rows[i] for i in self.rows]
        inputs = [k for k in problem.dag.reachable(nodes) if k < n]
        self.variables = sorted({*inputs, *system.nonlinear_variables()})
        super().__init__(n, self.variables, alpha, pieces, limits)
        arena = self.arena
        self.penalized_count, self.penalized = len(nodes), arena.indices_of(self.rows)
        self.multipliers, self.rho = arena.vector(system.m), 1.0

        dag, (objective, *copies) = extended(problem.dag, [problem.objective, *nodes], len(nodes))
        terms = [objective, *[dag.mul(n + at, k) for at, k in enumerate(copies)]]
        self.hessian = Hessian(dag, [dag.sum(terms, [1.0] * len(terms))])
        self.weighted_box = arena.intervals(dag.n)
        self.weighted_place = arena.indices_of([-1] * dag.n)
        self.jacobian = Jacobian(system)
        self.values = arena.intervals(system.tape.size)
        self.adjoints = arena.intervals(system.tape.size)
        self.slopes = arena.intervals(self.jacobian.first[system.m])

    def set_multipliers(self, multipliers: Sequence[float], rho: float) -> None:
        self.rho, self.slack = rho, 0.0
        for at in range(self.penalized_count):
            i = self.penalized[at]
            self.multipliers[i] = multipliers[i]
            exact, wide = self.system.exact_sides[i], self.system.sides[i]
            below = add_up(exact.lo, -wide.lo) if finite(exact.lo) else 0.0
            room = point(most(below, add_up(wide.hi, -exact.hi) if finite(exact.hi) else 0.0))
            price = add(point(fabs(self.multipliers[i])), scale(0.5, scale(self.rho, room)))
            self.slack = add_up(self.slack, mul(room, price).hi)

    def weight(self, i: Index) -> Interval:
        """Row i's w, over the box that was enclosed last."""
        g, sides = self.values[self.system.rows[i]], self.system.exact_sides[i]
        y, w = point(self.multipliers[i]), point(0.0)
        if sides.lo == sides.hi:
            return add(y, scale(self.rho, sub(g, sides)))
        if finite(sides.hi):
            over = add(y, scale(self.rho, sub(g, point(sides.hi))))
            w = interval(most(over.lo, 0.0), most(over.hi, 0.0))
        if finite(sides.lo):
            under = add(y, scale(self.rho, sub(g, point(sides.lo))))
            w = add(w, interval(least(under.lo, 0.0), least(under.hi, 0.0)))
        return w

    def enclose(self, box: Intervals) -> Interval:
        tape = self.system.tape
        if box != self.values:
            memcpy(self.values, box, self.n * cython.sizeof(Interval))
        self.work += 10 * (tape.size + tape.edges)
        for k in range(self.n, tape.size):
            self.values[k] = tape.enclose(k, self.values)
            if is_empty(self.values[k]):
                self.values[k] = entire()
        total = point(0.0)
        for at in range(self.penalized_count):
            i = self.penalized[at]
            total = add(total, sub(square(self.weight(i)), square(point(self.multipliers[i]))))
        total = sub(div(total, point(2 * self.rho)), point(self.slack))
        return add(self.values[self.system.objective], total)

    def at(self, x: Vector) -> Interval:
        for j in range(self.n):
            self.values[j] = point(x[j])
        return self.enclose(self.values)

    def expand(self, x: Vector) -> Interval:
        system, value = self.system, self.at(x)
        memset(self.adjoints, 0, system.tape.size * cython.sizeof(Interval))
        self.adjoints[system.objective] = point(1.0)
        for at in range(self.penalized_count):
            k = system.rows[self.penalized[at]]
            self.adjoints[k] = add(self.adjoints[k], self.weight(self.penalized[at]))
        system.tape.adjoin(self.values, self.adjoints, system.tape.size)
        memcpy(self.gradient, self.adjoints, self.n * cython.sizeof(Interval))
        return value

    def curvature(self, box: Intervals) -> cython.bint:
        self.enclose(box)
        memcpy(self.weighted_box, box, self.n * cython.sizeof(Interval))
        memcpy(self.weighted_place, self.place, self.n * cython.sizeof(Index))
        for at in range(self.penalized_count):
            self.weighted_box[self.n + at] = self.weight(self.penalized[at])
        one = cython.declare(cython.double, 1.0)
        self.work += self.hessian.cost
        if not self.hessian.enclose(
            self.weighted_box, cython.address(one), self.weighted_place, self.order, self.matrix
        ):
            return False
        for at in range(self.penalized_count):
            sides = self.system.exact_sides[self.penalized[at]]
            if sides.lo == sides.hi and self.jacobian.has(self.penalized[at]):
                add_outer_product(self, self.penalized[at])
        return True


@cython.cfunc
@cython.exceptval(check=False)
def add_outer_product(self: ShiftedLagrangian, i: Index) -> cython.void:
    """Adds rho h' h'^T for the equality i."""
    jacobian, slopes, n = self.jacobian, self.slopes, self.order
    first, stop = jacobian.first[i], jacobian.first[i + 1]
    self.work += jacobian.row(i, self.values, slopes) + 10 * (stop - first) * (stop - first)
    for e in range(first, stop):
        p = self.place[jacobian.variable[e]]
        if p >= 0:
            for other in range(first, e + 1):
                q = self.place[jacobian.variable[other]]
                if q >= 0:
                    entry = square(slopes[e]) if p == q else mul(slopes[e], slopes[other])
                    entry = add(self.matrix[p * n + q], scale(self.rho, entry))
                    self.matrix[p * n + q] = self.matrix[q * n + p] = entry
