cimport cython

from galbb.interval.arithmetic cimport Index, Indices, Intervals, Vector
from galbb.interval.memory cimport Arena


@cython.final
cdef class Shifted:
    cdef Arena arena
    cdef readonly list monomials  # by rising degree: 1, each variable, and then the others
    cdef readonly Index n
    cdef readonly Index size  # the number of monomials
    cdef readonly Index count  # of functions
    cdef readonly double work
    cdef Indices rows  # by function, from 1 on
    cdef Vector given  # by monomial and function
    cdef Indices parent  # by monomial: itself without its last factor
    cdef Indices last
    cdef Index step_count
    cdef Indices steps  # of Horner's rule, each as a variable, a source and a target
    cdef double rounding
    cdef Vector powers

    # On the present box.
    cdef Vector centre
    cdef Vector radius
    cdef Vector coefficients  # by monomial and function
    cdef Vector errors  # by function
    cdef Intervals sides  # by function: where it must lie, with its error allowed for

    cdef bint move_to(self, Intervals box, Intervals sides) noexcept
