cimport cython

from galbb.interval.arithmetic cimport Index, Intervals, Vector
from galbb.interval.memory cimport Arena


@cython.final
cdef class Notes:
    cdef Arena arena
    cdef Vector point  # where the last relaxation was least
    cdef bint has_fresh_point
    cdef Vector incumbent  # NULL while there is none
    cdef Vector blame  # by node: its share of the gap
    cdef bint has_blame
    cdef double relaxed  # the LP's value; -inf if this box has had none
    cdef bint is_outdated  # the box has changed so much that the techniques should go over it again
    cdef Index fraction  # the integer that strong branching has chosen, or -1
    cdef Index split  # the variable on which a technique needs the box split, or -1
    cdef double split_bound  # that technique's own bound
    cdef object basis
    cdef Intervals plane  # on this box, the objective is at least plane * x + plane_offset
    cdef double plane_offset
    cdef double plane_bound

    cdef void turn_page(self) noexcept
