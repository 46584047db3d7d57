cimport cython

from galbb.interval.arithmetic cimport Intervals, Vector
from galbb.interval.memory cimport Arena


@cython.final
cdef class Notes:
    cdef Arena arena
    cdef Vector point  # where the last relaxation was least
    cdef bint has_fresh_point
    cdef Vector incumbent  # NULL while there is none
    cdef Vector blame  # by node: its share of the gap
    cdef bint has_blame
    cdef object basis
    cdef Intervals plane  # on this box, the objective is at least plane * x + plane_offset
    cdef double plane_offset
    cdef double plane_bound

    cdef void turn_page(self) noexcept
