cimport cython

from galbb.interval.arithmetic cimport Index, Interval, Intervals, Vector
from galbb.interval.memory cimport Arena
from galbb.tape.system cimport System
from galbb.lp.duality cimport SafeBound
from galbb.lp.highs cimport Solver
from galbb.lp.rows cimport Rows


@cython.final
cdef class LiftedLp:
    cdef Arena arena
    cdef System system
    cdef Rows rows
    cdef readonly Solver solver
    cdef SafeBound safe
    cdef list groups
    cdef Intervals root
    cdef Intervals cost  # by column; the objective is cost * z + cost_offset
    cdef Interval cost_offset
    cdef Index fixed_count  # the objective's row, the problem's rows, and the sums' definitions
    cdef Index sharp_count  # the system's, when those were written
    cdef Vector values  # by node: at the LP's point
    cdef Vector guess
    cdef Vector best
    cdef Intervals scratch
    cdef Intervals adjoints

    cdef int prepare(self, System system, Intervals root, object limits) except -1
    cdef int build(self, Intervals ranges, Vector guess, Vector best) except -1
    cdef void read_point(self) noexcept
    cdef Index separate(self, Intervals ranges) except -1
    cdef int record(self) except -1
    cdef int cap_objective(self, double cutoff) except -1
