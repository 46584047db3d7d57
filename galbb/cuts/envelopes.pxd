from galbb.interval.arithmetic cimport Index, Intervals, Vector
from galbb.lp.rows cimport Rows


cdef int relax_node(Rows rows, Index k, Intervals root, Intervals ranges, Vector guess, Vector best) except -1
cdef bint separate_node(Rows rows, Index k, Intervals ranges, Vector values) except -1
cdef bint has_own_curve(Rows rows, Index k) noexcept
