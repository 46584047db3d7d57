cimport cython

from galbb.interval.arithmetic cimport Index, Indices, Interval, Intervals, Vector
from galbb.relaxation.lp.rows cimport Rows


@cython.final
@cython.no_gc
cdef class Cut:
    cdef Index count
    cdef Indices columns
    cdef Intervals entries
    cdef Interval sides
    cdef Index owner  # the node that it relaxes, or -1
    cdef str step  # the separator that made it
    cdef object reason  # for a certificate: its rule, and the facts that this needs

    # It holds wherever each of these nodes lies within its range.
    cdef Index scope_count
    cdef Indices scope_nodes
    cdef Intervals scope

    cdef Py_ssize_t last_binding  # the pool's clock when an LP last ended on it
    cdef Py_ssize_t last_written
    cdef bint is_pooled
    cdef bint is_lasting  # it does not age

    cdef bint holds_on(self, Intervals ranges) noexcept
    cdef double violation(self, Vector point, Vector unit) noexcept
    cdef int write(self, Rows rows) except -1


cdef Cut last_row_as_cut(Rows rows, Index scope_count, Indices scope_nodes, Intervals ranges)
cdef double violation(
    Index count, Indices columns, Intervals entries, Interval sides, Vector point, Vector unit
) noexcept
