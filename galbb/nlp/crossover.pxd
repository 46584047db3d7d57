from galbb.interval.arithmetic cimport Vector
from galbb.interval.memory cimport Arena
from galbb.nlp.barrier cimport Barrier
from galbb.nlp.kkt cimport Kkt
from galbb.nlp.program cimport Program


cdef class Crossover:
    cdef Arena arena
    cdef Program program
    cdef Kkt kkt
    cdef Vector v  # the point, then the side of each active row
    cdef Vector y
    cdef Vector step

    cdef bint run(self, Barrier barrier) except -1
