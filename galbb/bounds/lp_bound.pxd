cimport cython

from galbb.relaxation.cuts.implications cimport Implications
from galbb.interval.arithmetic cimport Vector
from galbb.bounds.cut_rounds cimport CutRounds
from galbb.domain.technique cimport Technique
from galbb.relaxation.lifted cimport LiftedLp


@cython.final
cdef class LpBound(Technique):
    cdef readonly LiftedLp lp
    cdef readonly Implications implications
    cdef CutRounds rounds
    cdef bint takes_plane
    cdef Vector errors  # by node: how far the LP's point is from its value, as a share of its width
    cdef bint is_solved  # the solver holds this box's LP and a point of it
    cdef bint is_void  # unbounded columns kept its duals from giving a bound
    cdef Py_ssize_t visit  # the value of `Domain.visits` when it was solved

    cdef bint reduce_by_duals(self, double bound, double ceiling) noexcept
    cdef double probe(self, double work) except? -1
    cdef bint is_refuted(self) except -1
