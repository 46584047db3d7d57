from galbb.bounds.alphabb.alpha cimport Alpha
from galbb.interval.arithmetic cimport Index, Indices, Interval, Intervals, Vector
from galbb.interval.memory cimport Arena
from galbb.domain.domain cimport Domain


cdef class QuadraticModel:
    cdef Arena arena
    cdef Domain domain
    cdef Alpha alpha
    cdef Vector x  # the point of expansion
    cdef Vector unit  # by variable: about its width
    cdef Indices place  # by variable: its row in the matrix, or -1
    cdef Index order
    cdef Indices variable  # the inverse of `place`

    # In steps t = (z - x) / unit: f(z) >= constant + gradient' t + t' matrix t / 2.
    cdef Interval constant
    cdef Intervals gradient  # by variable
    cdef Intervals matrix

    cdef Vector lower  # a point matrix below `matrix`, with the diagonal `corners`
    cdef Vector corners
    cdef Vector diagonal
    cdef bint is_convex  # no entry of `diagonal` is negative
    cdef Intervals steps  # by place: the range of t
    cdef Vector t
    cdef Vector linear
    cdef Vector floors
    cdef Vector scratch
    cdef Indices free

    cdef void arrange(self, Indices is_curved) noexcept
    cdef Intervals entry(self, Index p, Index q) noexcept
    cdef void find_allowances(self) noexcept
    cdef bint convexify(self) except -1
    cdef bint cut(self) noexcept
    cdef bint move(self) noexcept
