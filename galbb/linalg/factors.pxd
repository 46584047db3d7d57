cimport cython

from galbb.interval.arithmetic cimport Index, Indices, Vector
from galbb.interval.bits cimport Words, insert
from galbb.interval.memory cimport Arena
from galbb.linalg.markowitz cimport Elimination
from galbb.linalg.sparse cimport Sparse


@cython.final
cdef class Factors:
    cdef Arena arena
    cdef Index size
    cdef double work
    cdef Elimination elimination
    cdef Sparse lower_rows
    cdef Sparse upper_columns
    cdef Vector inverse  # of the pivots
    cdef Sparse etas  # a line for each replaced row, with that row's own entry first
    cdef double eta_work  # what they have cost since the last factorization

    cdef Vector x  # the right-hand side
    cdef Words marks  # a bit for each entry of x that may be nonzero
    cdef Index words

    cdef inline void add_at_row(self, Index r, double value) noexcept:
        self.x[r] += value
        insert(self.marks, r)

    cdef inline void add_at_column(self, Index j, double value) noexcept:
        self.add_at_row(self.elimination.column_step[j], value)

    cdef int factor(self, Sparse matrix, Indices chosen) except -1
    cdef void solve(self, Sparse result) noexcept
    cdef void solve_transposed(self, Sparse result) noexcept
    cdef int replace_row(self, Sparse weights, Index at) except -1
    cdef bint is_worn(self) noexcept
