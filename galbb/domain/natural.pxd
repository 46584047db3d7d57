cimport cython

from galbb.interval.arithmetic cimport Indices, Intervals
from galbb.interval.memory cimport Arena
from galbb.tape.tape cimport Tape


@cython.final
cdef class Natural:
    cdef Arena arena
    cdef Tape tape
    cdef Intervals ranges  # by node
    cdef Indices decorations
    cdef bint is_swept

    cdef double sweep(self, Intervals box) noexcept
