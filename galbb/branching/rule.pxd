from galbb.domain.domain cimport Domain
from galbb.interval.arithmetic cimport Index, Vector
from galbb.interval.memory cimport Arena


cdef class Rule:
    cdef Arena arena
    cdef Domain domain
    cdef double cut

    cdef Index choose(self)
    cdef void learn(self, Index j, double gain) noexcept
    cdef void record(self, Index j, double step, double rise, bint is_closed) noexcept
    cdef bint can_split(self, Index j) noexcept
