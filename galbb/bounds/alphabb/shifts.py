"""The nine methods of Adjiman et al. for a diagonal shift: alphas with [A] + 2 diag(alpha) >= 0."""

from collections.abc import Sequence

import cython
from cython.cimports.galbb.bounds.alphabb import shifts as method
from cython.cimports.galbb.bounds.alphabb.alpha import Alpha, is_semidefinite
from cython.cimports.galbb.bounds.alphabb.eigenvalues import (
    Workspace,
    e_matrix,
    gerschgorin,
    hertz,
    kharitonov,
    lower_hessian,
    mori_kokame,
)
from cython.cimports.galbb.interval.arithmetic import (
    INF,
    Index,
    Intervals,
    Vector,
    add,
    add_down,
    finite,
    least,
    magnitude,
    mignitude,
    most,
    mul_down,
    mul_up,
    point,
    scale,
)
from cython.cimports.galbb.interval.memory import Arena, floats
from cython.cimports.libc.math import fabs, sqrt
from cython.cimports.libc.string import memcpy

from galbb.options import ALPHAS

# Above these orders, a method hands over to the lower bounding Hessian...
MAX_HERTZ = cython.declare(Index, 10)
MAX_KHARITONOV = cython.declare(Index, 8)
# ...and above this one, all that cost n^3 hand over to the scaled Gerschgorin method.
MAX_DENSE = cython.declare(Index, 50)
H_MATRIX_TRIALS = cython.declare(Index, 5)


@cython.final
@cython.cclass
class Shift:
    def __init__(self, name: str, order: int) -> None:
        self.method = ALPHAS.index(name)
        self.space = Workspace(min(order, MAX_DENSE))

    def compute(self, n: Index, a: Intervals, widths: Vector, alpha: Vector) -> cython.bint:
        """Fills `alpha`, given positive widths. False if the matrix is too large to bound."""
        chosen = self.method
        self.space.work += 10.0 * n * n
        for e in range(n * n):
            if not magnitude(a[e]) < 1e100:
                return False
        if n > MAX_DENSE and chosen not in (method.GERSCHGORIN, method.SCALED_BY_ONES):
            chosen = method.SCALED_BY_WIDTHS
        if chosen in (method.SCALED_BY_ONES, method.SCALED_BY_WIDTHS):
            d: Vector = widths if chosen == method.SCALED_BY_WIDTHS else cython.NULL
            for i in range(n):
                if not finite(widths[i]):  # any positive scaling will do, but this is none
                    d = cython.NULL
            for i in range(n):
                alpha[i] = alpha_for(gerschgorin(n, a, i, d))
        elif n > 0:
            uniform = alpha_for(least_eigenvalue(self.space, chosen, n, a))
            for i in range(n):
                alpha[i] = uniform
            if chosen == method.H_MATRIX and 0 < uniform < INF:
                h_matrix(self.space, n, a, widths, alpha)
            elif chosen == method.LEAST_SEPARATION and 0 < uniform < INF:
                least_separation(self.space, n, widths, alpha)
        for i in range(n):
            if not finite(alpha[i]):
                return False
        return True

    def alphas(self, matrix: Sequence[Sequence[tuple]], widths: Sequence[float]) -> list | None:
        """`compute` for Python, with the matrix as rows of (lo, hi)."""
        arena, n = Arena(), len(widths)
        a, alpha = arena.intervals_of([x for row in matrix for x in row]), arena.vector(n)
        return floats(alpha, n) if self.compute(n, a, arena.vector_of(widths), alpha) else None


@cython.final
@cython.cclass
class NamedAlpha(Alpha):
    """One of the nine, for the default method, whose matrix is a point and is scaled already."""

    shift: Shift
    entries: Intervals
    ones: Vector

    def __init__(self, name: str, capacity: int) -> None:
        super().__init__(capacity)
        self.shift = Shift(name, capacity)
        self.entries = self.arena.intervals(capacity * capacity)
        self.ones = self.arena.vector_of([1.0] * capacity)

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def choose(self, n: Index, matrix: Vector, allowance: Vector, diagonal: Vector) -> cython.bint:
        for e in range(n * n):
            self.entries[e] = point(matrix[e])
        is_found = self.shift.compute(n, self.entries, self.ones, diagonal)
        for i in range(n):
            diagonal[i] = mul_down(-2.0, diagonal[i])
        self.work = self.shift.space.work
        return is_found


@cython.cfunc
@cython.exceptval(check=False)
def alpha_for(eigenvalue: float) -> float:
    return 0.0 if eigenvalue >= 0 else mul_up(-0.5, eigenvalue)


@cython.cfunc
@cython.exceptval(check=False)
def least_eigenvalue(space: Workspace, chosen: Index, n: Index, a: Intervals) -> float:
    """The bound behind a uniform shift. The two iterative methods start from one as well."""
    if chosen == method.GERSCHGORIN:
        floor = INF
        for i in range(n):
            floor = least(floor, gerschgorin(n, a, i, cython.NULL))
        return floor
    if chosen in (method.E_ZERO, method.E_DIAGONAL, method.H_MATRIX):
        return e_matrix(space, n, a, chosen == method.E_DIAGONAL)
    if chosen == method.MORI_KOKAME:
        return mori_kokame(space, n, a)
    if chosen == method.KHARITONOV and n <= MAX_KHARITONOV:
        return kharitonov(space, n, a)
    if chosen == method.HERTZ and n <= MAX_HERTZ:
        return hertz(space, n, a)
    return lower_hessian(space, n, a)


@cython.cfunc
@cython.exceptval(check=False)
def separation(n: Index, widths: Vector, alpha: Vector) -> float:
    """Four times d_max."""
    total = 0.0
    for i in range(n):
        total += alpha[i] * widths[i] * widths[i]
    return total


@cython.cfunc
@cython.exceptval(check=False)
def h_matrix(
    space: Workspace, n: Index, a: Intervals, widths: Vector, alpha: Vector
) -> cython.void:
    """Appendix B. `alpha` and `space.matrix` hold the E-matrix method's shift and midpoint."""
    trial, total = space.trial, 0.0
    modified_cholesky(space, n)
    for i in range(n):
        total += widths[i] * widths[i]
    for _ in range(H_MATRIX_TRIALS):
        room = separation(n, widths, alpha) - separation(n, widths, trial)
        if not room > 0:
            return
        if is_h_matrix(space, n, a):
            memcpy(alpha, trial, n * cython.sizeof(cython.double))
            return
        for i in range(n):
            trial[i] += 0.5 * room / total


@cython.cfunc
@cython.exceptval(check=False)
def modified_cholesky(space: Workspace, n: Index) -> cython.void:
    """Half of what makes `matrix` definite goes in `trial` (Gill, Murray and Wright)."""
    work, size = space.other, 1e-100
    memcpy(work, space.matrix, n * n * cython.sizeof(cython.double))
    for e in range(n * n):
        size = most(size, fabs(work[e]))
    for k in range(n):
        pivot = most(work[k * n + k], 1e-8 * size)
        for i in range(k + 1, n):
            pivot = most(pivot, work[i * n + k] * work[i * n + k] / size)
        space.trial[k] = 0.5 * (pivot - work[k * n + k])
        for i in range(k + 1, n):
            for j in range(k + 1, i + 1):
                work[i * n + j] -= work[i * n + k] * work[j * n + k] / pivot


@cython.cfunc
@cython.exceptval(check=False)
def is_h_matrix(space: Workspace, n: Index, a: Intervals) -> cython.bint:
    """Theorem 3.14 for G = [A] + 2 diag(trial): one member is semidefinite, and none singular."""
    shifted, comparison = space.other, space.other
    memcpy(shifted, space.matrix, n * n * cython.sizeof(cython.double))
    for i in range(n):
        space.diagonal[i] = -2 * space.trial[i]
        shifted[i * n + i] -= space.diagonal[i]
    if not is_semidefinite(n, space.matrix, space.diagonal, space.factor):
        return False
    if not space.invert(n, shifted):
        return False
    for i in range(n):
        for j in range(n):
            entry = scale(space.inverse[i * n + j], point(-space.diagonal[j]))
            for k in range(n):
                entry = add(entry, scale(space.inverse[i * n + k], a[k * n + j]))
            comparison[i * n + j] = mignitude(entry) if i == j else -magnitude(entry)
    space.work += 10.0 * n * n * n
    return is_positive_image(n, comparison, False) or is_positive_image(n, comparison, True)


@cython.cfunc
@cython.exceptval(check=False)
def is_positive_image(n: Index, comparison: Vector, is_scaled: cython.bint) -> cython.bint:
    """Whether <B> u > 0, for u the ones or else the reciprocals of the diagonal."""
    for i in range(n):
        total = 0.0
        for j in range(n):
            u = 1 / comparison[j * n + j] if is_scaled else 1.0
            if not 0 < u < INF:
                return False
            total = add_down(total, mul_down(comparison[i * n + j], u))
        if not total > 0:
            return False
    return True


@cython.cfunc
@cython.exceptval(check=False)
def least_separation(space: Workspace, n: Index, widths: Vector, alpha: Vector) -> cython.void:
    """Problem (31). `alpha` and `space.matrix` hold the uniform shift and the lower Hessian L.

    With z_i = 2 alpha_i w_i^2 / size, a barrier method minimizes the sum of z subject to
    z >= 0 and W L W / size + diag(z) >= 0. Its answer counts only once it is verified.
    """
    z, size = space.trial, 1e-200
    for i in range(n):
        z[i] = n + 1.0
        for j in range(n):
            size = most(size, fabs(space.matrix[i * n + j]) * widths[i] * widths[j])
    mu = 1.0
    for _ in range(300):
        decrement = barrier_step(space, n, widths, size, mu)
        if not decrement < INF or mu < 1e-8:
            break
        mu *= 0.2 if decrement < 0.5 else 1.0
    for i in range(n):
        z[i] = most(0.5 * z[i] * size / (widths[i] * widths[i]), 0.0)
        space.diagonal[i] = -2 * z[i]
    if separation(n, widths, z) < separation(n, widths, alpha):
        if is_semidefinite(n, space.matrix, space.diagonal, space.factor):
            memcpy(alpha, z, n * cython.sizeof(cython.double))


@cython.cfunc
@cython.exceptval(check=False)
def barrier_step(space: Workspace, n: Index, widths: Vector, size: float, mu: float) -> float:
    """A damped Newton step on sum(z) / mu - log det - sum(log z). Returns Newton's decrement."""
    z, matrix, gradient = space.trial, space.other, space.diagonal
    for i in range(n):
        for j in range(n):
            matrix[i * n + j] = space.matrix[i * n + j] * widths[i] * widths[j] / size
        matrix[i * n + i] += z[i]
    if not space.invert(n, matrix):
        return INF
    for i in range(n):
        gradient[i] = 1 / mu - space.inverse[i * n + i] - 1 / z[i]
        for j in range(n):
            matrix[i * n + j] = space.inverse[i * n + j] * space.inverse[i * n + j]
        matrix[i * n + i] += 1 / (z[i] * z[i])
    if not space.invert(n, matrix):
        return INF
    squared = 0.0
    for i in range(n):
        space.step[i] = 0.0
        for j in range(n):
            space.step[i] -= space.inverse[i * n + j] * gradient[j]
        squared -= space.step[i] * gradient[i]
    decrement = sqrt(most(squared, 0.0))
    for i in range(n):
        z[i] += space.step[i] / (1 + decrement)
    return decrement
