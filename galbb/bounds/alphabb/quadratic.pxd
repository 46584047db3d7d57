from galbb.interval.arithmetic cimport Index, Indices, Interval, Intervals, Vector


cdef double minimize_quadratic(
    Index n, Vector matrix, Vector linear, Intervals box, Vector t, Vector scratch, Indices free
) noexcept
cdef double parabola_floor(Interval slope, double bend, Interval x) noexcept
cdef Interval parabola_below(Interval slope, double bend, Interval x, double ceiling) noexcept
