cimport cython

from galbb.interval.arithmetic cimport Index, Indices, Intervals
from galbb.interval.memory cimport Arena
from galbb.tape.system cimport System


@cython.final
cdef class Jacobian:
    cdef Arena arena
    cdef System system
    cdef Indices first  # row i has the variables variable[first[i]:first[i + 1]]
    cdef Indices variable
    cdef Indices first_node
    cdef Indices node
    cdef Intervals adjoints

    cdef bint has(self, Index i) noexcept
    cdef double row(self, Index i, Intervals values, Intervals slopes) noexcept
