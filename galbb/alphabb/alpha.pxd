from galbb.interval.arithmetic cimport Index, Intervals, Vector
from galbb.interval.memory cimport Arena


cdef class Alpha:
    cdef Arena arena
    cdef Vector factor
    cdef Vector trial
    cdef readonly double work

    cdef bint choose(self, Index n, Vector matrix, Vector allowance, Vector diagonal) except -1


cdef bint lower_matrix(Index n, Intervals matrix, Vector lower) noexcept
cdef bint cholesky(Index n, Vector matrix) noexcept
cdef bint is_semidefinite(Index n, Vector matrix, Vector diagonal, Vector scratch) noexcept
