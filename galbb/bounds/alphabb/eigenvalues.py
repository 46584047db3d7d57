"""Lower bounds on the least eigenvalue of a symmetric interval matrix (Adjiman et al., 3.4).

Matrices are full, with finite entries. No floating-point eigenvalue or root is trusted: each is
found by bisection on a test that holds in exact arithmetic.
"""

import cython
from cython.cimports.galbb.bounds.alphabb.alpha import cholesky, is_semidefinite, lower_matrix
from cython.cimports.galbb.interval.arithmetic import (
    INF,
    Index,
    Interval,
    Intervals,
    Vector,
    add,
    add_down,
    add_up,
    div_up,
    least,
    magnitude,
    midpoint,
    mul,
    mul_down,
    mul_up,
    point,
    square,
    sub,
)
from cython.cimports.galbb.interval.memory import Arena
from cython.cimports.libc.math import fabs
from cython.cimports.libc.string import memcpy

BISECTIONS = cython.declare(Index, 44)


@cython.final
@cython.cclass
class Workspace:
    """Room for matrices up to a given order, and the dense algebra that the methods share."""

    def __init__(self, order: int) -> None:
        self.arena = arena = Arena()
        self.matrix, self.other = arena.vector(order**2), arena.vector(order**2)
        self.inverse, self.factor = arena.vector(order**2), arena.vector(order**2)
        self.diagonal, self.trial = arena.vector(order), arena.vector(order)
        self.step = arena.vector(order)
        self.intervals = arena.intervals(5 * (order + 1))

    def dominates(self, n: Index, matrix: Vector, floor: float) -> cython.bint:
        """Proves that no eigenvalue is below `floor`."""
        for i in range(n):
            self.diagonal[i] = floor
        self.work += n * n * (n / 6.0 + 3)
        return is_semidefinite(n, matrix, self.diagonal, self.factor)

    def least_eigenvalue(self, n: Index, matrix: Vector) -> float:
        """A lower bound, between Gerschgorin's and the least diagonal entry."""
        low, high = INF, INF
        for i in range(n):
            margin = matrix[i * n + i]
            high = least(high, margin)
            for j in range(n):
                if j != i:
                    margin = add_down(margin, -fabs(matrix[i * n + j]))
            low = least(low, margin)
        if low < high:
            for _ in range(BISECTIONS):
                middle = 0.5 * low + 0.5 * high
                if self.dominates(n, matrix, middle):
                    low = middle
                else:
                    high = middle
        return low

    def invert(self, n: Index, matrix: Vector) -> cython.bint:
        """Puts a rough inverse in `inverse`. False if the matrix does not look definite."""
        factor = self.factor
        memcpy(factor, matrix, n * n * cython.sizeof(cython.double))
        self.work += 2.0 * n * n * n
        if not cholesky(n, factor):
            return False
        for column in range(n):
            x = self.inverse + column * n
            for i in range(n):
                rest = 1.0 if i == column else 0.0
                for j in range(i):
                    rest -= factor[i * n + j] * x[j]
                x[i] = rest / factor[i * n + i]
            for i in range(n - 1, -1, -1):
                for j in range(i + 1, n):
                    x[i] -= factor[j * n + i] * x[j]
                x[i] /= factor[i * n + i]
        return True


def gerschgorin(n: Index, a: Intervals, i: Index, d: Vector) -> float:
    """The left end of row i's disc, scaled by the positive vector d unless that is NULL."""
    radius = 0.0
    for j in range(n):
        if j != i:
            size = magnitude(a[i * n + j])
            radius = add_up(radius, size if d == cython.NULL else mul_up(size, d[j]))
    return add_down(a[i * n + i].lo, -(radius if d == cython.NULL else div_up(radius, d[i])))


@cython.cfunc
@cython.exceptval(check=False)
def perturbed(space: Workspace, n: Index) -> float:
    """The least eigenvalue of `matrix`, less the spectral radius of the nonpositive `other`."""
    return add_down(space.least_eigenvalue(n, space.matrix), space.least_eigenvalue(n, space.other))


def e_matrix(space: Workspace, n: Index, a: Intervals, is_diagonal: cython.bint) -> float:
    """Theorem 3.4, with E the diagonal of the radius matrix or else zero."""
    for i in range(n):
        for j in range(n):
            x = a[i * n + j] if is_diagonal or i != j else point(a[i * n + i].lo)
            middle = space.matrix[i * n + j] = midpoint(x)
            space.other[i * n + j] = -magnitude(sub(x, point(middle)))
    return perturbed(space, n)


def mori_kokame(space: Workspace, n: Index, a: Intervals) -> float:
    for e in range(n * n):
        space.matrix[e], space.other[e] = a[e].lo, add_down(a[e].lo, -a[e].hi)
    return perturbed(space, n)


def lower_hessian(space: Workspace, n: Index, a: Intervals) -> float:
    return space.least_eigenvalue(n, space.matrix) if lower_matrix(n, a, space.matrix) else -INF


def hertz(space: Workspace, n: Index, a: Intervals) -> float:
    """The least eigenvalue is that of one of 2^(n - 1) vertex matrices."""
    floor = INF
    signs: Index
    for signs in range(1 << (n - 1)):
        for i in range(n):
            for j in range(n):
                x = a[i * n + j]
                space.matrix[i * n + j] = x.hi if (signs >> i ^ signs >> j) & 1 else x.lo
        if signs == 0 or not space.dominates(n, space.matrix, floor):
            floor = least(floor, space.least_eigenvalue(n, space.matrix))
    return floor


def kharitonov(space: Workspace, n: Index, a: Intervals) -> float:
    """A bound of at most 0, from the interval coefficients of det(A + t I).

    The four polynomials of Theorem 3.8 can miss the least root once n > 2. For t >= 0, the
    polynomial of the lower ends lies below the whole family, so that one is bounded instead.
    """
    coefficients = characteristic(space, n, a)
    low, high = 0.0, 1.0
    if is_root_free(space, n, coefficients, 0.0):
        return 0.0
    while not is_root_free(space, n, coefficients, high):
        high *= 4
        if high > 1e100:
            return -INF
    for _ in range(BISECTIONS + 10):
        middle = 0.5 * (low + high)
        if is_root_free(space, n, coefficients, middle):
            high = middle
        else:
            low = middle
    return -high


@cython.cfunc
@cython.exceptval(check=False)
def characteristic(space: Workspace, n: Index, a: Intervals) -> Intervals:
    """Entry k encloses the coefficient of t^(n - k), by Berkowitz's recurrence on the order."""
    p, series = space.intervals, space.intervals + n + 1
    v, product = series + n + 1, series + 2 * (n + 1)
    p[0] = point(1.0)
    for r in range(n):
        # With the border c and the leading block M: t + a_rr - sum of c' (-M)^k c / t^(k + 1).
        series[1] = a[r * n + r]
        for i in range(r):
            v[i] = a[r * n + i]
        for k in range(r):
            total = point(0.0)
            for i in range(r):
                total = sub(total, mul(a[r * n + i], v[i]) if k else square(v[i]))
                product[i] = point(0.0)
                for j in range(r):
                    product[i] = sub(product[i], mul(a[i * n + j], v[j]))
            series[k + 2] = total
            memcpy(v, product, r * cython.sizeof(Interval))
        p[r + 1] = point(0.0)
        for k in range(r + 1, 0, -1):
            for i in range(1, k + 1):
                p[k] = add(p[k], mul(series[i], p[k - i]))
    space.work += 3.0 * n * n * n * n
    return p


@cython.cfunc
@cython.exceptval(check=False)
def is_root_free(space: Workspace, n: Index, p: Intervals, t: float) -> cython.bint:
    """Whether no Taylor coefficient at t >= 0 is negative, so that no root lies beyond t."""
    taylor = space.intervals + n + 1
    memcpy(taylor, p, (n + 1) * cython.sizeof(Interval))
    space.work += 3.0 * n * n
    for last in range(n, 0, -1):
        for k in range(1, last + 1):
            taylor[k].lo = add_down(taylor[k].lo, mul_down(t, taylor[k - 1].lo))
        if not taylor[last].lo >= 0:
            return False
    return True
