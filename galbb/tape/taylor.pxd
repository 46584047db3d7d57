cimport cython

from galbb.interval.arithmetic cimport Index, Indices, Interval, Intervals, Vector
from galbb.interval.memory cimport Arena


@cython.final
cdef class Taylor:
    cdef Arena arena
    cdef readonly Index count  # of variables
    cdef readonly Index order
    cdef readonly Index size  # the number of monomials; a model takes one more, for its radius
    cdef readonly double work
    cdef Indices first  # the monomials of degree d are first[d]:first[d + 1]
    cdef Indices degree
    cdef Indices exponent  # by monomial and variable
    cdef Indices is_square
    cdef Indices product  # by two monomials whose degrees add up to at most `order`
    cdef double rounding  # bounds the relative error of a sum of `size` products

    cdef Vector sizes
    cdef Vector step
    cdef Vector spare
    cdef Intervals terms

    cdef Vector models(self, Arena arena, Py_ssize_t count) except NULL
    cdef void copy(self, Vector out, Vector a) noexcept
    cdef void set(self, Vector out, Interval x) noexcept
    cdef void shift(self, Vector out, Interval x) noexcept
    cdef void add(self, Vector out, Interval weight, Vector a) noexcept
    cdef void add_product(self, Vector out, double weight, Vector a, Vector b) noexcept
    cdef void compose(self, Vector out, Index op, Interval p, Vector a, Interval x) noexcept
    cdef double variation(self, Vector a) noexcept
    cdef Interval bound(self, Vector a) noexcept
