"""Sparse Gaussian elimination: singletons first, and then Markowitz's pivots."""

import cython
from cython.cimports.galbb.interval.arithmetic import Index, Indices, most
from cython.cimports.galbb.interval.memory import Arena
from cython.cimports.galbb.linalg.sparse import Sparse
from cython.cimports.libc.math import fabs

# Rows are scaled to a largest entry of 1, so a smaller pivot is as good as 0.
SINGULAR = cython.declare(cython.double, 1e-11)
# A pivot is at least this share of its column's largest entry, which limits growth.
THRESHOLD = cython.declare(cython.double, 0.1)


@cython.final
@cython.cclass
class Elimination:
    def __init__(self, size: Index) -> None:
        self.size, self.arena = size, Arena()
        self.lower, self.upper = Sparse(), Sparse()
        self.rows, self.columns, self.fill = Sparse(), Sparse(), Sparse()
        self.row_of, self.column_of = self.arena.indices(size), self.arena.indices(size)
        self.row_step, self.column_step = self.arena.indices(size), self.arena.indices(size)
        self.begin, self.length = self.arena.indices(size), self.arena.indices(size)
        self.room, self.height = self.arena.indices(size), self.arena.indices(size)
        self.last_fill, self.seen = self.arena.indices(size), self.arena.indices(size)
        self.before, self.after = self.arena.indices(2 * size + 1), self.arena.indices(2 * size + 1)
        self.found, self.entries = self.arena.indices(size), self.arena.vector(size)
        self.pivot, self.spread = self.arena.vector(size), self.arena.vector(size)

    def run(self, matrix: Sparse, chosen: Indices) -> cython.int:
        """Eliminates the `size` chosen lines of the matrix, as far as their rank allows.

        A line of -1 is empty.
        """
        rows, size = self.rows, self.size
        rows.clear()
        rows.reserve(size, matrix.filled)
        for r in range(size):
            if chosen[r] >= 0:
                for e in range(matrix.start[chosen[r]], matrix.start[chosen[r] + 1]):
                    rows.put(matrix.index[e], matrix.value[e])
            rows.end_line()
        self.columns.transpose(rows, size)
        for i in range(size):
            self.begin[i], self.row_step[i], self.column_step[i] = rows.start[i], -1, -1
            self.length[i] = self.room[i] = rows.start[i + 1] - rows.start[i]
            self.height[i] = self.columns.start[i + 1] - self.columns.start[i]
        self.lower.clear()
        self.upper.clear()
        self.lower.reserve(size, rows.filled)
        self.upper.reserve(size, rows.filled)
        self.work = 30.0 * size + 12.0 * rows.filled
        take_row_singletons(self)
        take_column_singletons(self)
        if self.upper.count < size:
            take_nucleus(self)
        return 0


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def end_step(self: Elimination, r: Index, j: Index, pivot: float) -> cython.void:
    step = self.upper.count
    self.row_of[step], self.column_of[step], self.pivot[step] = r, j, pivot
    self.row_step[r] = self.column_step[j] = step
    self.lower.end_line()
    self.upper.end_line()


@cython.cfunc
@cython.exceptval(check=False)
def take_row_singletons(self: Elimination) -> cython.void:
    rows, columns, stack = self.rows, self.columns, self.found
    count: Index = 0
    for r in range(self.size):
        stack[count] = r
        count += self.length[r] == 1
    while count:
        count -= 1
        r = stack[count]
        if self.length[r] != 1:
            continue
        at = rows.start[r]
        while self.column_step[rows.index[at]] >= 0:
            at += 1
        j, pivot = rows.index[at], rows.value[at]
        if fabs(pivot) < SINGULAR:
            continue
        for e in range(columns.start[j], columns.start[j + 1]):
            other = columns.index[e]
            if other != r:
                self.lower.put(other, columns.value[e] / pivot)
                self.length[other] -= 1
                stack[count] = other
                count += self.length[other] == 1
        end_step(self, r, j, pivot)


@cython.cfunc
@cython.exceptval(check=False)
def take_column_singletons(self: Elimination) -> cython.void:
    rows, columns, stack = self.rows, self.columns, self.found
    count: Index = 0
    for j in range(self.size):
        stack[count] = j
        count += self.height[j] == 1 and self.column_step[j] < 0
    while count:
        count -= 1
        j = stack[count]
        if self.height[j] != 1:
            continue
        at = columns.start[j]
        while self.row_step[columns.index[at]] >= 0:
            at += 1
        r, pivot = columns.index[at], columns.value[at]
        if fabs(pivot) < SINGULAR:
            continue
        for e in range(rows.start[r], rows.start[r + 1]):
            other = rows.index[e]
            if other != j and self.column_step[other] < 0:
                self.upper.put(other, rows.value[e])
                self.height[other] -= 1
                stack[count] = other
                count += self.height[other] == 1
        end_step(self, r, j, pivot)


@cython.cfunc
def take_nucleus(self: Elimination) -> cython.int:
    """Always in a lowest column, and there in the shortest row with a large enough entry."""
    rows, size = self.rows, self.size
    for r in range(size):
        if self.row_step[r] < 0:
            end: Index = rows.start[r]
            for e in range(rows.start[r], rows.start[r + 1]):
                rows.index[end], rows.value[end] = rows.index[e], rows.value[e]
                end += self.column_step[rows.index[e]] < 0
    for ring in range(size, 2 * size + 1):
        self.before[ring] = self.after[ring] = ring
    waiting: Index = 0
    for j in range(size):
        self.last_fill[j], self.seen[j] = -1, -1
        if self.column_step[j] < 0:
            link(self, j)
            waiting += 1
    self.fill.clear()
    for _ in range(waiting):
        ring = size
        while self.after[ring] == ring:
            ring += 1
        j = self.after[ring]
        unlink(self, j)
        count = take_out_column(self, j)
        largest = 0.0
        for at in range(count):
            largest = most(largest, fabs(self.entries[at]))
        best: Index = -1
        for at in range(count):
            if fabs(self.entries[at]) >= most(THRESHOLD * largest, SINGULAR):
                if best < 0 or self.length[self.found[at]] < self.length[self.found[best]]:
                    best = at
        if best >= 0:
            eliminate(self, j, best, count)
    return 0


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def link(self: Elimination, j: Index) -> cython.void:
    ring = self.size + self.height[j]
    self.before[j], self.after[j] = ring, self.after[ring]
    self.before[self.after[ring]] = j
    self.after[ring] = j


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def unlink(self: Elimination, j: Index) -> cython.void:
    self.after[self.before[j]] = self.after[j]
    self.before[self.after[j]] = self.before[j]


@cython.cfunc
@cython.exceptval(check=False)
def take_out_column(self: Elimination, j: Index) -> Index:
    """Moves column j from the rows to `found` and `entries`. Returns its height."""
    rows, count = self.rows, cython.declare(Index, 0)
    for e in range(self.columns.start[j], self.columns.start[j + 1]):
        if self.row_step[self.columns.index[e]] < 0:
            self.found[count] = self.columns.index[e]
            count += 1
    joined = self.last_fill[j]
    while joined >= 0:
        if self.row_step[self.fill.index[joined]] < 0:
            self.found[count] = self.fill.index[joined]
            count += 1
        joined = cython.cast(Index, self.fill.value[joined])
    for at in range(count):
        r = self.found[at]
        self.length[r] -= 1
        e, last = self.begin[r], self.begin[r] + self.length[r]
        while rows.index[e] != j:
            e += 1
        self.entries[at] = rows.value[e]
        rows.index[e], rows.value[e] = rows.index[last], rows.value[last]
    return count


@cython.cfunc
def eliminate(self: Elimination, j: Index, best: Index, count: Index) -> cython.int:
    """Clears column j, which is in `found` and `entries`, with the row found[best]."""
    rows, upper = self.rows, self.upper
    r, pivot, first = self.found[best], self.entries[best], upper.filled
    upper.reserve(0, self.length[r])
    self.lower.reserve(0, count)
    self.fill.reserve(0, count * self.length[r])
    for e in range(self.begin[r], self.begin[r] + self.length[r]):
        upper.put(rows.index[e], rows.value[e])
        self.spread[rows.index[e]] = rows.value[e]
        self.height[rows.index[e]] -= 1
    for at in range(count):
        if at != best:
            self.lower.put(self.found[at], self.entries[at] / pivot)
            subtract(self, self.found[at], self.entries[at] / pivot, first)
    for e in range(first, upper.filled):
        self.spread[upper.index[e]] = 0.0
        unlink(self, upper.index[e])
        link(self, upper.index[e])
    end_step(self, r, j, pivot)
    return 0


@cython.cfunc
def subtract(self: Elimination, r: Index, multiple: float, first: Index) -> cython.int:
    """Takes a multiple of the pivot's row, which starts at `first` in `upper`, off row r."""
    rows, upper, spread, seen = self.rows, self.upper, self.spread, self.seen
    most_length = self.length[r] + upper.filled - first
    if most_length > self.room[r]:
        self.room[r] = 2 * most_length
        rows.reserve(0, self.room[r])
        old, self.begin[r] = self.begin[r], rows.filled
        for e in range(old, old + self.length[r]):
            rows.put(rows.index[e], rows.value[e])
        rows.filled = self.begin[r] + self.room[r]
    index, value, stamp = rows.index, rows.value, self.lower.filled
    end = self.begin[r] + self.length[r]
    for e in range(self.begin[r], end):
        value[e] -= multiple * spread[index[e]]
        seen[index[e]] = stamp
    for e in range(first, upper.filled):
        j = upper.index[e]
        if seen[j] != stamp:
            index[end], value[end] = j, -multiple * upper.value[e]
            end += 1
            self.fill.put(r, self.last_fill[j])
            self.last_fill[j] = self.fill.filled - 1
            self.height[j] += 1
    self.length[r] = end - self.begin[r]
    self.work += 30 + 2 * most_length
    return 0
