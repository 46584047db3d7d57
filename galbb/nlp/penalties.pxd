cimport cython

from galbb.interval.arithmetic cimport Index, Vector
from galbb.interval.memory cimport Arena
from galbb.nlp.program cimport Program


@cython.final
cdef class Penalties:
    cdef Arena arena
    cdef Program program
    cdef double rho
    cdef Vector multipliers  # by row, scaled; as are the variables in all that follows
    cdef Vector pulls  # the multipliers that the point last evaluated asks for
    cdef Vector gradient
    cdef Vector direction
    cdef Vector trial
    cdef Vector steps  # the last few, one after the other
    cdef Vector turns  # the changes of the gradient over those
    cdef Vector curvatures
    cdef Vector shares
    cdef Index count  # of the steps since the memory was last cleared

    cdef int run(self, Vector x) except -1
