"""Polynomials written in t = (x - centre) / radius, which lies in [-1, 1] on a box.

A term of degree d then shrinks with the d-th power of the box's width, and terms that cancel have
done so before any bound is taken.
"""

from collections.abc import Iterable

import cython
from cython.cimports.galbb.interval.arithmetic import (
    Index,
    Intervals,
    add,
    add_up,
    entire,
    interval,
    magnitude,
    midpoint,
    most,
)
from cython.cimports.galbb.interval.memory import Arena
from cython.cimports.libc.math import fabs
from cython.cimports.libc.string import memcpy

from galbb.model import exact
from galbb.symbolic.polynomials import Polynomials, Powers

# Past this, powers might overflow. It also bounds what an underflow can grow into.
LARGEST = cython.declare(cython.double, 1e12)
UNDERFLOW = cython.declare(cython.double, 1e-100)


def with_divisors(monomials: Iterable[Powers], n: int) -> list[Powers]:
    found: set[Powers] = {(), *[(j,) for j in range(n)]}
    waiting = set(monomials) - found
    while waiting:
        found |= waiting
        waiting = {m[:i] + m[i + 1 :] for m in waiting for i in range(len(m))} - found
    return sorted(sorted(found), key=len)


@cython.final
@cython.cclass
class Shifted:
    def __init__(self, polynomials: Polynomials, monomials: list, n: int) -> None:
        """`monomials` are those of the polynomials, `with_divisors`."""
        self.monomials, self.n, self.size = monomials, n, len(monomials)
        self.arena = arena = Arena()
        self.count, self.rows = len(polynomials.functions), arena.indices_of([0, *polynomials.rows])
        place = {m: at for at, m in enumerate(monomials)}
        self.given = arena.vector(self.size * self.count)
        for f in range(self.count):
            for m, coefficient in polynomials.functions[f].items():
                self.given[cython.cast(Index, place[m]) * self.count + f] = exact.nearest(
                    coefficient
                )
        self.parent = arena.indices_of([place[m[:-1]] for m in monomials])
        self.last = arena.indices_of([m[-1] if m else 0 for m in monomials])
        # For each variable, pass r moves the powers from the highest down to the r-th.
        steps = [
            (j, m[:i].count(j), -m.count(j), place[m], place[m[:i] + m[i + 1 :]])
            for m in monomials
            for i, j in enumerate(m)
        ]
        self.step_count = len(steps)
        self.steps = arena.indices_of([v for j, _, _, *ends in sorted(steps) for v in (j, *ends)])
        # A coefficient is rounded twice in each step that it takes part in, and by its scaling.
        degree = len(monomials[-1])
        self.rounding = (2 * n * degree + 4 * degree + 4) * 2.3e-16
        self.coefficients, self.powers = (
            arena.vector(self.size * self.count),
            arena.vector(self.size),
        )
        self.centre, self.radius = arena.vector(n), arena.vector(n)
        self.errors, self.sides = arena.vector(self.count), arena.intervals(self.count)

    def move_to(self, box: Intervals, sides: Intervals) -> cython.bint:
        """`sides` are by row of the problem. False if the box is too wide."""
        count, values, powers = self.count, self.coefficients, self.powers
        for j in range(self.n):
            x = box[j]
            if not magnitude(x) < LARGEST:
                return False
            self.centre[j] = midpoint(x)
            self.radius[j] = most(add_up(x.hi, -self.centre[j]), add_up(self.centre[j], -x.lo))
        for f in range(count):
            self.errors[f] = fabs(self.given[f])
        powers[0] = 1.0
        for m in range(1, self.size):
            j = self.last[m]
            powers[m] = powers[self.parent[m]] * (fabs(self.centre[j]) + self.radius[j])
            for f in range(count):
                self.errors[f] += powers[m] * fabs(self.given[m * count + f])
        for f in range(count):
            error = self.errors[f] = self.rounding * self.errors[f] + UNDERFLOW
            side = sides[self.rows[f]] if f else entire()
            self.sides[f] = add(side, interval(-error, error))

        memcpy(values, self.given, self.size * count * cython.sizeof(cython.double))
        for at in range(self.step_count):
            step = self.steps + 3 * at
            shift, source, target = (
                self.centre[step[0]],
                values + step[1] * count,
                values + step[2] * count,
            )
            for f in range(count):
                target[f] += shift * source[f]
        for m in range(1, self.size):
            powers[m] = powers[self.parent[m]] * self.radius[self.last[m]]
            for f in range(count):
                values[m * count + f] *= powers[m]
        self.work += (3 + count) * (self.step_count + 2.0 * self.size)
        return True
