cimport cython

from galbb.interval.arithmetic cimport Index, Indices, Vector
from galbb.interval.memory cimport Arena
from galbb.linalg.factors cimport Factors
from galbb.relaxation.lp.scaled cimport ScaledLp
from galbb.linalg.sparse cimport Sparse

# Where a constraint is held. For the two sides, this is also the sign of a good multiplier.
cdef enum:
    AT_UPPER = -1
    LOOSE = 0
    AT_LOWER = 1
    AT_ZERO = 2  # it has no side, and is held only to make a vertex

ctypedef struct Constraint:
    double value
    double rate  # of the value, along the last direction
    double weight  # in pricing
    double multiplier
    Index side
    bint is_suspect

ctypedef Constraint* Constraints


@cython.final
cdef class Vertex:
    cdef Arena arena
    cdef ScaledLp lp
    cdef Index n
    cdef Index count  # of constraints
    cdef Index capacity
    cdef double work
    cdef Constraints constraints
    cdef Indices active  # n constraints, in the order of the factors' rows
    cdef Factors factors
    cdef Sparse columns
    cdef double objective

    cdef Sparse weights  # by place in `active`: those that add up to a constraint
    cdef Sparse direction  # by column
    cdef Indices moving  # the constraints that have a rate
    cdef Index moving_count
    cdef Indices suspects  # all constraints that may be violated
    cdef Index suspect_count

    cdef int reset(self) except -1
    cdef int take_new_rows(self) except -1
    cdef void hold(self, Index place, Index i, Index side) noexcept
    cdef int factor(self) except -1
    cdef void price(self) noexcept
    cdef void locate(self) noexcept
    cdef void express(self, Index i) noexcept
    cdef void find_direction(self) noexcept
    cdef void advance(self, double step) noexcept
    cdef int exchange(self, Index at, Index i, Index side, double multiplier) except -1
