"""The master problem of a column generation: the best mixture of the vertices found so far.

Its constraints are quadratic penalties, as in the method of multipliers. It only suggests.
"""

import cython
from cython.cimports.galbb.bounds.alphabb.quadratic import minimize_quadratic
from cython.cimports.galbb.interval.arithmetic import INF, Index, Vector, interval
from cython.cimports.galbb.interval.memory import Arena
from cython.cimports.libc.string import memcpy, memset


@cython.final
@cython.cclass
class Mixture:
    def __init__(self, rows: int, coordinates: int) -> None:
        self.arena = arena = Arena()
        height = 2 + rows + coordinates
        self.capacity = capacity = rows + height + 4
        self.columns, self.shares = arena.vector(capacity * height), arena.vector(capacity)
        self.weights, self.targets = arena.vector(height), arena.vector(height)
        self.totals, self.ranges = arena.vector(height), arena.intervals(capacity)
        self.matrix, self.linear = arena.vector(capacity * capacity), arena.vector(capacity)
        self.scratch, self.free = arena.vector(capacity * (capacity + 2)), arena.indices(capacity)

    def clear(self, rows: Index, coordinates: Index) -> cython.void:
        """Leaves the slacks, whose `ranges` the caller sets."""
        self.height, self.slacks, self.count = 2 + rows + coordinates, rows, rows
        memset(self.columns, 0, rows * self.height * cython.sizeof(cython.double))
        for i in range(rows):
            self.columns[i * self.height + 2 + i], self.shares[i] = -1.0, 0.0

    def add(self) -> Vector:
        """Room for one more column. If there is none, the least used one goes."""
        height = self.height
        if self.count == self.capacity:
            idle = self.slacks
            for at in range(self.slacks, self.count):
                idle = at if self.shares[at] < self.shares[idle] else idle
            self.count -= 1
            self.shares[idle] = self.shares[self.count]
            if idle < self.count:
                size = height * cython.sizeof(cython.double)
                memcpy(self.columns + idle * height, self.columns + self.count * height, size)
        self.shares[self.count], self.ranges[self.count] = 0.0, interval(0.0, INF)
        self.count += 1
        return self.columns + (self.count - 1) * height

    def solve(self) -> cython.void:
        """Updates `shares` and `totals`."""
        count, height, weights = self.count, self.height, self.weights
        for a in range(count):
            column = self.columns + a * height
            self.linear[a] = column[0]
            for i in range(1, height):
                self.totals[i] = weights[i] * column[i]
                self.linear[a] -= self.totals[i] * self.targets[i]
            for b in range(a + 1):
                other, entry = self.columns + b * height, 0.0
                for i in range(1, height):
                    entry += self.totals[i] * other[i]
                self.matrix[a * count + b] = self.matrix[b * count + a] = entry
        self.work += 0.6 * count * count * height + minimize_quadratic(
            count, self.matrix, self.linear, self.ranges, self.shares, self.scratch, self.free
        )
        for i in range(height):
            self.totals[i] = 0.0
            for a in range(count):
                self.totals[i] += self.shares[a] * self.columns[a * height + i]
