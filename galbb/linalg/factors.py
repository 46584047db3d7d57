"""L U factors of a square matrix of chosen rows, with updates in product form.

A solve visits only the nonzero entries, which a bit set keeps in order.
"""

import cython
from cython.cimports.galbb.interval.arithmetic import Index, Indices, Vector
from cython.cimports.galbb.interval.bits import (
    Word,
    Words,
    bit,
    insert,
    leading_zeros,
    trailing_zeros,
)
from cython.cimports.galbb.interval.memory import Arena
from cython.cimports.galbb.linalg.markowitz import Elimination
from cython.cimports.galbb.linalg.sparse import Sparse
from cython.cimports.libc.math import fabs

# A smaller entry of a solution is what is left of terms that cancel.
NOISE = cython.declare(cython.double, 1e-14)
# Errors grow with each update. A large matrix takes more, as few of them touch each other.
MAX_UPDATES = cython.declare(Index, 100)


@cython.final
@cython.cclass
class Factors:
    """Write a right-hand side with `add_at_row` for `solve`, or `add_at_column` for the other."""

    def __init__(self, size: Index) -> None:
        self.size, self.arena, self.elimination = size, Arena(), Elimination(size)
        self.lower_rows, self.upper_columns, self.etas = Sparse(), Sparse(), Sparse()
        self.inverse, self.x = self.arena.vector(size), self.arena.vector(size)
        self.words = size // 64 + 1
        self.marks = cython.cast(Words, self.arena.allocate(self.words * cython.sizeof(Word)))

    def factor(self, matrix: Sparse, chosen: Indices) -> cython.int:
        """Reorders `chosen`, and puts unit rows in place of dependent ones.

        Line j of the matrix must be the unit row of column j.
        """
        steps, size = self.elimination, self.size
        steps.run(matrix, chosen)
        lower, upper = steps.lower, steps.upper
        for step in range(upper.count):
            steps.row_of[step], self.inverse[step] = (
                chosen[steps.row_of[step]],
                1 / steps.pivot[step],
            )
        for j in range(size):
            if steps.column_step[j] < 0:
                step = steps.column_step[j] = upper.count
                steps.row_of[step], steps.column_of[step], self.inverse[step] = j, j, 1.0
                lower.end_line()
                upper.end_line()
        for step in range(size):
            chosen[step] = steps.row_of[step]
        for e in range(upper.filled):
            upper.index[e] = steps.column_step[upper.index[e]]
        renumber_rows(lower, steps.row_step)
        self.lower_rows.transpose(lower, size)
        self.upper_columns.transpose(upper, size)
        self.etas.clear()
        steps.work += 8.0 * (lower.filled + upper.filled)
        self.work, self.eta_work = self.work + steps.work, 0.0
        return 0

    def solve(self, result: Sparse) -> cython.void:
        """The solution, by column."""
        etas, x = self.etas, self.x
        for line in range(etas.count - 1, -1, -1):
            first = etas.start[line]
            r = etas.index[first]
            total = x[r]
            for e in range(first + 1, etas.start[line + 1]):
                total -= etas.value[e] * x[etas.index[e]]
            x[r] = 0.0
            if total != 0:
                self.add_at_row(r, total / etas.value[first])
        self.eta_work += etas.filled
        self.work += etas.filled
        sweep_forward(self, self.elimination.lower, cython.NULL)
        sweep_backward(self, self.upper_columns, self.inverse)
        gather(self, result)
        for e in range(result.filled):
            result.index[e] = self.elimination.column_of[result.index[e]]

    def solve_transposed(self, result: Sparse) -> cython.void:
        """The weights, by row, with which the rows add up to the right-hand side."""
        etas, x = self.etas, self.x
        sweep_forward(self, self.elimination.upper, self.inverse)
        sweep_backward(self, self.lower_rows, cython.NULL)
        for line in range(etas.count):
            first = etas.start[line]
            r = etas.index[first]
            if fabs(x[r]) > NOISE:
                weight = x[r] = x[r] / etas.value[first]
                for e in range(first + 1, etas.start[line + 1]):
                    self.add_at_row(etas.index[e], -weight * etas.value[e])
                self.eta_work += etas.start[line + 1] - first
                self.work += etas.start[line + 1] - first
        gather(self, result)

    def replace_row(self, weights: Sparse, at: Index) -> cython.int:
        """Row weights.index[at] gives way to the row that has these weights."""
        etas = self.etas
        etas.reserve(1, weights.filled)
        etas.put(weights.index[at], weights.value[at])
        for e in range(weights.filled):
            if e != at:
                etas.put(weights.index[e], weights.value[e])
        etas.end_line()
        return 0

    def is_worn(self) -> cython.bint:
        """Whether the updates have cost as much as new factors would."""
        is_old: cython.bint = self.etas.count >= MAX_UPDATES + self.size // 20
        return is_old or self.eta_work > self.elimination.work


@cython.cfunc
@cython.exceptval(check=False)
def renumber_rows(lower: Sparse, step: Indices) -> cython.void:
    """Leaves out the rows that have no step."""
    end: Index = 0
    lower.filled = 0
    for line in range(lower.count):
        first, end = end, lower.start[line + 1]
        for e in range(first, end):
            if step[lower.index[e]] >= 0:
                lower.put(step[lower.index[e]], lower.value[e])
        lower.start[line + 1] = lower.filled


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def substitute(self: Factors, lines: Sparse, inverse: Vector, i: Index) -> cython.void:
    x, marks, index, value = self.x, self.marks, lines.index, lines.value
    known = x[i]
    if fabs(known) < NOISE:
        x[i] = 0.0
        return
    if inverse != cython.NULL:
        known = x[i] = known * inverse[i]
    first, end = lines.start[i], lines.start[i + 1]
    for e in range(first, end):
        x[index[e]] -= known * value[e]
        insert(marks, index[e])
    self.work += 6 + 2 * (end - first)


@cython.cfunc
@cython.exceptval(check=False)
def sweep_forward(self: Factors, lines: Sparse, inverse: Vector) -> cython.void:
    for word in range(self.words):
        ahead = self.marks[word]
        while ahead:
            place = trailing_zeros(ahead)
            substitute(self, lines, inverse, 64 * word + place)
            ahead = self.marks[word] & ~(bit(place) | (bit(place) - 1))


@cython.cfunc
@cython.exceptval(check=False)
def sweep_backward(self: Factors, lines: Sparse, inverse: Vector) -> cython.void:
    for word in range(self.words - 1, -1, -1):
        ahead = self.marks[word]
        while ahead:
            place = 63 - leading_zeros(ahead)
            substitute(self, lines, inverse, 64 * word + place)
            ahead = self.marks[word] & (bit(place) - 1)


@cython.cfunc
@cython.exceptval(check=False)
def gather(self: Factors, result: Sparse) -> cython.void:
    """Moves x to `result`."""
    x, index, value = self.x, result.index, result.value
    count: Index = 0
    for word in range(self.words):
        ahead, self.marks[word] = self.marks[word], 0
        while ahead:
            i = 64 * word + trailing_zeros(ahead)
            ahead &= ahead - 1
            index[count], value[count] = i, x[i]
            count += fabs(x[i]) > NOISE
            x[i] = 0.0
    result.filled = count
    self.work += 3 * (count + self.words)
