from galbb.interval.arithmetic cimport Index, Indices, Intervals, Vector
from galbb.domain.technique cimport Technique
from galbb.domain.trail cimport Trail


cdef class Shaving(Technique):
    cdef Trail trail
    cdef Indices nodes  # those that the cases so far have all narrowed
    cdef Index count
    cdef Intervals union  # by place among those
    cdef Vector credit
    cdef Vector success

    cdef bint bisect(self, Index j) except -1
    cdef int unite(self, Index j, Index half) except -1
