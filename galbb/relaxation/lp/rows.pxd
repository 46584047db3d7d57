cimport cython

from galbb.interval.arithmetic cimport Index, Indices, Interval, Intervals
from galbb.interval.memory cimport Arena
from galbb.tape.system cimport System
from galbb.tape.tape cimport Tape

# Which side of a node the relaxation has to hold up.
cdef enum:
    BELOW = 1
    ABOVE = 2


@cython.final
cdef class Rows:
    cdef Arena arena
    cdef System system
    cdef Tape tape
    cdef Indices needs  # by node: BELOW and ABOVE
    cdef readonly Index width  # the number of columns; the variables come first
    cdef Indices column  # by node; -1 for one that is written out in its arguments
    cdef Indices node  # by column

    cdef readonly Index count
    cdef Indices first  # row i has the entries first[i]:first[i + 1]
    cdef Indices entry_column
    cdef Intervals entry
    cdef Intervals sides
    cdef Indices owner  # by row: the node that it relaxes, or -1
    cdef bint has_irregular  # rows for x^y, atan2 and IF, and the secants of min and max
    cdef dict reasons  # by row, for a certificate: why it holds, and on which facts; or None
    cdef list sums  # for a certificate: those that are columns
    cdef Index row_capacity
    cdef Index entry_capacity

    cdef Indices slot  # by column: its entry in the open row, or -1
    cdef Index filled
    cdef Interval offset
    cdef double work  # of the lines under curves

    cdef void add(self, Index k, Interval weight) noexcept
    cdef void add_arguments(self, Index k, Interval weight) noexcept
    cdef int close(self, Interval sides, Index owner) except -1
    cdef void truncate(self, Index count) noexcept


cdef Rows plain_rows(Index width)
cdef Rows lift(System system, Intervals ranges)
