cimport cython

from galbb.interval.arithmetic cimport Index, Intervals, Vector
from galbb.interval.memory cimport Arena
from galbb.domain.domain cimport Domain
from galbb.domain.trail cimport Trail


@cython.final
cdef class Rounding:
    cdef Arena arena
    cdef Domain whole  # the search's
    cdef Domain domain
    cdef Trail trail

    cdef bint begin(self) noexcept
    cdef bint fix(self, Vector x, double upward, double share) except -1
    cdef bint is_complete(self) noexcept
    cdef bint write_box(self, Intervals box, Intervals region) noexcept
