cimport cython

from galbb.interval.arithmetic cimport Intervals
from galbb.tape.sparsity cimport Sparsity


@cython.final
cdef class SparseHessian(Sparsity):
    cdef Intervals adjoints  # in: a weight on each root
    cdef Intervals gradient  # beside `column`
    cdef Intervals dense
    cdef Intervals values  # by entry

    cdef void enclose(self, Intervals ranges) noexcept
