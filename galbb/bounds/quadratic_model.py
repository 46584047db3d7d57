"""The alphaBB bound of a quadratic that lies below the objective at all points that matter.

The alphas split the quadratic into a convex part, which is replaced by its tangent plane at a
rough minimizer, and a separable part. The result bounds the box, and narrows each variable.
"""

from collections.abc import Callable

import cython
from cython.cimports.galbb.bounds.alphabb.alpha import Alpha, lower_matrix
from cython.cimports.galbb.bounds.alphabb.quadratic import (
    minimize_quadratic,
    parabola_below,
    parabola_floor,
)
from cython.cimports.galbb.domain.domain import Domain
from cython.cimports.galbb.interval.arithmetic import (
    INF,
    Index,
    Indices,
    Interval,
    Intervals,
    add,
    add_down,
    add_up,
    clamp,
    div,
    finite,
    is_bounded,
    is_empty,
    least,
    midpoint,
    most,
    point,
    scale,
    sub,
    up,
    width,
)
from cython.cimports.galbb.interval.memory import Arena
from cython.cimports.libc.math import fabs


@cython.cclass
class QuadraticModel:
    """Set `x` and `unit`, `arrange`, write the coefficients, and then `convexify` and `cut`."""

    def __init__(self, domain: Domain, capacity: int, make_alpha: Callable | None = None) -> None:
        self.domain, self.alpha = domain, (make_alpha or Alpha)(capacity)
        self.arena = arena = Arena()
        n = domain.system.n
        self.x, self.unit, self.floors = arena.vector(n), arena.vector(n), arena.vector(n)
        self.place, self.variable = arena.indices(n), arena.indices(n)
        self.gradient = arena.intervals(n)
        n = capacity
        self.matrix, self.lower = arena.intervals(n * n), arena.vector(n * n)
        self.corners, self.diagonal = arena.vector(n), arena.vector(n)
        self.t, self.linear = arena.vector(n), arena.vector(n)
        self.steps, self.free = arena.intervals(n), arena.indices(n)
        self.scratch = arena.vector(n * (n + 2))

    def arrange(self, is_curved: Indices) -> cython.void:
        """Gives these variables their rows in the matrix, unless they are fixed."""
        self.order = 0
        for j in range(self.domain.system.n):
            x = self.domain.ranges[j]
            self.place[j] = -1
            if is_curved[j] and x.lo < x.hi:
                self.place[j], self.variable[self.order] = self.order, j
                self.order += 1

    def entry(self, p: Index, q: Index) -> Intervals:
        """The one place that is written for the matrix's entries (p, q) and (q, p)."""
        return self.matrix + max(p, q) * self.order + min(p, q)

    def find_allowances(self) -> cython.void:
        """At an end, a slope that points outward pays for some concavity. That goes in `linear`."""
        for p in range(self.order):
            j = self.variable[p]
            steps = self.steps[p] = steps_of(self, j)
            slope = self.gradient[j]
            outward = slope.lo if steps.lo >= 0 else -slope.hi if steps.hi <= 0 else 0.0
            self.linear[p] = least(1.9 * most(outward, 0.0) / width(steps), 1e100)

    def convexify(self) -> cython.bint:
        """Chooses the alphas, and replaces the convex part by its tangent plane."""
        n, lower, diagonal, t = self.order, self.lower, self.diagonal, self.t
        for p in range(n):
            for q in range(p):
                self.matrix[q * n + p] = self.matrix[p * n + q]
        if not lower_matrix(n, self.matrix, lower):
            return False
        self.find_allowances()
        self.domain.work -= self.alpha.work
        is_found = self.alpha.choose(n, lower, self.linear, diagonal)
        self.domain.work += self.alpha.work
        if not is_found:
            return False

        # The underestimator keeps the diagonal's convex parts, and takes the others' secants.
        self.is_convex = True
        for p in range(n):
            steps = self.steps[p]
            self.is_convex &= diagonal[p] >= 0
            if diagonal[p] < 0 and not is_bounded(steps):
                return False
            t[p], self.corners[p] = clamp(0.0, steps), lower[p * n + p]
            self.linear[p] = midpoint(self.gradient[self.variable[p]])
            if diagonal[p] < 0:
                lower[p * n + p] -= diagonal[p]
                self.linear[p] += diagonal[p] * midpoint(steps)
        self.domain.work += minimize_quadratic(
            n, lower, self.linear, self.steps, t, self.scratch, self.free
        )

        for p in range(n):
            push = scale(t[p], sub(point(self.corners[p]), point(diagonal[p])))
            for q in range(n):
                if q != p and t[q] != 0 and lower[p * n + q] != 0:
                    push = add(push, scale(t[q], point(lower[p * n + q])))
            self.gradient[self.variable[p]] = add(self.gradient[self.variable[p]], push)
            self.constant = sub(self.constant, scale(0.5, scale(t[p], push)))
        return True

    def cut(self) -> cython.bint:
        """Bounds and narrows the box by the separable model, and leaves a plane for the LP."""
        domain, floors = self.domain, self.floors
        bound = self.constant.lo
        for j in range(domain.system.n):
            floors[j] = parabola_floor(self.gradient[j], bend_of(self, j), steps_of(self, j))
            bound = add_down(bound, floors[j])
        if not domain.raise_lower(bound):
            return False
        room = add_up(domain.ranges[domain.system.objective].hi, -bound)
        if finite(room):
            for j in range(domain.system.n):
                steps, ceiling = steps_of(self, j), up(floors[j] + room)
                kept = parabola_below(self.gradient[j], bend_of(self, j), steps, ceiling)
                if not is_empty(kept):
                    kept = add(point(self.x[j]), scale(self.unit[j], kept))
                if not domain.narrow(j, kept):
                    return False
        if bound > domain.notes.plane_bound:
            leave_plane(self, bound)
        return True

    def move(self) -> cython.bint:
        """Moves x to the underestimator's minimizer. False if another expansion there is no use."""
        domain = self.domain
        distance, concavity = 0.0, 0.0
        for p in range(self.order):
            j = self.variable[p]
            distance = most(distance, fabs(self.t[p]))
            concavity -= least(self.diagonal[p], 0.0) / 8
            self.x[j] += self.unit[j] * self.t[p]
        for j in range(domain.system.n):
            x = self.x[j] if finite(self.x[j]) else domain.notes.point[j]
            self.x[j] = domain.notes.point[j] = clamp(x, domain.ranges[j])
        return distance > 0.05 and concavity < domain.cutoff - domain.notes.plane_bound < INF


@cython.cfunc
@cython.exceptval(check=False)
def steps_of(model: QuadraticModel, j: Index) -> Interval:
    return div(sub(model.domain.ranges[j], point(model.x[j])), point(model.unit[j]))


@cython.cfunc
@cython.exceptval(check=False)
def bend_of(model: QuadraticModel, j: Index) -> float:
    return model.diagonal[model.place[j]] if model.place[j] >= 0 else 0.0


@cython.cfunc
@cython.exceptval(check=False)
def leave_plane(model: QuadraticModel, bound: float) -> cython.void:
    notes = model.domain.notes
    offset = model.constant.lo
    for j in range(model.domain.system.n):
        steps, bend = steps_of(model, j), bend_of(model, j)
        touch = midpoint(steps) if bend <= 0 else model.t[model.place[j]]
        slope = midpoint(model.gradient[j]) + bend * touch
        slope = slope if finite(slope) else 0.0
        notes.plane[j] = div(point(slope), point(model.unit[j]))
        offset = add_down(offset, parabola_floor(sub(model.gradient[j], point(slope)), bend, steps))
        offset = add_down(offset, scale(-model.x[j], notes.plane[j]).lo)
    notes.plane_offset, notes.plane_bound = offset, bound
