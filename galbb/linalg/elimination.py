"""Sparse Gaussian elimination, a row at a time, which picks a regular square part of a matrix.

SuperLU takes only square, regular matrices, and finding one is the task here. Nothing is proven:
the factors only suggest steps and an approximate inverse.
"""

import cython
from cython.cimports.galbb.interval.arithmetic import INF, Index, Indices, Vector, finite, most
from cython.cimports.galbb.interval.memory import Arena
from cython.cimports.libc.math import fabs
from cython.cimports.libc.string import memcpy

# An entry that has cancelled to this share of what went into it counts as 0.
NOISE = cython.declare(cython.double, 1e-11)
# Among the entries within this share of the largest, the pivot is the one that causes least fill.
THRESHOLD = cython.declare(cython.double, 0.25)
# A row keeps this many columns that no later row holds, for the rows that will need them as pivots.
# With all of them, the controls of a discretized trajectory would fill the factors.
MAX_SPARES = cython.declare(Index, 24)
# Rows that come after so many entries get no pivot, which bounds the memory.
MAX_ENTRIES = cython.declare(Index, 2_000_000)


@cython.final
@cython.cclass
class Elimination:
    def __init__(self, n: int) -> None:
        self.arena = arena = Arena()
        self.n = n
        self.column, self.place, self.crowd = arena.indices(n), arena.indices(n), arena.indices(n)
        self.first, self.middle = arena.indices(n + 2), arena.indices(n + 1)
        self.pivot, self.weight = arena.vector(n), arena.vector(n)
        self.row, self.mass, self.pattern = arena.vector(n), arena.vector(n), arena.indices(n)

    def clear(self) -> cython.void:
        self.rank = 0
        for j in range(self.n):
            self.place[j], self.crowd[j] = -1, 0

    def add(self, columns: Indices, values: Vector, count: Index) -> cython.bint:
        """Whether the row is independent of the earlier ones, and so has got a pivot."""
        if not reserve(self):
            return False
        length: Index = 0
        for e in range(count):
            self.crowd[columns[e]] -= 1
            length = accumulate(self, length, columns[e], values[e])
        used = self.first[self.rank]
        for p in range(self.rank):
            j = self.column[p]
            if fabs(self.row[j]) > NOISE * self.mass[j]:
                multiplier = self.row[j] / self.pivot[p]
                self.index[used], self.entry[used] = p, multiplier
                used += 1
                for e in range(self.middle[p], self.first[p + 1]):
                    length = accumulate(self, length, self.index[e], -multiplier * self.entry[e])
                self.work += 4 * (self.first[p + 1] - self.middle[p])
        self.work += self.rank + 10 * length
        self.middle[self.rank] = used
        chosen = choose_pivot(self, length)
        retire_spares(self, length, chosen)
        for e in range(length):
            j = self.pattern[e]
            if j == chosen:
                self.pivot[self.rank] = self.row[j]
            elif chosen >= 0 and is_candidate(self, j):
                self.index[used], self.entry[used] = j, self.row[j]
                used += 1
            self.row[j] = self.mass[j] = 0.0
        if chosen < 0:
            return False
        self.column[self.rank], self.place[chosen] = chosen, self.rank
        self.rank += 1
        self.first[self.rank] = used
        return True

    def solve(self, b: Vector, x: Vector) -> cython.void:
        """b is by pivot, and is overwritten. x is by column, and must be 0 at those without one."""
        for p in range(self.rank):
            for e in range(self.first[p], self.middle[p]):
                b[p] -= self.entry[e] * b[self.index[e]]
        for p in range(self.rank - 1, -1, -1):
            rest = b[p]
            for e in range(self.middle[p], self.first[p + 1]):
                rest -= self.entry[e] * x[self.index[e]]
            x[self.column[p]] = rest / self.pivot[p]
        self.work += self.first[self.rank] + 6 * self.rank


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def accumulate(self: Elimination, length: Index, j: Index, value: float) -> Index:
    """Adds to the row in hand, and returns the length of its pattern."""
    if not (finite(value) and value != 0 and self.weight[j] > 0):
        return length
    if self.mass[j] == 0:
        self.pattern[length] = j
        length += 1
    self.row[j] += value
    self.mass[j] += fabs(value)
    return length


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def is_candidate(self: Elimination, j: Index) -> cython.bint:
    return self.place[j] < 0 and self.weight[j] > 0 and fabs(self.row[j]) > NOISE * self.mass[j]


@cython.cfunc
@cython.exceptval(check=False)
def choose_pivot(self: Elimination, length: Index) -> Index:
    largest = 0.0
    for e in range(length):
        j = self.pattern[e]
        if is_candidate(self, j):
            largest = most(largest, fabs(self.row[j]) * self.weight[j])
    chosen: Index = -1
    best = 0.0
    for e in range(length):
        j = self.pattern[e]
        size = fabs(self.row[j]) * self.weight[j]
        if is_candidate(self, j) and size >= THRESHOLD * largest:
            score = size / (1 + max(self.crowd[j], 0))
            if score > best:
                chosen, best = j, score
    return chosen


@cython.cfunc
@cython.exceptval(check=False)
def retire_spares(self: Elimination, length: Index, chosen: Index) -> cython.void:
    """Takes the smallest spare columns out of the matrix for good."""
    kept = cython.declare(Index[25])  # MAX_SPARES and one more, in the order of the pattern
    count: Index = 0
    self.work += 4 * length
    for e in range(length):
        j = self.pattern[e]
        if j == chosen or self.crowd[j] > 0 or not is_candidate(self, j):
            continue
        kept[count] = j
        count += 1
        if count > MAX_SPARES:
            smallest: Index = 0
            size = INF
            for at in range(count):
                if fabs(self.row[kept[at]]) * self.weight[kept[at]] <= size:
                    smallest, size = at, fabs(self.row[kept[at]]) * self.weight[kept[at]]
            self.weight[kept[smallest]] = 0.0
            count -= 1
            for at in range(smallest, count):
                kept[at] = kept[at + 1]
            self.work += 4 * count


@cython.cfunc
def reserve(self: Elimination) -> cython.bint:
    """Makes room for one more row."""
    used = self.first[self.rank]
    if used + self.n <= self.capacity:
        return True
    if used > MAX_ENTRIES:
        return False
    old_index, old_entry = self.index, self.entry
    self.capacity = 2 * used + 8 * self.n
    self.index, self.entry = self.arena.indices(self.capacity), self.arena.vector(self.capacity)
    if used:
        memcpy(self.index, old_index, used * cython.sizeof(Index))
        memcpy(self.entry, old_entry, used * cython.sizeof(cython.double))
    return True
