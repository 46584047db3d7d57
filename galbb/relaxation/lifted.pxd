cimport cython

from galbb.interval.arithmetic cimport Index, Interval, Intervals, Vector
from galbb.interval.memory cimport Arena
from galbb.tape.system cimport System
from galbb.relaxation.lp.duality cimport SafeBound
from galbb.relaxation.basis cimport Basis
from galbb.relaxation.lp.rows cimport Rows
from galbb.relaxation.lp.solver cimport Solver
from galbb.relaxation.cuts.groups cimport ConvexGroups
from galbb.relaxation.cuts.pool cimport Pool


@cython.final
cdef class LiftedLp:
    cdef Arena arena
    cdef System system
    cdef readonly Rows rows
    cdef readonly Solver solver
    cdef SafeBound safe
    cdef ConvexGroups groups
    cdef readonly Pool pool
    cdef readonly list separators
    cdef Intervals root
    cdef Intervals cost  # by column; the objective is cost * z + cost_offset
    cdef Interval cost_offset
    cdef Index fixed_count  # the objective's row, the problem's rows, and the sums' definitions
    cdef Index sharp_count  # the system's, when those were written
    cdef Vector values  # by node: at the LP's point
    cdef Vector guess
    cdef Vector best
    cdef double build_work

    cdef int prepare(self, System system, Intervals root, object limits) except -1
    cdef int build(self, Intervals ranges, Vector guess, Vector best) except -1
    cdef int load(self, Intervals ranges, Basis basis) except -1
    cdef double work(self) noexcept
    cdef void read_point(self) noexcept
    cdef Index separate(self) except -1
    cdef int record(self) except -1
    cdef int cap_objective(self, double cutoff) except -1
