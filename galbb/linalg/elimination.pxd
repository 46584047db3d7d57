cimport cython

from galbb.interval.arithmetic cimport Index, Indices, Vector
from galbb.interval.memory cimport Arena


@cython.final
cdef class Elimination:
    cdef Arena arena
    cdef Index rank
    cdef Indices column  # by pivot
    cdef Vector pivot
    cdef Indices place  # by column: its pivot, or -1
    cdef Vector weight  # by column: its scale; 0 keeps it out
    cdef Indices crowd  # by column: the rows to come that hold it
    # Pivot p has its multipliers in first[p]:middle[p], and its row in middle[p]:first[p + 1].
    cdef Indices first
    cdef Indices middle
    cdef Indices index
    cdef Vector entry
    cdef Index capacity
    cdef Vector row  # the row in hand, scattered
    cdef Vector mass  # beside it: the sum of the sizes that went into each entry
    cdef Indices pattern
    cdef Index n
    cdef double work

    cdef void clear(self) noexcept
    cdef bint add(self, Indices columns, Vector values, Index count) except -1
    cdef void solve(self, Vector b, Vector x) noexcept
