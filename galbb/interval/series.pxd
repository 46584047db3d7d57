from galbb.interval.arithmetic cimport Index, Interval, Intervals


cdef bint series(Index op, Interval x, Interval p, Index order, Intervals terms) noexcept
