cimport cython

from galbb.domain.domain cimport Domain
from galbb.domain.technique cimport Technique
from galbb.interval.arithmetic cimport Intervals
from galbb.interval.memory cimport Arena


@cython.final
cdef class Gate:
    cdef Arena arena
    cdef Domain domain
    cdef Intervals before
    cdef public list observers
    cdef double progress

    cdef bint admit(self, Technique technique) except -1
