cimport cython

from galbb.interval.arithmetic cimport Index, Indices, Interval, Intervals, Vector
from galbb.interval.memory cimport Arena
from galbb.relaxation.lp.rows cimport Rows
from galbb.proof.journal cimport Journal


@cython.final
cdef class Case:
    cdef Arena arena
    cdef Index variable  # an integer with two values
    cdef double value  # the one that it has in this case
    cdef double other
    cdef Index count
    cdef Indices nodes  # those that the case narrows
    cdef Intervals ranges  # by place among them
    cdef Journal journal  # None unless a certificate is being written
    cdef bytes entries  # the journal's, in this case

    cdef inline double weight(self, Vector values) noexcept:
        """1 in this case and 0 in the other, at a point of the LP."""
        return (values[self.variable] - self.other) * (self.value - self.other)

    cdef Interval add_weight(self, Rows rows, Interval factor) noexcept
    cdef tuple reason(self, tuple cut, double sign, double slope, double level, list facts, list last)


@cython.final
cdef class Implications:
    cdef dict cases  # by end: 2 j for variable j's lower value, 2 j + 1 for its upper one
    cdef Py_ssize_t size
    cdef Py_ssize_t version

    cdef int record(
        self, Index j, Index side, Index count, Indices nodes, Intervals ranges, Journal journal
    ) except -1
