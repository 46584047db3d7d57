from libc.float cimport DBL_MAX, DBL_MIN
from libc.math cimport fabs, floor

from galbb.interval.arithmetic cimport Index, Interval, least, most

cdef extern from *:
    # The one assumption about libm: a relative error below 2^-49, which is 8 ulps or more.
    const double LIBM_ERROR "0x1.1p-49"


cdef inline double libm_down(double y) noexcept:
    y = DBL_MAX if y > DBL_MAX else y
    cdef double lowered = y - (fabs(y) * LIBM_ERROR + DBL_MIN)
    return most(lowered, 0.0) if y > 0 else lowered

cdef inline double libm_up(double y) noexcept:
    return -libm_down(-y)

cdef inline bint is_whole(Interval p) noexcept:
    return p.lo == p.hi and p.lo == floor(p.lo)

cdef inline bint is_odd(Interval p) noexcept:
    return is_whole(p) and p.lo != 2 * floor(0.5 * p.lo)


cdef Interval power(Interval x, Interval p) noexcept
cdef Interval power_inverse(Interval x, Interval p, Interval y) noexcept
cdef Index power_decoration(Interval x, Interval p) noexcept
cdef Interval general_power(Interval x, Interval y) noexcept
