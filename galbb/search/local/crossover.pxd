from galbb.interval.arithmetic cimport Vector
from galbb.interval.memory cimport Arena
from galbb.search.local.barrier cimport Barrier
from galbb.search.local.kkt cimport Kkt
from galbb.search.local.program cimport Program


cdef class Crossover:
    cdef Arena arena
    cdef Program program
    cdef Kkt kkt
    cdef Vector v  # the point, then the side of each active row
    cdef Vector y
    cdef Vector step

    cdef bint run(self, Barrier barrier) except -1
