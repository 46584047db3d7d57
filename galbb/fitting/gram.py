"""A lower bound of |A(t) a + y(t)|^2 over all a, as a Taylor model in t.

Gram and Schmidt's method, with polynomials in t as its multipliers, turns [A y] into [Q e]. Any
multipliers will do, since Q spans what A does if it has full rank. If Q' Q >= lambda I, then

    |Q b + e|^2 >= |e|^2 - |Q' e|^2 / lambda,

and the last term is as small as the models' radii. The bounds of a enter through two penalties
that are at most 0 within them: a ridge, which keeps the rank full, and a linear pull.
"""

import cython
from cython.cimports.galbb.interval.arithmetic import (
    INF,
    Index,
    Interval,
    Vector,
    add_down,
    add_up,
    clamp,
    div_up,
    finite,
    is_bounded,
    least,
    magnitude,
    midpoint,
    point,
    scale,
    square,
    sub,
    width,
)
from cython.cimports.galbb.interval.codes import POWER
from cython.cimports.galbb.interval.memory import Arena
from cython.cimports.galbb.tape.taylor import Taylor
from cython.cimports.libc.math import fabs, sqrt
from cython.cimports.libc.string import memcpy

# A column is normalized by a series only if its squared norm varies by less than this share.
STEADY = cython.declare(cython.double, 0.8)
PULL_SWEEPS = cython.declare(Index, 30)
# A row is vague only if its radius, squared, is this share of the sum of squares.
VAGUE = cython.declare(cython.double, 1e-2)


@cython.final
@cython.cclass
class Gram:
    """Fill in the residuals' rows of `given`, their `weights` and the `ranges`, and `project`."""

    def __init__(self, taylor: Taylor, count: int, linear: int) -> None:
        self.taylor, self.count, self.linear, self.height = taylor, count, linear, count + linear
        self.arena = arena = Arena()
        self.given = taylor.models(arena, self.height * (linear + 1))
        self.entries = taylor.models(arena, self.height * (linear + 1))
        self.ranges, self.weights = arena.intervals(linear), arena.vector(self.height)
        self.middle, self.pulls = arena.vector(linear), arena.vector(linear)
        self.best, self.below = arena.vector(linear), taylor.models(arena, 1)
        self.inner, self.spare = taylor.models(arena, 1), taylor.models(arena, 1)
        for j in range(self.linear):
            self.place(self.given, self.count + j, j)[0] = 1.0

    def spend_on_ridge(self, loss: float) -> cython.void:
        """Weights the bounded parameters, at a cost to the bound of at most `loss`."""
        for j in range(self.linear):
            x = self.ranges[j]
            weight = 4 * loss / (self.linear * width(x) * width(x) + 1e-200)
            self.middle[j] = midpoint(x) if weight > 0 else 0.0
            self.weights[self.count + j] = least(weight, 1e100) if weight > 0 else 0.0
            self.place(self.given, self.count + j, self.linear)[0] = -self.middle[j]

    def project(self) -> cython.bint:
        """Writes `below`. False if the columns cannot be shown independent."""
        taylor, k = self.taylor, self.linear
        size = self.height * (k + 1) * (taylor.size + 1) * cython.sizeof(cython.double)
        memcpy(self.entries, self.given, size)
        self.value, self.definiteness = INF, 0.0
        for j in range(k):
            self.pulls[j] = 0.0
        for j in range(k):
            orthogonalize(self, j)
            orthogonalize(self, j)
            if not normalize(self, j):
                return False
        orthogonalize(self, k)
        choose_pulls(self)
        orthogonalize(self, k)
        return conclude(self)

    def drop_vague_rows(self) -> cython.bint:
        """Leaves out the few residuals whose radius costs more than their value gives."""
        size, dropped = self.taylor.size, 0
        for i in range(self.count):
            e = self.place(self.entries, i, self.linear)
            if e[size] > fabs(e[0]) and self.weights[i] * e[size] * e[size] > VAGUE * self.value:
                self.weights[i] = 0.0
                dropped += 1
        return 0 < dropped <= self.count // 3


@cython.cfunc
@cython.exceptval(check=False)
def inner_product(gram: Gram, j: Index, other: Index) -> Vector:
    """With the last column, it includes half the slope of the pulls."""
    taylor, out = gram.taylor, gram.inner
    taylor.set(out, point(0.0))
    for i in range(gram.height):
        a = gram.place(gram.entries, i, j)
        if gram.weights[i] != 0:
            taylor.add_product(out, gram.weights[i], a, gram.place(gram.entries, i, other))
        if other == gram.linear and i >= gram.count and gram.pulls[i - gram.count] != 0:
            taylor.add(out, point((1 + (j == other)) * gram.pulls[i - gram.count]), a)
    return out


@cython.cfunc
@cython.exceptval(check=False)
def orthogonalize(gram: Gram, j: Index) -> cython.void:
    taylor = gram.taylor
    for earlier in range(j):
        share = inner_product(gram, earlier, j)
        share[taylor.size] = 0.0
        for i in range(gram.height):
            if gram.weights[i] != 0 or i >= gram.count:
                basis = gram.place(gram.entries, i, earlier)
                taylor.add_product(gram.place(gram.entries, i, j), -1.0, basis, share)


@cython.cfunc
@cython.exceptval(check=False)
def normalize(gram: Gram, j: Index) -> cython.bint:
    taylor, factor = gram.taylor, gram.spare
    norm = inner_product(gram, j, j)
    if not 1e-140 < norm[0] < 1e140:
        return False
    norm[taylor.size] = 0.0
    if 0 < taylor.variation(norm) < STEADY * norm[0]:
        taylor.compose(factor, POWER, point(-0.5), norm, taylor.bound(norm))
    else:
        taylor.set(factor, point(1 / sqrt(norm[0])))
    factor[taylor.size] = 0.0
    for i in range(gram.height):
        entry = gram.place(gram.entries, i, j)
        taylor.copy(gram.inner, entry)
        taylor.set(entry, point(0.0))
        taylor.add_product(entry, 1.0, gram.inner, factor)
    return True


@cython.cfunc
@cython.exceptval(check=False)
def choose_pulls(gram: Gram) -> cython.void:
    """Coordinate ascent on the dual of the fit within the bounds, in the middle of the box."""
    k, best, pulls = gram.linear, gram.best, gram.pulls
    for j in range(k):
        best[j] = gram.middle[j] + gram.place(gram.entries, gram.count + j, k)[0]
    for _ in range(PULL_SWEEPS):
        has_moved = False
        for j in range(k):
            if pulls[j] == 0 and best[j] == clamp(best[j], gram.ranges[j]):
                continue
            response = covariance(gram, j, j)
            free = best[j] + response * pulls[j]
            step = (free - clamp(free, gram.ranges[j])) / response - pulls[j]
            if finite(step) and fabs(step) > 1e-6 * fabs(pulls[j]):
                has_moved = True
                pulls[j] = 0.0 if free == clamp(free, gram.ranges[j]) else pulls[j] + step
                for other in range(k):
                    best[other] -= step * covariance(gram, j, other)
        if not has_moved:
            break


@cython.cfunc
@cython.exceptval(check=False)
def covariance(gram: Gram, j: Index, other: Index) -> float:
    total = 0.0
    for column in range(gram.linear):
        entry = gram.place(gram.entries, gram.count + j, column)[0]
        total += entry * gram.place(gram.entries, gram.count + other, column)[0]
    gram.taylor.work += 5 * gram.linear
    return total


@cython.cfunc
@cython.exceptval(check=False)
def conclude(gram: Gram) -> cython.bint:
    taylor, k, below = gram.taylor, gram.linear, gram.below
    taylor.copy(below, inner_product(gram, k, k))
    slopes = 0.0
    for j in range(k):
        distance: Interval = sub(gram.ranges[j], point(gram.middle[j]))
        taylor.shift(below, point(-scale(gram.weights[gram.count + j], square(distance)).hi))
        taylor.shift(below, point(-scale(2 * gram.pulls[j], distance).hi))
        slopes = add_up(slopes, square(taylor.bound(inner_product(gram, j, k))).hi)
    gram.value = below[0]
    # Gerschgorin's test, with one sum of the entries below the diagonal for all rows.
    corner, off = INF, 0.0
    for j in range(k):
        corner = least(corner, taylor.bound(inner_product(gram, j, j)).lo)
        for other in range(j):
            off = add_up(off, magnitude(taylor.bound(inner_product(gram, other, j))))
    gram.definiteness = add_down(corner, -off)
    if not (gram.definiteness > 0 and slopes < INF):
        return False
    taylor.shift(below, point(-div_up(slopes, gram.definiteness)))
    return is_bounded(taylor.bound(below))
