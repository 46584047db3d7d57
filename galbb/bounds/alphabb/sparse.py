"""The alphas of a large sparse matrix, proven by a sparse Cholesky factorization."""

from itertools import accumulate

import cython
from cython.cimports.galbb.bounds.alphabb.alpha import Alpha
from cython.cimports.galbb.interval.arithmetic import (
    Index,
    Indices,
    Intervals,
    Vector,
    add_down,
    add_up,
    finite,
    is_bounded,
    least,
    midpoint,
    most,
    mul_up,
)
from cython.cimports.galbb.interval.memory import Arena
from cython.cimports.galbb.linalg.ordering import elimination_order
from cython.cimports.libc.math import fabs, sqrt

# Of the factor, and of the multiplications that one factorization takes.
MAX_ENTRIES, MAX_COST = 1_000_000, 1e8


@cython.final
@cython.cclass
class SparseAlpha(Alpha):
    """Rows and columns are in the order of elimination. A matrix is laid out as its factor is."""

    def __init__(self, neighbours: list) -> None:
        """Takes the set of each row's columns, without its own."""
        super().__init__(0)
        self.n = n = len(neighbours)
        arena, scratch = self.arena, Arena()
        self.reserve(n)
        start = scratch.indices_of([0, *accumulate(map(len, neighbours))])
        self.order = elimination_order(
            n, start, scratch.indices_of([j for s in neighbours for j in s])
        )
        turn = {j: at for at, j in enumerate(self.order)}
        rows = filled_rows([[turn[j] for j in neighbours[i]] for i in self.order])
        self.start = arena.indices_of([0, *accumulate(map(len, rows))])
        self.column = arena.indices_of([j for row in rows for j in row])
        degrees = scratch.vector(n)
        for i in range(len(rows)):
            for e in range(self.start[i], self.start[i + 1]):
                degrees[i] += 1
                degrees[self.column[e]] += 1
                self.cost += 2 + self.start[self.column[e] + 1] - self.start[self.column[e]]
        self.size = self.start[n] if rows and self.cost < MAX_COST else 0
        # As in the dense test, but only the factor's entries have errors, each from a short sum.
        longest = max(map(len, rows), default=0)
        self.margins = arena.vector_of([degrees[i] * (longest + 2) * 2.3e-16 for i in range(n)])
        self.middle, self.factor = arena.vector(self.size), arena.vector(self.size)
        self.dense = arena.vector(n)

    def slot(self, i: Index, j: Index) -> Index:
        """Where the entry is kept. It must be one that was declared."""
        i, j = max(i, j), min(i, j)
        first, last = self.start[i], self.start[i + 1] - 1
        while first < last:
            middle = (first + last) // 2
            if self.column[middle] < j:
                first = middle + 1
            else:
                last = middle
        return first

    def choose_for(self, matrix: Intervals, allowance: Vector, diagonal: Vector) -> cython.bint:
        """As `choose`, for every matrix within these intervals."""
        corners = self.corners
        for i in range(self.n):
            corners[i] = diagonal[i] = least(matrix[self.start[i + 1] - 1].lo, 1e100)
            self.is_alone[i] = True
        for i in range(self.n):
            for e in range(self.start[i], self.start[i + 1] - 1):
                x, j = matrix[e], self.column[e]
                if not is_bounded(x):
                    return False
                middle = self.middle[e] = midpoint(x)
                radius = most(add_up(x.hi, -middle), add_up(middle, -x.lo))
                size = add_up(radius, fabs(middle))
                corners[i], corners[j] = (
                    add_down(corners[i], -radius),
                    add_down(corners[j], -radius),
                )
                diagonal[i], diagonal[j] = (
                    add_down(diagonal[i], -size),
                    add_down(diagonal[j], -size),
                )
                if middle != 0:
                    self.is_alone[i] = self.is_alone[j] = False
        self.work += 20 * self.size
        return self.improve(self.n, allowance, diagonal)

    @cython.cfunc
    @cython.exceptval(check=False)
    def passes(self, n: Index) -> cython.bint:
        start, column, factor, dense = self.start, self.column, self.factor, self.dense
        for i in range(n):
            last = start[i + 1] - 1
            rest = add_down(self.corners[i], -self.trial[i])
            rest = 1.0 if rest == 0 and self.is_alone[i] else rest
            rest = add_down(rest, -add_up(mul_up(fabs(rest), self.margins[i]), 1e-150))
            for e in range(start[i], last):
                j, entry = column[e], self.middle[e]
                for other in range(start[j], start[j + 1] - 1):
                    entry -= factor[other] * dense[column[other]]
                dense[j] = factor[e] = entry / factor[start[j + 1] - 1]
                rest -= factor[e] * factor[e]
                self.work += 5 + start[j + 1] - start[j]
            for e in range(start[i], last):
                dense[column[e]] = 0.0
            if not (rest > 0 and finite(rest)):
                return False
            factor[last] = sqrt(rest)
        return True


@cython.cfunc
def filled_rows(neighbours: list) -> list:
    """The columns of each row of the factor, from the elimination tree. Empty if there are many."""
    arena, rows = Arena(), []
    parent: Indices = arena.indices(len(neighbours))
    seen: Indices = arena.indices(len(neighbours))
    total: cython.Py_ssize_t = 0
    i: Index
    j: Index
    for i in range(len(neighbours)):
        row, parent[i], seen[i] = [i], -1, i
        for j in neighbours[i]:
            while j < i and seen[j] != i:
                row.append(j)
                seen[j], parent[j] = i, i if parent[j] < 0 else parent[j]
                j = parent[j]
        rows.append(sorted(row))
        total += len(row)
        if total > MAX_ENTRIES:
            return []
    return rows
