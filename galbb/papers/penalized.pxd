cimport cython

from galbb.interval.arithmetic cimport Index, Indices, Interval, Intervals, Vector
from galbb.tape.jacobian cimport Jacobian
from galbb.tape.system cimport System
from galbb.bounds.alphabb.hessian cimport Hessian
from galbb.papers.underestimator cimport Underestimator


@cython.final
cdef class ShiftedLagrangian(Underestimator):
    cdef System system
    cdef readonly list variables  # those in which it is nonlinear
    cdef readonly list rows  # the penalized ones
    cdef Index penalized_count
    cdef Indices penalized
    cdef Vector multipliers  # by row
    cdef double rho
    cdef double slack
    cdef Hessian hessian
    cdef Jacobian jacobian
    cdef Intervals values
    cdef Intervals adjoints
    cdef Intervals slopes
    cdef Intervals weighted_box  # the variables, then a weight for each penalized row
    cdef Indices weighted_place

    cdef Interval enclose(self, Intervals box) noexcept
    cdef Interval at(self, Vector x) noexcept
    cdef Interval weight(self, Index i) noexcept
