cimport cython

from galbb.interval.arithmetic cimport Index, Intervals, Vector
from galbb.bounds.alphabb.eigenvalues cimport Workspace

# In the order of galbb.options.ALPHAS.
cdef enum:
    GERSCHGORIN
    E_ZERO
    E_DIAGONAL
    MORI_KOKAME
    LOWER_HESSIAN
    KHARITONOV
    HERTZ
    SCALED_BY_ONES
    SCALED_BY_WIDTHS
    H_MATRIX
    LEAST_SEPARATION


@cython.final
cdef class Shift:
    cdef Index method
    cdef Workspace space

    cdef bint compute(self, Index n, Intervals a, Vector widths, Vector alpha) noexcept
