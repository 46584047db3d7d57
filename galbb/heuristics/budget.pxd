cimport cython

from galbb.interval.arithmetic cimport Index
from galbb.domain.domain cimport Domain


@cython.final
cdef class HeuristicBudget:
    cdef Domain domain
    cdef double spent  # by all local solves
    cdef double price  # of the next solve: what its method took the last time
    cdef double spent_at_gain  # when a solve last found a clearly better point
    cdef Index repeats  # the solves since then that have found its value, less the others

    cdef void pay(self, double work) noexcept
    cdef void record(self, double before, double after, bint is_as_good) noexcept
    cdef bint has_credit(self) noexcept
    cdef bint can_afford(self, double share, double value) noexcept
