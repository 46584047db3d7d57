"""The convex alpha-underestimator F - sum of q_i, plain or piecewise.

On piece j of N, with t = x_i - l_i and the spacing s (Birgin, Floudas and Martínez, section 4):

    q_i = alpha_j (j s - t) (t - (j - 1) s) + beta_j t + gamma_j.

Beta and gamma make q_i smooth and zero at both ends. With one piece they vanish.
"""

from collections.abc import Sequence

import cython
from cython.cimports.galbb.bounds.alphabb.shifts import Shift
from cython.cimports.galbb.interval.arithmetic import (
    Index,
    Interval,
    Intervals,
    Vector,
    add,
    div,
    empty,
    entire,
    hull,
    interval,
    is_bounded,
    is_empty,
    meet,
    most,
    mul,
    point,
    scale,
    square,
    sub,
    width,
)
from cython.cimports.galbb.interval.memory import Arena, pairs
from cython.cimports.libc.string import memcpy, memset

from galbb.runtime.limits import Limits

# Each cell of the grid needs a Hessian. Variables that would exceed this count stay whole.
MAX_CELLS = cython.declare(Index, 1024)
POLL_WORK = cython.declare(float, 1e7)


@cython.cclass
class Underestimator:
    """A subclass supplies F, which must be smooth on every box, and linear outside `candidates`."""

    def __init__(
        self, n: int, candidates: Sequence[int], alpha: str, pieces: int, limits: Limits
    ) -> None:
        count = len(candidates)
        self.arena = arena = Arena()
        self.shift, self.limits = Shift(alpha, count), limits
        self.n, self.count, self.pieces = n, count, pieces
        self.candidates, self.variable = arena.indices_of(candidates), arena.indices(count)
        self.place = arena.indices_of([-1] * n)
        self.box, self.cell = arena.intervals(n), arena.intervals(n)
        self.gradient, self.matrix = arena.intervals(n), arena.intervals(count * count)
        self.widths, self.trial = arena.vector(count), arena.vector(count)
        self.alpha = arena.vector(count * pieces)
        self.beta, self.gamma = arena.intervals(count * pieces), arena.intervals(count * pieces)

    def curvature(self, box: Intervals) -> cython.bint:
        """Puts in `matrix` an interval Hessian on the box, or one that lies below it."""
        return False

    def expand(self, x: Vector) -> Interval:
        """Encloses F(x), and puts its gradient in `gradient`."""
        return entire()

    def fit(self, box: Intervals) -> cython.bint:
        """Chooses the q_i for a finite box. False if none can be found."""
        memcpy(self.box, box, self.n * cython.sizeof(Interval))
        memcpy(self.cell, box, self.n * cython.sizeof(Interval))
        self.order = 0
        cells: Index = 1
        cut: Index = 0
        for c in range(self.count):
            j = self.candidates[c]
            self.place[j] = self.order if box[j].lo < box[j].hi else -1
            if self.place[j] >= 0:
                self.variable[self.order], self.widths[self.order] = j, width(box[j])
                self.order += 1
                if cells * self.pieces <= MAX_CELLS:
                    cells, cut = cells * self.pieces, self.order
        memset(self.alpha, 0, self.order * self.pieces * cython.sizeof(cython.double))
        if self.order:
            for cell in range(cells):
                if not cover_cell(self, cell, cut):
                    return False
        for p in range(self.order):
            join_pieces(self, p)
        return True

    def spacing(self, p: Index) -> Interval:
        x = self.box[self.variable[p]]
        return div(sub(point(x.hi), point(x.lo)), point(self.pieces))

    def tangent(self, x: Vector) -> Interval:
        """The intercept of the tangent plane at a point of the box. Its slopes go in `gradient`."""
        value = self.expand(x)
        if is_empty(value):
            return entire()
        for p in range(self.order):
            j, s = self.variable[p], self.spacing(p)
            t = sub(point(x[j]), point(self.box[j].lo))
            height, slope = empty(), empty()
            for k in range(self.pieces):
                left, right = scale(k, s), scale(k + 1, s)
                if not is_empty(meet(t, interval(left.lo, right.hi))):
                    at = p * self.pieces + k
                    ahead, behind = sub(right, t), sub(t, left)
                    line = add(mul(self.beta[at], t), self.gamma[at])
                    height = hull(height, add(scale(self.alpha[at], mul(ahead, behind)), line))
                    slope = hull(
                        slope, add(scale(self.alpha[at], sub(ahead, behind)), self.beta[at])
                    )
            value, self.gradient[j] = sub(value, height), sub(self.gradient[j], slope)
        for j in range(self.n):
            if is_empty(self.gradient[j]) or not is_bounded(self.gradient[j]):
                return entire()
            value = sub(value, scale(x[j], self.gradient[j]))
        return value

    def plane(self, box: Sequence[tuple[float, float]], x: Sequence[float]) -> tuple | None:
        """`fit` and `tangent` for Python: a lower bound of the intercept, and the slopes."""
        arena = Arena()
        if not self.fit(arena.intervals_of(box)):
            return None
        intercept = self.tangent(arena.vector_of(x))
        return intercept.lo, pairs(self.gradient, self.n)


@cython.cfunc
def cover_cell(self: Underestimator, cell: Index, cut: Index) -> cython.bint:
    """Raises the alphas of the pieces that meet a cell. Its digits are those of `cut` variables."""
    digits = cell
    for p in range(cut):
        x, s, k = self.box[self.variable[p]], self.spacing(p), digits % self.pieces
        ends = add(point(x.lo), hull(scale(k, s), scale(k + 1, s)))
        self.cell[self.variable[p]], digits = meet(x, ends), digits // self.pieces
    self.work -= self.shift.space.work
    is_found = self.curvature(self.cell)
    is_found = is_found and self.shift.compute(self.order, self.matrix, self.widths, self.trial)
    self.work += self.shift.space.work
    digits = cell
    if is_found:
        for p in range(self.order):
            for k in range(self.pieces):
                if p >= cut or k == digits % self.pieces:
                    at = p * self.pieces + k
                    self.alpha[at] = most(self.alpha[at], self.trial[p])
            digits //= self.pieces
    if self.work > self.next_poll:
        if self.limits.reached():
            return False
        self.next_poll = self.work + POLL_WORK
    return is_found


@cython.cfunc
@cython.exceptval(check=False)
def join_pieces(self: Underestimator, p: Index) -> cython.void:
    """Beta and gamma in linear time. The paper prints beta_1 with the wrong sign."""
    count, s = self.pieces, self.spacing(p)
    alpha, beta, gamma = self.alpha + p * count, self.beta + p * count, self.gamma + p * count
    total = point(0.0)
    for k in range(1, count):
        total = add(total, scale(count - k, add(point(alpha[k - 1]), point(alpha[k]))))
    beta[0], gamma[0] = div(mul(s, total), point(count)), point(0.0)
    for k in range(1, count):
        both = add(point(alpha[k - 1]), point(alpha[k]))
        beta[k] = sub(beta[k - 1], mul(s, both))
        gamma[k] = add(gamma[k - 1], mul(scale(k, square(s)), both))
