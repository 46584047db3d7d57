"""A lower bound of |A(t) a + y(t)|^2 over all a, as a Taylor model in t.

Gram and Schmidt's method, with polynomials in t as its multipliers, turns [A y] into [Q e]. Any
multipliers will do, since Q spans what A does if it has full rank. If Q' Q >= lambda I, then

    |Q b + e|^2 >= |e|^2 - |Q' e|^2 / lambda,

and the last term is as small as the models' radii. Bounds and rows that are linear in a enter
through penalties that are at most 0 where they hold: a linear pull, and for a bounded parameter a
ridge, which keeps the rank full.
"""

import cython
from cython.cimports.galbb.interval.arithmetic import (
    INF,
    Index,
    Interval,
    Vector,
    add,
    add_down,
    add_up,
    clamp,
    div_up,
    factor,
    interval,
    is_bounded,
    is_empty,
    least,
    magnitude,
    midpoint,
    mul,
    point,
    root,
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
PULL_STEPS = cython.declare(Index, 60)
# A row is vague only if its radius, squared, is this share of the sum of squares.
VAGUE = cython.declare(cython.double, 1e-2)


@cython.final
@cython.cclass
class Gram:
    """Fill in `given` up to `first_own`, the `weights` and the `ranges`. Then `project`."""

    def __init__(self, taylor: Taylor, count: int, constraints: int, linear: int) -> None:
        self.taylor, self.count, self.linear = taylor, count, linear
        self.first_own, self.height = count + constraints, count + constraints + linear
        self.arena = arena = Arena()
        self.given = taylor.models(arena, self.height * (linear + 1))
        self.entries = taylor.models(arena, self.height * (linear + 1))
        self.ranges, self.weights = arena.intervals(self.height), arena.vector(self.height)
        self.middle, self.pulls = arena.vector(self.height), arena.vector(self.height)
        self.best, self.below = arena.vector(self.height), taylor.models(arena, 1)
        self.inner, self.spare = taylor.models(arena, 1), taylor.models(arena, 1)
        for j in range(self.linear):
            self.place(self.given, self.first_own + j, j)[0] = 1.0

    def spend_on_ridge(self, loss: float) -> cython.void:
        """Weights the bounded parameters, at a cost to the bound of at most `loss`."""
        for i in range(self.first_own, self.height):
            x = self.ranges[i]
            weight = 4 * loss / (self.linear * width(x) * width(x) + 1e-200)
            self.middle[i] = midpoint(x) if weight > 0 else 0.0
            self.weights[i] = least(weight, 1e100) if weight > 0 else 0.0
            self.place(self.given, i, self.linear)[0] = -self.middle[i]

    def propagate(self, ceiling: float) -> float:
        """A bound by intervals alone, for one column too vague to project, such as a step.

        No residual is above the root of `ceiling`, and that confines the parameter.
        """
        taylor, a = self.taylor, self.ranges[self.first_own]
        total = 0.0
        for is_summing in range(2):
            for i in range(self.count):
                if self.weights[i] == 0:
                    continue
                x = taylor.bound(self.place(self.given, i, 0))
                y = taylor.bound(self.place(self.given, i, 1))
                if is_summing:
                    total = add_down(total, scale(self.weights[i], square(add(mul(a, x), y))).lo)
                else:
                    reach = root(interval(0.0, div_up(ceiling, self.weights[i]))).hi
                    a = factor(a, x, sub(interval(-reach, reach), y))
                    if is_empty(a):
                        return INF
        return total

    def project(self) -> cython.bint:
        """Writes `below`. False if the columns cannot be shown independent."""
        taylor, k = self.taylor, self.linear
        size = self.height * (k + 1) * (taylor.size + 1) * cython.sizeof(cython.double)
        memcpy(self.entries, self.given, size)
        self.value, self.definiteness = INF, 0.0
        for i in range(self.count, self.height):
            self.pulls[i] = 0.0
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
        if other == gram.linear and gram.pulls[i] != 0:
            taylor.add(out, point((1 + (j == other)) * gram.pulls[i]), a)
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
    """Greedy coordinate ascent on the dual of the constrained fit in the middle of the box."""
    best, pulls = gram.best, gram.pulls
    for i in range(gram.count, gram.height):
        best[i] = gram.middle[i] + gram.place(gram.entries, i, gram.linear)[0]
    slight = 1e-9 * inner_product(gram, gram.linear, gram.linear)[0]
    for _ in range(PULL_STEPS):
        chosen, stride, gain = -1, 0.0, slight
        for i in range(gram.count, gram.height):
            if pulls[i] != 0 or best[i] != clamp(best[i], gram.ranges[i]):
                response = covariance(gram, i, i)
                free = best[i] + response * pulls[i]
                step = (free - clamp(free, gram.ranges[i])) / response - pulls[i]
                if gain < step * step * response < INF:
                    chosen, stride, gain = i, step, step * step * response
        if chosen < 0:
            break
        pulls[chosen] += stride
        for i in range(gram.count, gram.height):
            best[i] -= stride * covariance(gram, chosen, i)


@cython.cfunc
@cython.exceptval(check=False)
def covariance(gram: Gram, i: Index, other: Index) -> float:
    total = 0.0
    for j in range(gram.linear):
        total += gram.place(gram.entries, i, j)[0] * gram.place(gram.entries, other, j)[0]
    gram.taylor.work += 3 * gram.linear
    return total


@cython.cfunc
@cython.exceptval(check=False)
def conclude(gram: Gram) -> cython.bint:
    taylor, k, below = gram.taylor, gram.linear, gram.below
    taylor.copy(below, inner_product(gram, k, k))
    for i in range(gram.count, gram.height):
        distance: Interval = sub(gram.ranges[i], point(gram.middle[i]))
        taylor.shift(below, point(-scale(gram.weights[i], square(distance)).hi))
        taylor.shift(below, point(-scale(2 * gram.pulls[i], distance).hi))
    slopes = 0.0
    for j in range(k):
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
