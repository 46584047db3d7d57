cimport cython

from galbb.interval.arithmetic cimport Index, Indices, Intervals, Vector
from galbb.interval.memory cimport Arena
from galbb.relaxation.lp.rows cimport Rows
from galbb.relaxation.lp.solver cimport Solver
from galbb.nlp.program cimport Program


@cython.final
cdef class SuccessiveLps:
    cdef Arena arena
    cdef Program program
    cdef Rows rows
    cdef Solver solver
    cdef Indices is_curved  # by variable
    cdef Vector reach  # by variable: how far one step may take it
    cdef Vector last_step
    cdef Vector zeros
    cdef Vector slopes
    cdef Vector penalties  # by row
    cdef Intervals steps
    cdef Intervals cost
    cdef Indices held  # the last LP's active constraints, and their sides
    cdef Indices sides

    cdef int run(self, Vector x, double reach) except -1
