from galbb.interval.arithmetic cimport Index

# The partial derivatives of an operator in its arguments x and y.
ctypedef struct Partials:
    double x
    double y
    double xx
    double xy
    double yy


cdef double raised(double x, double p) noexcept
cdef double smoothed(Index op, double x, double y, double radius) noexcept
cdef Partials unary_partials(Index op, double x, double p, double z) noexcept
cdef Partials binary_partials(Index op, double x, double y, double z) noexcept
cdef Partials kink_partials(Index op, double x, double y, double radius) noexcept
cdef double well_inside(Index op, double x) noexcept
