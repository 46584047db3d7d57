cimport cython

from galbb.relaxation.cuts.pool cimport Pool
from galbb.interval.arithmetic cimport Index, Indices, Interval, Intervals, Vector
from galbb.interval.memory cimport Arena
from galbb.relaxation.lp.rows cimport Rows

# A column or a row, measured from a bound: v = sign * (it - end - slope * binary) >= 0.
ctypedef struct Term:
    Index source  # a column; or the width plus a row
    Index binary  # a column, or -1
    double slope
    double end
    double sign
    double coefficient
    double value  # at the LP's point
    double span
    bint is_whole
    double weight  # in the cut

# A variable bound: the column is at most, or at least, end + slope * binary.
ctypedef struct Limit:
    Index binary  # -1 if there is none
    double slope
    double end

ctypedef Term* Terms
ctypedef Limit* Limits


@cython.final
cdef class Combination:
    cdef Arena arena
    cdef Pool pool
    cdef Rows rows
    cdef Intervals sums  # by column: its coefficient
    cdef Indices columns  # those that have one
    cdef Index column_count
    cdef Indices is_listed
    cdef Indices used  # the rows
    cdef Vector weights
    cdef Index used_count
    cdef Limits limits  # by end: 2 j for column j's lower one, 2 j + 1 for its upper one
    cdef Intervals wholes  # by column: an integer's coefficient, with those of its variable bounds
    cdef Terms terms
    cdef Index count
    cdef Terms idle  # the terms that add nothing to a cut
    cdef Index idle_count
    cdef list switches  # by end: the case that its limit came from, for a certificate
    cdef double side  # the sum of coefficient * v is at most this

    cdef void clear(self) noexcept
    cdef void add(self, Index i, double weight) noexcept
    cdef bint is_whole(self, Index j) noexcept
    cdef double distance(self, Index end, bint may_switch) noexcept
    cdef bint measure(self, double sign, bint may_switch) noexcept
    cdef void complement(self, Index at) noexcept
    cdef double depth(self, double unit) noexcept
    cdef bint cut(self, double unit) except -1
