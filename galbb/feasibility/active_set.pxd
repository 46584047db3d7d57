cimport cython

from galbb.interval.arithmetic cimport Index, Indices, Intervals, Vector
from galbb.interval.memory cimport Arena
from galbb.linalg.elimination cimport Elimination
from galbb.tape.jacobian cimport Jacobian
from galbb.tape.system cimport System
from galbb.tape.tape cimport Tape


@cython.final
cdef class ActiveSet:
    cdef Arena arena
    cdef readonly System system
    cdef Tape tape
    cdef Jacobian jacobian
    cdef Elimination factors
    cdef object poll
    cdef double feas_tol
    cdef Vector unit  # by variable: its typical size
    cdef Indices is_held
    cdef Vector x
    cdef Intervals values  # by node, at x
    cdef Indices decorations
    cdef Vector terms  # by node: the size of its terms at x
    cdef Intervals slopes  # beside the Jacobian's variables
    cdef Vector entries  # their middles
    cdef Indices tier  # by row
    cdef Vector target  # by row: the value that it is to take
    cdef double affordable_fill
    cdef Indices order  # of the rows, within a tier
    cdef Indices pivot_row  # by pivot
    cdef Vector scale  # by row: its terms where the polish began
    cdef Vector base
    cdef Vector step
    cdef Vector residual
    cdef public double work

    cdef bint factor(self) except -1
