cimport cython

from galbb.interval.arithmetic cimport Index
from galbb.search.box cimport Heap
from galbb.domain.domain cimport Domain


@cython.final
cdef class Plunge:
    cdef Domain domain
    cdef Index failures  # the closed boxes of this plunge

    cdef Index first_side(self, Index j, double cut) noexcept
    cdef int review(self, Heap open, bint was_closed) except -1
