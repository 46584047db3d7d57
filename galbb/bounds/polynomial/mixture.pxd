cimport cython

from galbb.interval.arithmetic cimport Index, Indices, Intervals, Vector
from galbb.interval.memory cimport Arena


@cython.final
cdef class Mixture:
    cdef Arena arena
    cdef readonly double work
    cdef Index capacity
    cdef Index height  # of a column: its cost, 1, the rows' values, and then the coordinates
    cdef Index slacks  # the first columns, one for each row
    cdef Index count

    cdef Vector columns
    cdef Vector shares
    cdef Intervals ranges  # of the shares
    cdef Vector weights  # by entry of a column: the penalty is weight * (total - target)^2 / 2
    cdef Vector targets
    cdef Vector totals

    cdef Vector matrix
    cdef Vector linear
    cdef Vector scratch
    cdef Indices free

    cdef void clear(self, Index rows, Index coordinates) noexcept
    cdef Vector add(self) noexcept
    cdef void solve(self) noexcept
