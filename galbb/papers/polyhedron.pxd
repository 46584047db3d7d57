cimport cython

from galbb.interval.arithmetic cimport Index, Intervals, Vector
from galbb.interval.memory cimport Arena
from galbb.relaxation.lp.duality cimport SafeBound
from galbb.relaxation.lp.solver cimport Solver
from galbb.relaxation.lp.rows cimport Rows


@cython.final
cdef class Polyhedron:
    cdef Arena arena
    cdef Rows rows
    cdef Solver solver
    cdef SafeBound safe
    cdef Intervals ranges  # by column
    cdef Intervals cost
    cdef Vector near
    cdef bint is_solved

    cdef int load(self) except -1
    cdef double minimize(self) except? -1


cdef double safe_minimum(
    Solver solver, SafeBound safe, Intervals cost, Intervals ranges, Index status
) except? -1
