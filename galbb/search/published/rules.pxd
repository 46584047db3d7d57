cimport cython

from galbb.interval.arithmetic cimport Index, Indices, Vector
from galbb.search.rule cimport Rule


cdef class LeastReducedAxis(Rule):
    cdef Indices is_wanted
    cdef Vector shares  # by variable: its width as a share of the root's; 0 if it is not to be split

    cdef Index measure(self) noexcept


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
