cimport cython

from galbb.interval.arithmetic cimport Index, Intervals, Vector
from galbb.interval.memory cimport Arena


@cython.final
cdef class Workspace:
    cdef Arena arena
    cdef Vector matrix
    cdef Vector other
    cdef Vector inverse
    cdef Vector factor
    cdef Vector diagonal
    cdef Vector trial
    cdef Vector step
    cdef Intervals intervals
    cdef double work

    cdef bint dominates(self, Index n, Vector matrix, double floor) noexcept
    cdef double least_eigenvalue(self, Index n, Vector matrix) noexcept
    cdef bint invert(self, Index n, Vector matrix) noexcept


cdef double gerschgorin(Index n, Intervals a, Index i, Vector d) noexcept
cdef double e_matrix(Workspace space, Index n, Intervals a, bint is_diagonal) noexcept
cdef double mori_kokame(Workspace space, Index n, Intervals a) noexcept
cdef double lower_hessian(Workspace space, Index n, Intervals a) noexcept
cdef double hertz(Workspace space, Index n, Intervals a) noexcept
cdef double kharitonov(Workspace space, Index n, Intervals a) noexcept
