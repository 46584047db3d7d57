cimport cython

from galbb.interval.arithmetic cimport Index
from galbb.relaxation.lifted cimport LiftedLp
from galbb.domain.domain cimport Domain


@cython.final
cdef class CutRounds:
    cdef Domain domain
    cdef Index count, stalls
    cdef double first, last  # the LP's value before all rounds, and before the latest

    cdef void start(self) noexcept
    cdef bint go_on(self, LiftedLp lp, double curable) noexcept
    cdef bint go_on_with_integers(self, LiftedLp lp, double gain, double gap, double curable) noexcept
