cimport cython

from galbb.interval.arithmetic cimport Index, Intervals, Vector
from galbb.interval.memory cimport Arena
from galbb.relaxation.lp.rows cimport Rows
from galbb.linalg.sparse cimport Sparse

# How a solve ends.
cdef enum:
    FAILED
    SOLVED
    INFEASIBLE
    UNBOUNDED
    CUT_SHORT  # the multipliers are not the best, and the point may not be feasible


@cython.final
cdef class ScaledLp:
    cdef Arena arena
    cdef Rows rows
    cdef Index n
    cdef bint is_usable
    cdef double work

    # A line for each constraint: first the n columns' own bounds, and then the rows.
    cdef Sparse matrix
    cdef Intervals sides
    cdef Vector origin  # a constraint's scaled value is (value - origin) / unit
    cdef Vector unit
    cdef Index capacity

    cdef Vector cost
    cdef double cost_origin
    cdef double cost_unit

    cdef int load(self, Intervals ranges, Vector near) except -1
    cdef int load_new_rows(self) except -1
    cdef void set_cost(self, Intervals cost) noexcept
    cdef void update_sides(self, Index i) noexcept
