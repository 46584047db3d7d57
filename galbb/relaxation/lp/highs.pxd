cimport cython

from galbb.interval.arithmetic cimport Index, Indices, Vector
from galbb.relaxation.lp.scaled cimport ScaledLp
from galbb.relaxation.lp.vertex cimport Vertex


@cython.final
cdef class Highs:
    cdef ScaledLp lp
    cdef object highs
    cdef object limits
    cdef double work
    cdef Index loaded  # the constraints that HiGHS has; 0 if it is out of date
    cdef bint uses_primal
    cdef object all_columns
    cdef list point  # of the last solve, by column
    cdef list multipliers  # by row; a Farkas ray if INFEASIBLE

    cdef bint load(self) except -1
    cdef int start_at(self, Vertex vertex) except -1
    cdef int update_cost(self) except -1
    cdef int update_sides(self, Index i) except -1
    cdef Index solve(self, bint primal, double work) except -1
