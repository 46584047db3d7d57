cimport cython

from galbb.bounds.alphabb.alpha cimport Alpha
from galbb.interval.arithmetic cimport Index, Indices, Intervals, Vector


@cython.final
cdef class SparseAlpha(Alpha):
    cdef readonly Index size  # the factor's entries; 0 if there would be too many
    cdef readonly list order  # of elimination
    cdef Index n
    cdef Indices start  # row i has the entries start[i]:start[i + 1], and its diagonal one last
    cdef Indices column
    cdef Vector margins  # by row: the share of its diagonal entry that covers the rounding
    cdef Vector middle
    cdef Vector dense
    cdef double cost

    cdef Index slot(self, Index i, Index j) noexcept
    cdef bint choose_for(self, Intervals matrix, Vector allowance, Vector diagonal) except -1
