from libc.math cimport ceil, fabs, floor, round

from galbb.interval.arithmetic cimport Interval, Vector, div_down, div_up, finite, mul_down, mul_up
from galbb.tape.tape cimport Tape


cdef void find_grains(Tape tape, Vector grains) noexcept


cdef inline Interval on_grain(Interval x, double grain) noexcept:
    """Encloses the multiples of a positive grain that lie in x. It may reach a little beyond x."""
    if grain == 1:
        x.lo, x.hi = ceil(x.lo), floor(x.hi)
        return x
    if finite(x.lo):
        x.lo = mul_down(ceil(div_down(x.lo, grain)), grain)
    if finite(x.hi):
        x.hi = mul_up(floor(div_up(x.hi, grain)), grain)
    return x


cdef inline bint is_fractional(double value) noexcept:
    """For choices alone: no claim rests on this tolerance."""
    return fabs(value - round(value)) > 1e-6
