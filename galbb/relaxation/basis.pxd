cimport cython

from galbb.relaxation.cuts.pool cimport Pool
from galbb.interval.arithmetic cimport Index, Indices, Intervals
from galbb.relaxation.lp.vertex cimport Vertex


@cython.final
@cython.no_gc
cdef class Basis:
    cdef bytes held  # for each active constraint: four times its index, plus its side, plus 1
    cdef list cuts  # the active ones, whose indices follow those of the other constraints

    cdef int write_cuts(self, Pool pool) except -1
    cdef void restore(self, Vertex vertex, Pool pool) noexcept


cdef Basis basis_at(Vertex vertex, Pool pool)
