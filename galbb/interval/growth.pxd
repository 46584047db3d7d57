from galbb.interval.arithmetic cimport Interval


ctypedef struct Term:  # c T^p
    double c
    double p

ctypedef struct Growth:
    Term lo
    Term hi


cdef inline Term term(double c, double p) noexcept:
    cdef Term a
    a.c, a.p = c, p
    return a

cdef inline Term opposite(Term a) noexcept:
    return term(-a.c, a.p)

cdef inline Growth between(Term lo, Term hi) noexcept:
    cdef Growth x
    x.lo, x.hi = lo, hi
    return x

cdef inline Growth steady(Interval x) noexcept:
    return between(term(x.lo, 0.0), term(x.hi, 0.0))

cdef inline Growth negated(Growth x) noexcept:
    return between(opposite(x.hi), opposite(x.lo))

cdef bint outgrows(Term a, Term b) noexcept
cdef Growth sharper(Growth x, Growth y) noexcept
cdef bint is_void(Growth x, double k) noexcept
cdef Growth plus(Growth x, Growth y, double k) noexcept
cdef Growth times(Growth x, Growth y, double k) noexcept
cdef Growth over(Growth z, Growth y, double k) noexcept
cdef Growth raised(Growth x, Interval q, double k) noexcept
cdef Growth exponential(Growth x, double k) noexcept
cdef Growth logarithm(Growth x, double k) noexcept
cdef Growth rooted(Growth x, Interval q, Growth y, double k) noexcept
