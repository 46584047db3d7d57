cimport cython

from galbb.proof.journal cimport Journal
from galbb.interval.arithmetic cimport Index, Indices, Interval, Intervals, Vector
from galbb.interval.memory cimport Arena
from galbb.relaxation.lp.rows cimport Rows


@cython.final
cdef class SafeBound:
    cdef Arena arena
    cdef Rows rows
    cdef Indices repairs  # the row and the column of each
    cdef Index repair_count
    cdef Intervals reduced  # by column
    cdef double base  # cost * z >= base + reduced * z
    cdef Intervals weights  # by row: the multipliers in use
    cdef Index capacity
    cdef double work
    cdef Indices cleared
    cdef Vector sizes

    cdef double derive(self, Intervals cost, Vector dual, Intervals ranges) except? -1
    cdef int explain(self, Journal journal, Vector dual, Index goal, Index sign) except -1
    cdef double total(self, Intervals ranges) noexcept
