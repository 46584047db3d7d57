cimport cython

from galbb.relaxation.cuts.cut cimport Cut
from galbb.interval.arithmetic cimport Index, Indices, Intervals, Vector
from galbb.interval.memory cimport Arena
from galbb.relaxation.lp.rows cimport Rows


@cython.final
cdef class Pool:
    cdef Arena arena
    cdef Rows rows
    cdef double work
    cdef readonly list kept
    cdef Py_ssize_t clock  # counts the boxes

    # The LP of the present box.
    cdef Index first_row
    cdef list written  # the cut in each row from there on
    cdef bint is_root
    cdef Intervals root  # by node: its range at the root, as far as that is known by now
    cdef Intervals ranges  # by node
    cdef Vector values  # by node: at the LP's point
    cdef Vector best  # by node: at the incumbent; NULL while there is none
    cdef Vector point  # by column
    cdef Vector unit  # by column: its scale

    cdef Indices scope  # of the cut that is being made
    cdef Index scope_count

    cdef int begin(self, Intervals ranges) except -1
    cdef int write(self, Cut cut) except -1
    cdef int recall(self) except -1
    cdef void rely_on(self, Index k) noexcept
    cdef bint offer(self) except -1
    cdef int keep_for_good(self, list cuts) except -1
    cdef Cut reward(self, Index row)
