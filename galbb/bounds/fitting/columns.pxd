cimport cython

from galbb.interval.arithmetic cimport Index, Indices, Interval, Intervals, Vector
from galbb.interval.memory cimport Arena
from galbb.tape.expansion cimport Expansion
from galbb.tape.tape cimport Tape


@cython.final
cdef class Column:
    cdef Arena arena
    cdef Tape tape
    cdef Expansion expansion
    cdef Index count  # of rows
    cdef Index forms  # of each entry
    cdef Indices nodes  # by row and form
    cdef bint is_defined  # at all points that matter, so it needs no check
    cdef Intervals ranges  # by node: the natural ones
    cdef Indices decorations
    cdef Intervals slopes

    cdef void enclose(self, Intervals box) noexcept
    cdef Interval entry(self, Index i) noexcept
    cdef void expand(self, Vector out) noexcept
    cdef void differentiate(self, Index j, Vector out) noexcept
