from galbb.interval.arithmetic cimport Index, Interval, Intervals


cdef Interval binary(Index op, Interval x, Interval y) noexcept
cdef Index binary_decoration(Index op, Interval x, Interval y) noexcept
cdef void binary_inverse(Index op, Intervals x, Intervals y, Interval z) noexcept
cdef Interval partial(Index op, Index side, Interval x, Interval y, Interval z) noexcept
cdef double binary_value(Index op, double x, double y) noexcept
