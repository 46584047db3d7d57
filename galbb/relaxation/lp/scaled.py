"""An LP in plain doubles, shifted and scaled to the box, so that tolerances shrink with it."""

import cython
from cython.cimports.galbb.interval.arithmetic import (
    INF,
    Index,
    Interval,
    Intervals,
    Vector,
    clamp,
    entire,
    finite,
    interval,
    least,
    midpoint,
    most,
    width,
)
from cython.cimports.galbb.interval.memory import Arena
from cython.cimports.galbb.linalg.sparse import Sparse
from cython.cimports.galbb.relaxation.lp.rows import Rows
from cython.cimports.libc.math import fabs
from cython.cimports.libc.string import memcpy

# Beyond this size, a scaled side only spoils the arithmetic, and is left out.
FAR = cython.declare(float, 1e12)
# So is an entry below this share of its row's largest.
SLIGHT = cython.declare(float, 2e-12)
# The largest cost, which makes the multipliers' tolerance finer than the point's.
COST_SIZE = cython.declare(float, 100.0)


@cython.final
@cython.cclass
class ScaledLp:
    def __init__(self, rows: Rows) -> None:
        self.rows, self.n, self.arena = rows, rows.width, Arena()
        self.matrix, self.cost = Sparse(), self.arena.vector(rows.width)

    def load(self, ranges: Intervals, near: Vector) -> cython.int:
        """Takes in all rows. `near` holds node values that set the scale of wide ranges."""
        rows, matrix = self.rows, self.matrix
        matrix.clear()
        reserve(self)
        self.is_usable = True
        for j in range(self.n):
            x, guess = ranges[rows.node[j]], near[rows.node[j]]
            origin = clamp(guess, x) if fabs(guess) < 1e15 else clamp(0.0, x)
            unit = most(least(width(x), 10 * (1 + fabs(origin))), 1e-7 * fabs(origin) + 1e-60)
            self.is_usable &= unit < 1e100  # products would overflow, and a NaN can hang HiGHS
            self.origin[j], self.unit[j], self.sides[j] = origin, unit, scaled(x, origin, unit)
            matrix.put(j, 1.0)
            matrix.end_line()
        self.work += 10 * self.n
        return self.load_new_rows()

    def load_new_rows(self) -> cython.int:
        rows, matrix = self.rows, self.matrix
        reserve(self)
        self.work += 20 * (self.n + rows.count - matrix.count) - 8 * matrix.filled
        for i in range(matrix.count - self.n, rows.count):
            unit, origin = 1e-200, 0.0
            for e in range(rows.first[i], rows.first[i + 1]):
                j, weight = rows.entry_column[e], midpoint(rows.entry[e])
                unit = most(unit, fabs(weight) * self.unit[j])
                origin += weight * self.origin[j]
            at = matrix.count
            self.unit[at], self.origin[at], self.sides[at] = unit, origin, entire()
            if finite(unit) and finite(origin):
                self.sides[at], inverse = scaled(rows.sides[i], origin, unit), 1 / unit
                for e in range(rows.first[i], rows.first[i + 1]):
                    j = rows.entry_column[e]
                    weight = midpoint(rows.entry[e]) * self.unit[j] * inverse
                    if fabs(weight) > SLIGHT:
                        matrix.put(j, weight)
            matrix.end_line()
        self.work += 8 * matrix.filled
        return 0

    def set_cost(self, cost: Intervals) -> cython.void:
        largest, self.cost_origin = 1e-200, 0.0
        for j in range(self.n):
            weight = clamp(midpoint(cost[j]), interval(-1e200, 1e200))
            self.cost[j] = weight * self.unit[j]
            self.cost_origin += weight * self.origin[j]
            largest = most(largest, fabs(self.cost[j]))
        self.cost_unit = largest / COST_SIZE
        for j in range(self.n):
            self.cost[j] /= self.cost_unit

    def update_sides(self, i: Index) -> cython.void:
        at = self.n + i
        self.sides[at] = scaled(self.rows.sides[i], self.origin[at], self.unit[at])


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def scaled(sides: Interval, origin: float, unit: float) -> Interval:
    lo, hi = (sides.lo - origin) / unit, (sides.hi - origin) / unit
    return interval(lo if fabs(lo) < FAR else -INF, hi if fabs(hi) < FAR else INF)


@cython.cfunc
def reserve(lp: ScaledLp) -> cython.int:
    count, kept = lp.n + lp.rows.count, lp.matrix.count
    lp.matrix.reserve(count - kept, lp.n + lp.rows.filled - lp.rows.first[max(kept - lp.n, 0)])
    if count >= lp.capacity:
        sides, origin, unit = lp.sides, lp.origin, lp.unit
        lp.capacity = count + count // 2 + 8
        lp.sides = lp.arena.intervals(lp.capacity)
        lp.origin, lp.unit = lp.arena.vector(lp.capacity), lp.arena.vector(lp.capacity)
        if kept:
            memcpy(lp.sides, sides, kept * cython.sizeof(Interval))
            memcpy(lp.origin, origin, kept * cython.sizeof(cython.double))
            memcpy(lp.unit, unit, kept * cython.sizeof(cython.double))
    return 0
