from galbb.interval.arithmetic cimport Index, Interval


cdef Interval domain(Index op, Interval p) noexcept
cdef Interval unary(Index op, Interval x, Interval p) noexcept
cdef Index unary_decoration(Index op, Interval x, Interval p) noexcept
cdef Interval inverse(Index op, Interval x, Interval p, Interval y) noexcept
cdef Interval slope(Index op, Interval x, Interval p) noexcept
cdef Index bend(Index op, Interval x, Interval p) noexcept
cdef double value(Index op, double x, double p) noexcept
