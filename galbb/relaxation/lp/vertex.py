"""A vertex of an LP, given by n active constraints, and the moves from one to the next.

This is the row form of a basis. Its order is the number of columns, however many rows there are,
and a loose row comes or goes without any change to the factors.
"""

import cython
from cython.cimports.galbb.interval.arithmetic import INF, Index, Interval
from cython.cimports.galbb.interval.memory import Arena
from cython.cimports.galbb.linalg.factors import Factors
from cython.cimports.galbb.linalg.sparse import Sparse
from cython.cimports.galbb.relaxation.lp.scaled import ScaledLp
from cython.cimports.galbb.relaxation.lp.vertex import (
    AT_LOWER,
    AT_UPPER,
    AT_ZERO,
    LOOSE,
    Constraint,
    Constraints,
)
from cython.cimports.libc.math import fabs
from cython.cimports.libc.string import memcpy

# Stands for a rate that has cancelled, so that the constraint is not listed twice.
TRACE = cython.declare(cython.double, 1e-100)


@cython.final
@cython.cclass
class Vertex:
    def __init__(self, lp: ScaledLp) -> None:
        self.lp, self.n, self.arena = lp, lp.n, Arena()
        self.active, self.factors = self.arena.indices(lp.n), Factors(lp.n)
        self.columns, self.weights, self.direction = Sparse(), Sparse(lp.n), Sparse(lp.n)

    def reset(self) -> cython.int:
        """Turns to a newly loaded LP, with nothing held yet."""
        self.count = self.suspect_count = 0
        for place in range(self.n):
            self.active[place] = -1
        return self.take_new_rows()

    def take_new_rows(self) -> cython.int:
        matrix = self.lp.matrix
        reserve(self)
        for i in range(self.count, matrix.count):
            value = 0.0
            if self.count:
                for e in range(matrix.start[i], matrix.start[i + 1]):
                    value += matrix.value[e] * self.constraints[matrix.index[e]].value
            self.constraints[i] = Constraint(value, 0.0, 1.0, 0.0, LOOSE, False)
            watch(self, i)
        self.count = matrix.count
        self.columns.transpose(matrix, self.n)
        self.work += 5 * matrix.filled + 5 * self.count
        return 0

    def hold(self, place: Index, i: Index, side: Index) -> cython.void:
        """Makes constraint i active, at this side if it has it. A row with none stays loose."""
        side = nearest_side(self.lp.sides[i], side)
        if i < self.n or side != AT_ZERO:
            self.active[place], self.constraints[i].side = i, side

    def factor(self) -> cython.int:
        """Bounds of columns take the places that are empty, and those of dependent rows."""
        constraints, active = self.constraints, self.active
        for place in range(self.n):
            if active[place] >= 0:
                constraints[active[place]].rate = constraints[active[place]].side
                constraints[active[place]].side = LOOSE
        before = self.moving
        memcpy(before, active, self.n * cython.sizeof(Index))
        self.factors.factor(self.lp.matrix, active)
        for place in range(self.n):
            i, sides = active[place], self.lp.sides[active[place]]
            nearer = AT_LOWER if fabs(sides.lo) <= fabs(sides.hi) else AT_UPPER
            side = cython.cast(Index, constraints[i].rate)
            constraints[i].side = side if side != LOOSE else nearest_side(sides, nearer)
        for place in range(self.n):
            if before[place] >= 0:
                was_active = constraints + before[place]
                was_active.rate = 0.0
                was_active.multiplier *= was_active.side != LOOSE
        return 0

    def price(self) -> cython.void:
        """Sets the multipliers to those of the cost."""
        for j in range(self.n):
            self.constraints[self.active[j]].multiplier = 0.0
            if self.lp.cost[j] != 0:
                self.factors.add_at_column(j, self.lp.cost[j])
        weights = self.weights
        self.factors.solve_transposed(weights)
        for e in range(weights.filled):
            self.constraints[self.active[weights.index[e]]].multiplier = weights.value[e]
        self.work += 5 * self.n

    def locate(self) -> cython.void:
        """Sets the values to those at which the active constraints meet."""
        constraints, sides, matrix = self.constraints, self.lp.sides, self.lp.matrix
        for place in range(self.n):
            i = self.active[place]
            if constraints[i].side != AT_ZERO:
                level = sides[i].lo if constraints[i].side == AT_LOWER else sides[i].hi
                self.factors.add_at_row(place, level)
            constraints[place].value = 0.0
        self.factors.solve(self.direction)
        self.objective = 0.0
        for e in range(self.direction.filled):
            j = self.direction.index[e]
            constraints[j].value = self.direction.value[e]
            self.objective += self.lp.cost[j] * constraints[j].value
        for i in range(self.count):
            value = 0.0
            for e in range(matrix.start[i], matrix.start[i + 1]):
                value += matrix.value[e] * constraints[matrix.index[e]].value
            constraints[i].value = value
            watch(self, i)
        self.work += 2 * matrix.filled + 8 * self.count

    def express(self, i: Index) -> cython.void:
        """Finds the `weights` with which the active constraints add up to constraint i."""
        matrix = self.lp.matrix
        for e in range(matrix.start[i], matrix.start[i + 1]):
            self.factors.add_at_column(matrix.index[e], matrix.value[e])
        self.factors.solve_transposed(self.weights)

    def find_direction(self) -> cython.void:
        """Finds the rates, given those of the active constraints as the factors' right-hand side.

        `advance` must follow.
        """
        constraints, columns, direction = self.constraints, self.columns, self.direction
        index, value, moving = columns.index, columns.value, self.moving
        self.factors.solve(direction)
        count: Index = 0
        for at in range(direction.filled):
            j, rate = direction.index[at], direction.value[at]
            first, end = columns.start[j], columns.start[j + 1]
            for e in range(first, end):
                old = constraints[index[e]].rate
                new = old + rate * value[e]
                moving[count] = index[e]
                count += old == 0
                constraints[index[e]].rate = new if new != 0 else TRACE
            self.work += 6 + 2 * (end - first)
        self.moving_count = count

    def advance(self, step: float) -> cython.void:
        for at in range(self.moving_count):
            moved = self.constraints + self.moving[at]
            moved.value += step * moved.rate
            moved.rate = 0.0
            watch(self, self.moving[at])
        for at in range(self.direction.filled):
            self.objective += (
                step * self.lp.cost[self.direction.index[at]] * self.direction.value[at]
            )
        self.work += 50 + 8 * self.moving_count

    def exchange(self, at: Index, i: Index, side: Index, multiplier: float) -> cython.int:
        """Constraint i, which has been expressed, takes over from entry `at` of the weights."""
        constraints, weights = self.constraints, self.weights
        for e in range(weights.filled):
            constraints[self.active[weights.index[e]]].multiplier -= multiplier * weights.value[e]
        released = self.active[weights.index[at]]
        constraints[released].side, constraints[released].multiplier = LOOSE, 0.0
        constraints[i].side, constraints[i].multiplier = side, multiplier
        self.active[weights.index[at]] = i
        watch(self, released)
        self.work += 200 + 12 * weights.filled
        return self.factors.replace_row(weights, at)


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def nearest_side(sides: Interval, side: Index) -> Index:
    if sides.lo > -INF and (side != AT_UPPER or sides.hi == INF):
        return AT_LOWER
    return AT_UPPER if sides.hi < INF else AT_ZERO


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def watch(vertex: Vertex, i: Index) -> cython.void:
    constraint, sides = vertex.constraints + i, vertex.lp.sides[i]
    is_violated: cython.bint = (constraint.value < sides.lo) | (constraint.value > sides.hi)
    is_new: cython.bint = is_violated & (constraint.side == LOOSE) & (not constraint.is_suspect)
    vertex.suspects[vertex.suspect_count] = i
    vertex.suspect_count += is_new
    constraint.is_suspect |= is_new


@cython.cfunc
def reserve(vertex: Vertex) -> cython.int:
    if vertex.lp.capacity > vertex.capacity:
        constraints, suspects, arena = vertex.constraints, vertex.suspects, vertex.arena
        size = vertex.capacity = vertex.lp.capacity
        vertex.constraints = cython.cast(
            Constraints, arena.allocate(size * cython.sizeof(Constraint))
        )
        vertex.moving, vertex.suspects = arena.indices(size), arena.indices(size)
        if vertex.count:
            memcpy(vertex.constraints, constraints, vertex.count * cython.sizeof(Constraint))
            memcpy(vertex.suspects, suspects, vertex.suspect_count * cython.sizeof(Index))
    return 0
