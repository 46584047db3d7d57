cimport cython

from galbb.interval.arithmetic cimport Index, Indices, Interval, Intervals, Vector
from galbb.interval.memory cimport Arena
from galbb.tape.tape cimport Tape
from galbb.bounds.alphabb.hessian cimport Hessian
from galbb.papers.polyhedron cimport Polyhedron
from galbb.papers.underestimator cimport Underestimator


@cython.final
cdef class Term(Underestimator):
    cdef Tape tape
    cdef Hessian hessian  # None unless the term is a general one
    cdef Index column
    cdef Index top  # the term's position on the tape
    cdef double sign
    cdef bint is_concave  # and univariate
    cdef bint is_fitted
    cdef Intervals values
    cdef Intervals adjoints

    cdef Interval enclose(self, Intervals box) noexcept


@cython.final
cdef class TermwiseLp:
    cdef Arena arena
    cdef Polyhedron lp
    cdef Index n
    cdef list terms
    cdef Index product_count
    cdef Indices products  # triples of columns: a product, then its two factors
    cdef Index fixed_count  # the objective's row, which is free until capped, and the model's rows
    cdef Intervals objective  # by column
    cdef Interval offset
    cdef Vector x

    cdef int build(self, Intervals box, Vector guess, double cutoff) except -1
    cdef Index separate(self, double tolerance) except -1
