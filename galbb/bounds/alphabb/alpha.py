"""The alphas of alphaBB, as a diagonal D = -2 alpha for which Hessian - D is semidefinite.

Matrices are full, symmetric, and scaled to the widths of the box. So Gerschgorin's test here is
the scaled one of Adjiman et al. An entry of D may be positive: the function is then strongly
convex, which bounds even an infinite box.
"""

import cython
from cython.cimports.galbb.interval.arithmetic import (
    Index,
    Intervals,
    Vector,
    add_down,
    add_up,
    finite,
    is_bounded,
    least,
    midpoint,
    most,
    mul_up,
)
from cython.cimports.galbb.interval.memory import Arena
from cython.cimports.libc.math import fabs, sqrt
from cython.cimports.libc.string import memcpy


def lower_matrix(n: Index, matrix: Intervals, lower: Vector) -> cython.bint:
    """A point matrix below all of `matrix`: its middle, with the radii taken off the diagonal."""
    for i in range(n):
        corner = least(matrix[i * n + i].lo, 1e100)
        for j in range(n):
            if j != i:
                x = matrix[i * n + j]
                if not is_bounded(x):
                    return False
                middle = lower[i * n + j] = midpoint(x)
                if x.lo < x.hi:
                    corner = add_down(corner, -most(add_up(x.hi, -middle), add_up(middle, -x.lo)))
        if not corner > -1e100:
            return False
        lower[i * n + i] = corner
    return True


def cholesky(n: Index, matrix: Vector) -> cython.bint:
    """Overwrites the lower triangle with its factor. False if a pivot is not positive."""
    for i in range(n):
        row = matrix + i * n
        for j in range(i + 1):
            above, rest = matrix + j * n, row[j]
            for k in range(j):
                rest -= row[k] * above[k]
            if j < i:
                row[j] = rest / above[j]
            elif rest > 0 and finite(rest):
                row[i] = sqrt(rest)
            else:
                return False
    return True


def is_semidefinite(n: Index, matrix: Vector, diagonal: Vector, scratch: Vector) -> cython.bint:
    """Proves matrix - diagonal positive semidefinite.

    If a floating-point Cholesky of A succeeds, then A + E is semidefinite for some E with
    |E_ij| <= (n + 2) u sqrt(A_ii A_jj) (Demmel). So n (n + 2) u A_ii is taken off beforehand.
    """
    memcpy(scratch, matrix, n * n * cython.sizeof(cython.double))
    for i in range(n):
        corner = add_down(matrix[i * n + i], -diagonal[i])
        if corner == 0 and is_blank(n, matrix, i):
            corner = 1.0
        margin = add_up(mul_up(fabs(corner), n * (n + 2) * 2.3e-16), 1e-150)
        scratch[i * n + i] = add_down(corner, -margin)
    return cholesky(n, scratch)


@cython.cfunc
@cython.exceptval(check=False)
def is_blank(n: Index, matrix: Vector, i: Index) -> cython.bint:
    for j in range(n):
        if j != i and matrix[i * n + j] != 0:
            return False
    return True


@cython.cclass
class Alpha:
    """Scaled Gerschgorin, unless a verified Cholesky factorization allows smaller alphas."""

    def __init__(self, capacity: int) -> None:
        self.arena = Arena()
        self.factor = self.arena.vector(capacity * capacity)
        self.reserve(capacity)

    def reserve(self, n: Index) -> cython.int:
        self.trial, self.corners = self.arena.vector(n), self.arena.vector(n)
        self.is_alone = self.arena.indices(n)
        return 0

    def choose(self, n: Index, matrix: Vector, allowance: Vector, diagonal: Vector) -> cython.bint:
        """Fills `diagonal`. An entry down to -allowance costs nothing; so much is used first."""
        self.matrix = matrix
        for i in range(n):
            margin = self.corners[i] = matrix[i * n + i]
            for j in range(n):
                if j != i and matrix[i * n + j] != 0:
                    margin = add_down(margin, -fabs(matrix[i * n + j]))
            diagonal[i], self.is_alone[i] = margin, is_blank(n, matrix, i)
        return self.improve(n, allowance, diagonal)

    def improve(self, n: Index, allowance: Vector, diagonal: Vector) -> cython.bint:
        """Starts from Gerschgorin's `diagonal`."""
        loss, worst = 0.0, 0.0
        for i in range(n):
            loss += most(-diagonal[i] - allowance[i], 0.0)
            worst = most(worst, -diagonal[i] - allowance[i])
        if not finite(loss):
            return False
        if loss == 0 or keeps_curvature(self, n, diagonal):
            return True
        # The same extra shift for every coupled variable, by bisection on a logarithmic scale.
        low, high, found = worst * 1e-14, worst, False
        shift = low
        for _ in range(8):
            total = 0.0
            for i in range(n):
                self.trial[i] = self.corners[i] if self.is_alone[i] else -allowance[i] - shift
                total += most(-self.trial[i] - allowance[i], 0.0)
            if total >= loss:
                high = shift
            elif self.passes(n):
                high, loss, found = shift, total, True
                memcpy(diagonal, self.trial, n * cython.sizeof(cython.double))
            else:
                low = shift
            if high < 1.3 * low:
                break
            shift = most(sqrt(low * high), high / (1000 if found else 10))
        return True

    def passes(self, n: Index) -> cython.bint:
        """Whether the matrix, less `trial` on its diagonal, is proven semidefinite."""
        self.work += n * n * (n / 6.0 + 3)
        return is_semidefinite(n, self.matrix, self.trial, self.factor)


@cython.cfunc
@cython.exceptval(check=False)
def keeps_curvature(alpha: Alpha, n: Index, diagonal: Vector) -> cython.bint:
    """Whether the matrix is definite. Then `diagonal` takes as large a part of it as it can."""
    part, found = 1e-13, False
    while part < 1:
        for i in range(n):
            corner = alpha.corners[i]
            alpha.trial[i] = corner if alpha.is_alone[i] else part * most(corner, 0.0)
        if not alpha.passes(n):
            break
        memcpy(diagonal, alpha.trial, n * cython.sizeof(cython.double))
        part, found = part * 1000, True
    return found
