from galbb.interval.arithmetic cimport Index, Indices, Intervals, Vector
from galbb.interval.memory cimport Arena


cdef class Alpha:
    cdef Arena arena
    cdef Vector factor
    cdef Vector trial
    cdef Vector matrix
    cdef Vector corners  # its diagonal
    cdef Indices is_alone  # by row: it has no other entry
    cdef readonly double work

    cdef int reserve(self, Index n) except -1
    cdef bint improve(self, Index n, Vector allowance, Vector diagonal) noexcept
    cdef bint passes(self, Index n) noexcept
    cdef bint choose(self, Index n, Vector matrix, Vector allowance, Vector diagonal) except -1


cdef bint lower_matrix(Index n, Intervals matrix, Vector lower) noexcept
cdef bint cholesky(Index n, Vector matrix) noexcept
cdef bint is_semidefinite(Index n, Vector matrix, Vector diagonal, Vector scratch) noexcept
