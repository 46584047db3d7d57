from galbb.interval.arithmetic cimport Index, Interval, Intervals, Vector
from galbb.relaxation.lp.rows cimport Rows


cdef int relax_node(Rows rows, Index k, Intervals root, Intervals ranges, Vector guess, Vector best) except -1
cdef int curve_line(Rows rows, Index k, Index sign, Interval x, double t) except -1
cdef int estimator(Rows rows, Index k, Index sign, Interval x, double t) except -1
cdef bint has_own_curve(Rows rows, Index k) noexcept
cdef bint is_on_lattice(Rows rows, Index a) noexcept
