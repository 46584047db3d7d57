cimport cython

from galbb.interval.arithmetic cimport Index, Indices, Intervals, Vector
from galbb.interval.memory cimport Arena
from galbb.papers.penalized cimport ShiftedLagrangian
from galbb.nlp.solver cimport LocalSolver


@cython.final
cdef class Minimizer:
    cdef Arena arena
    cdef ShiftedLagrangian function
    cdef LocalSolver solver
    cdef Index first_parameter
    cdef Index stride  # parameters of each q_i; 0 when S itself is minimized
    cdef Vector point
    cdef Intervals box

    cdef bint minimize(self, Vector x, Intervals box) except -1
