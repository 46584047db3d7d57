from galbb.interval.arithmetic cimport Vector
from galbb.interval.memory cimport Arena
from galbb.nlp.kkt cimport Kkt
from galbb.nlp.program cimport Program


cdef class Projection:
    cdef Arena arena
    cdef Program program
    cdef Kkt kkt
    cdef Vector base  # the iterate and its rows
    cdef Vector target  # the side that each row in the working set aims for
    cdef Vector held  # the move of each variable that is held at a bound
    cdef Vector step
    cdef Vector trial

    cdef bint run(self, Vector x, double goal) except -1
