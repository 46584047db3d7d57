cimport cython

from galbb.interval.arithmetic cimport Index, Indices, Intervals, Vector
from galbb.interval.memory cimport Arena
from galbb.relaxation.lp.rows cimport Rows


@cython.final
cdef class ConvexGroup:
    cdef Arena arena
    cdef Index node
    cdef Index sign
    cdef Index owner
    cdef bint needs_signs
    cdef Index leaf_count
    cdef Indices leaves
    cdef Index inner_count
    cdef Indices inner


@cython.final
cdef class ConvexGroups:
    cdef Arena arena
    cdef Rows rows
    cdef list members
    cdef Index count
    cdef Intervals values
    cdef Intervals adjoints  # zero between calls

    cdef int tangent(self, Index index, Intervals ranges, Vector at) except -1
    cdef int flank(self, Index index, Intervals root, Intervals ranges, Vector at) except -1
