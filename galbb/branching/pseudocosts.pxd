cimport cython

from galbb.interval.arithmetic cimport Index, Vector
from galbb.interval.memory cimport Arena


@cython.final
cdef class Means:
    cdef Arena arena
    cdef Vector sums  # by end: 2 j for variable j's lower half, 2 j + 1 for its upper one
    cdef Vector counts
    cdef double total
    cdef double count

    cdef void add(self, Index end, double value) noexcept
    cdef double of(self, Index end) noexcept
    cdef double overall(self) noexcept


@cython.final
cdef class Pseudocosts:
    cdef Means rises  # of the LP's value, for a step of 1
    cdef Means closings  # 1 for a half that was closed at once, and else 0
    cdef Means inferences  # the number of nodes that propagation narrowed

    cdef void record(self, Index j, double step, double rise, bint is_closed) noexcept
    cdef double reliability(self, Index j) noexcept
    cdef double score(self, Index j, double down, double up) noexcept
    cdef double expected(self, Index j, double value) noexcept
