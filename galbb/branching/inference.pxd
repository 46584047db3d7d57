cimport cython

from galbb.branching.least_reduced_axis cimport LeastReducedAxis
from galbb.interval.arithmetic cimport Index, Indices


@cython.final
cdef class Inference(LeastReducedAxis):
    cdef list occurrences
    cdef Indices visited
    cdef Indices path
    cdef Indices is_upper  # by node: which of its ends is labelled
    cdef Index traversal

    cdef double uncertainty(self, Index i) noexcept
    cpdef double total_uncertainty(self)
    cpdef list select(self)
