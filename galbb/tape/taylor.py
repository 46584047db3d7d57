"""Taylor models (Makino and Berz): a polynomial in a few variables in [-1, 1], and a radius.

A model is a vector of coefficients, by rising degree, and then the radius. The function that it
stands for is within that radius of the polynomial. Terms that cancel do so in the coefficients,
where intervals would add up their widths. A model whose radius is not finite says nothing.
"""

from itertools import combinations_with_replacement

import cython
from cython.cimports.galbb.interval import codes as c
from cython.cimports.galbb.interval.arithmetic import (
    INF,
    Index,
    Interval,
    Vector,
    add,
    add_down,
    add_up,
    entire,
    hull,
    interval,
    is_bounded,
    is_empty,
    magnitude,
    meet,
    midpoint,
    most,
    mul,
    point,
    sub,
)
from cython.cimports.galbb.interval.elementary import slope, unary, unary_decoration
from cython.cimports.galbb.interval.memory import Arena
from cython.cimports.galbb.interval.powers import power
from cython.cimports.galbb.interval.series import series
from cython.cimports.libc.math import fabs
from cython.cimports.libc.string import memcpy, memset

# Radii are summed in plain floating point, and then raised by these to cover that.
INFLATION = cython.declare(cython.double, 1 + 1e-12)
UNDERFLOW = cython.declare(cython.double, 1e-150)
EPSILON = cython.declare(cython.double, 2.3e-16)


@cython.final
@cython.cclass
class Taylor:
    """The arithmetic of models in `count` variables. No operand may be the output as well."""

    def __init__(self, count: int, order: int) -> None:
        self.count, self.order, self.arena = count, order, Arena()
        arena, variables = self.arena, range(count)
        layers = [list(combinations_with_replacement(variables, d)) for d in range(order + 1)]
        monomials = [m for layer in layers for m in layer]
        place = {m: at for at, m in enumerate(monomials)}
        self.size, self.rounding = len(monomials), (len(monomials) + 4) * EPSILON
        self.first = arena.indices_of([sum(map(len, layers[:d])) for d in range(order + 2)])
        self.degree = arena.indices_of([len(m) for m in monomials])
        self.exponent = arena.indices_of([m.count(j) for m in monomials for j in variables])
        self.is_square = arena.indices_of([m[::2] == m[1::2] for m in monomials])
        self.product = arena.indices(self.size * self.size)
        for i in range(self.size):
            for j in range(self.first[self.order - self.degree[i] + 1]):
                self.product[i * self.size + j] = place[tuple(sorted(monomials[i] + monomials[j]))]
        self.sizes, self.terms = arena.vector(order + 2), arena.intervals(2 * order + 4)
        self.step, self.spare = self.models(arena, 1), self.models(arena, 1)

    def models(self, arena: Arena, count: cython.Py_ssize_t) -> Vector:
        return arena.vector(count * (self.size + 1))

    def copy(self, out: Vector, a: Vector) -> cython.void:
        memcpy(out, a, (self.size + 1) * cython.sizeof(cython.double))

    def set(self, out: Vector, x: Interval) -> cython.void:
        memset(out, 0, self.size * cython.sizeof(cython.double))
        out[0] = midpoint(x) if x.lo <= x.hi else 0.0
        out[self.size] = radius(x, out[0]) if x.lo <= x.hi else INF

    def shift(self, out: Vector, x: Interval) -> cython.void:
        """out += x."""
        total = add(point(out[0]), x)
        out[0] = midpoint(total)
        out[self.size] = add_up(out[self.size], radius(total, out[0]))

    def add(self, out: Vector, weight: Interval, a: Vector) -> cython.void:
        """out += weight * a."""
        w, size, result = midpoint(weight), 0.0, 0.0
        for i in range(self.size):
            out[i] += w * a[i]
            size += fabs(a[i])
            result += fabs(out[i])
        error = magnitude(weight) * (a[self.size] + EPSILON * size) + radius(weight, w) * size
        grow(self, out, error + EPSILON * result)
        self.work += 15 + self.size

    def add_product(self, out: Vector, weight: float, a: Vector, b: Vector) -> cython.void:
        """out += weight * a * b. It is quicker if a has few terms."""
        n, tails = self.size, self.sizes  # tails[d] is the size of b's terms from degree d on
        tails[self.order + 1] = 0.0
        for d in range(self.order, -1, -1):
            tails[d] = tails[d + 1]
            for j in range(self.first[d], self.first[d + 1]):
                tails[d] += fabs(b[j])
        size, dropped, before = 0.0, 0.0, 0.0
        for i in range(n):
            before += fabs(out[i])
        for i in range(n):
            if a[i] != 0:
                room = self.order - self.degree[i] + 1
                w, targets = weight * a[i], self.product + i * n
                for j in range(self.first[room]):
                    out[targets[j]] += w * b[j]
                size += fabs(a[i])
                dropped += fabs(a[i]) * tails[room]
                self.work += 4 + self.first[room]
        error = dropped + a[n] * (tails[0] + b[n]) + size * (b[n] + self.rounding * tails[0])
        # weight * a[i] may have underflowed.
        grow(self, out, fabs(weight) * error + self.rounding * before + 1e-300 * tails[0])
        self.work += 25 + 2 * n

    def compose(self, out: Vector, op: Index, p: Interval, a: Vector, x: Interval) -> cython.void:
        """out = op(a), at the points where a's value lies in x."""
        if op == c.POWER and p.lo == p.hi == 2:
            self.set(out, point(0.0))
            self.add_product(out, 1.0, a, a)
            return
        centre, order, terms = point(a[0]), self.order, self.terms
        around = hull(x, centre)
        self.copy(self.step, a)
        self.step[0] = 0.0
        self.work += 120 * order
        if not is_bounded(around):
            self.set(out, entire())
        elif series(op, around, p, order + 1, terms + order + 1):
            series(op, centre, p, order, terms)
            self.set(out, terms[order])
            for k in range(order - 1, -1, -1):
                self.copy(self.spare, out)
                self.set(out, terms[k])
                self.add_product(out, 1.0, self.spare, self.step)
            self.shift(out, remainder(self, op, p, around, centre))
        elif unary_decoration(op, around, p) >= c.CONTINUOUS:
            self.set(out, unary(op, centre, p))
            self.add(out, slope(op, around, p), self.step)
        else:
            self.set(out, entire())

    def variation(self, a: Vector) -> float:
        """About how far the polynomial strays from its constant."""
        total = 0.0
        for i in range(1, self.size):
            total += fabs(a[i])
        return total

    def bound(self, a: Vector) -> Interval:
        below = above = a[self.size]
        for i in range(1, self.size):
            size = fabs(a[i])
            below += 0.0 if self.is_square[i] and a[i] > 0 else size
            above += 0.0 if self.is_square[i] and a[i] < 0 else size
        self.work += 10 + 2 * self.size
        if not below + above + fabs(a[0]) < INF:
            return entire()
        return interval(add_down(a[0], -INFLATION * below), add_up(a[0], INFLATION * above))


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def radius(x: Interval, middle: float) -> float:
    return most(add_up(x.hi, -middle), add_up(middle, -x.lo))


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def grow(taylor: Taylor, out: Vector, error: float) -> cython.void:
    """Adds to the radius. An overflow in the coefficients shows in `error` as well."""
    total = (out[taylor.size] + error) * INFLATION + UNDERFLOW
    out[taylor.size] = total if total < 1e280 else INF


@cython.cfunc
@cython.exceptval(check=False)
def remainder(taylor: Taylor, op: Index, p: Interval, x: Interval, centre: Interval) -> Interval:
    """Lagrange's form. Where the next derivative keeps its sign, the remainder is monotone on
    either side of the centre, so its values at the ends say more (Neumaier 2003)."""
    order, terms = taylor.order, taylor.terms
    following = terms[2 * order + 2]
    error = mul(following, power(sub(x, centre), point(order + 1)))
    if following.lo < 0 < following.hi:
        return error
    ends = point(0.0)
    for side in range(2):
        end = point(x.hi if side else x.lo)
        step, polynomial = sub(end, centre), terms[order]
        for k in range(order - 1, -1, -1):
            polynomial = add(terms[k], mul(step, polynomial))
        ends = hull(ends, sub(unary(op, end, p), polynomial))
    return error if is_empty(meet(error, ends)) else meet(error, ends)
