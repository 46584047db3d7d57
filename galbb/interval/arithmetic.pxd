# Intervals of doubles, rounded outward.
#
# The FPU stays in round-to-nearest. A result is kept when it is provably exact, and moved
# outward by one or two ulps otherwise. An interval stands for a set of reals, so lo < +inf and
# hi > -inf unless it is empty (lo > hi), and 0 * inf is 0. Operands must not be empty.

from libc.float cimport DBL_MAX, DBL_MIN
from libc.math cimport fabs, sqrt

cdef extern from *:
    """
    #include <stdint.h>
    #include <string.h>
    /* True if a * b fits in a double: both have at most 26 bits, or one is a power of two. */
    static inline int galbb_short_product(double a, double b) {
        uint64_t x, y;
        memcpy(&x, &a, 8);
        memcpy(&y, &b, 8);
        return !((x | y) << 37) | !(x << 12) | !(y << 12);
    }
    """
    bint short_product "galbb_short_product" (double a, double b) noexcept
    double INF "((double) INFINITY)"
    const double ULP "0x1.0000000000001p-52"

ctypedef struct Interval:
    double lo
    double hi

ctypedef int Index
ctypedef Index* Indices
ctypedef double* Vector
ctypedef Interval* Intervals


cdef inline double least(double a, double b) noexcept:
    return a if a < b else b

cdef inline double most(double a, double b) noexcept:
    return a if a > b else b

cdef inline double clamp(double x, Interval within) noexcept:
    return least(most(x, within.lo), within.hi)

cdef inline bint finite(double x) noexcept:
    return fabs(x) <= DBL_MAX

cdef inline double down(double x) noexcept:
    x = DBL_MAX if x > DBL_MAX else x
    return x - (fabs(x) * ULP + DBL_MIN)

cdef inline double up(double x) noexcept:
    return -down(-x)

cdef inline double add_down(double a, double b) noexcept:
    cdef double s = a + b
    # One of the two differences is exact (Dekker), so both match only if the sum is.
    return s if (s - a == b) & (s - b == a) else down(s)

cdef inline double add_up(double a, double b) noexcept:
    return -add_down(-a, -b)

cdef inline bint is_normal(double x) noexcept:
    return 1e-290 < fabs(x) <= DBL_MAX

cdef inline double mul_down(double a, double b) noexcept:
    cdef double p = a * b
    if is_normal(p):
        return p if short_product(a, b) else p - fabs(p) * ULP
    if a == 0 or b == 0:
        return 0.0
    return most(down(p), 0.0) if (a > 0) == (b > 0) else down(p)

cdef inline double mul_up(double a, double b) noexcept:
    return -mul_down(-a, b)

cdef inline double div_down(double a, double b) noexcept:
    """For b >= 0, where a zero b is the limit from above. Never inf / inf."""
    if a == 0 or b == INF:
        return 0.0
    cdef double q = a / fabs(b)
    if is_normal(q) and is_normal(a) and short_product(q, b) and q * b == a:
        return q
    return most(down(q), 0.0) if a > 0 else down(q)

cdef inline double div_up(double a, double b) noexcept:
    return -div_down(-a, b)


cdef inline Interval interval(double lo, double hi) noexcept:
    cdef Interval x
    x.lo = lo
    x.hi = hi
    return x

cdef inline Interval point(double x) noexcept:
    return interval(x, x)

cdef inline Interval entire() noexcept:
    return interval(-INF, INF)

cdef inline Interval nonnegative() noexcept:
    return interval(0.0, INF)

cdef inline Interval empty() noexcept:
    return interval(INF, -INF)

cdef inline bint is_empty(Interval x) noexcept:
    return x.lo > x.hi

cdef inline bint is_bounded(Interval x) noexcept:
    return x.lo > -INF and x.hi < INF

cdef inline bint is_zero(Interval x) noexcept:
    return x.lo == 0 and x.hi == 0

cdef inline bint contains(Interval x, double v) noexcept:
    return x.lo <= v <= x.hi

cdef inline bint is_subset(Interval x, Interval y) noexcept:
    return y.lo <= x.lo and x.hi <= y.hi

cdef inline double width(Interval x) noexcept:
    """Not rounded: for heuristics only."""
    return x.hi - x.lo

cdef inline double magnitude(Interval x) noexcept:
    return most(-x.lo, x.hi)

cdef inline double mignitude(Interval x) noexcept:
    return most(most(x.lo, -x.hi), 0.0)

cdef inline double midpoint(Interval x) noexcept:
    """A finite point of x; the one nearest to 0 if x is unbounded."""
    return clamp(0.5 * x.lo + 0.5 * x.hi if is_bounded(x) else 0.0, x)

cdef inline double centre(Interval x) noexcept:
    """Where to split x: the midpoint, or on a logarithmic scale if x spans many magnitudes."""
    if x.hi - x.lo < 1e4 * most(mignitude(x), 1.0):
        return midpoint(x)
    if x.lo < -1 and x.hi > 1:
        return 0.0
    cdef double near = most(mignitude(x), 1.0)
    cdef double far = least(magnitude(x), 64 * near * near * near)
    cdef double between = least(sqrt(near) * sqrt(far), DBL_MAX)
    return between if x.hi > 1 else -between

cdef inline bint is_splittable(Interval x) noexcept:
    return x.lo < centre(x) < x.hi and width(x) > 1e-15 * mignitude(x) + 1e-100

cdef inline Interval meet(Interval x, Interval y) noexcept:
    """The intersection. Either operand may be empty, and a NaN in y narrows nothing."""
    return interval(most(y.lo, x.lo), least(y.hi, x.hi))

cdef inline Interval hull(Interval x, Interval y) noexcept:
    """Either operand may be empty."""
    if is_empty(x):
        return y
    if is_empty(y):
        return x
    return interval(least(x.lo, y.lo), most(x.hi, y.hi))

cdef inline Interval neg(Interval x) noexcept:
    return interval(-x.hi, -x.lo)

cdef inline Interval absolute(Interval x) noexcept:
    return interval(mignitude(x), magnitude(x))

cdef inline Interval add(Interval x, Interval y) noexcept:
    return interval(add_down(x.lo, y.lo), add_up(x.hi, y.hi))

cdef inline Interval sub(Interval x, Interval y) noexcept:
    return add(x, neg(y))

cdef inline Interval scale(double c, Interval x) noexcept:
    if c < 0:
        return interval(mul_down(c, x.hi), mul_up(c, x.lo))
    return interval(mul_down(c, x.lo), mul_up(c, x.hi))

cdef inline Interval mul(Interval x, Interval y) noexcept:
    """Fastest when x keeps its sign, as a coefficient does."""
    if x.hi <= 0:
        x, y = neg(x), neg(y)
    if x.lo >= 0:
        return interval(
            mul_down(x.lo if y.lo >= 0 else x.hi, y.lo), mul_up(x.hi if y.hi >= 0 else x.lo, y.hi)
        )
    return interval(
        least(mul_down(x.lo, y.hi), mul_down(x.hi, y.lo)),
        most(mul_up(x.lo, y.lo), mul_up(x.hi, y.hi)),
    )

cdef inline Interval square(Interval x) noexcept:
    x = absolute(x)
    return interval(mul_down(x.lo, x.lo), mul_up(x.hi, x.hi))

cdef inline Interval div(Interval x, Interval y) noexcept:
    """Encloses x / y over the nonzero points of y."""
    if is_zero(y):
        return empty()
    if y.hi <= 0:
        x, y = neg(x), neg(y)
    if y.lo < 0:
        return x if is_zero(x) else entire()
    return interval(
        div_down(x.lo, y.hi if x.lo >= 0 else y.lo), div_up(x.hi, y.lo if x.hi >= 0 else y.hi)
    )

cdef inline Interval root(Interval x) noexcept:
    """The square root, over the points of x where it is defined."""
    if x.hi < 0:
        return empty()
    cdef double lo = sqrt(most(x.lo, 0.0))
    cdef double hi = sqrt(x.hi)
    if lo > 0 and mul_up(lo, lo) > x.lo:
        lo = down(lo)
    if mul_down(hi, hi) < x.hi:
        hi = up(hi)
    return interval(lo, hi)

cdef inline Interval factor(Interval x, Interval y, Interval z) noexcept:
    """Narrows x to the points that can give x * y in z, keeping both branches of the quotient."""
    if y.lo > 0 or y.hi < 0:
        return meet(x, div(z, y))
    if contains(z, 0.0):
        return x
    return hull(meet(x, div(z, interval(y.lo, 0.0))), meet(x, div(z, interval(0.0, y.hi))))
