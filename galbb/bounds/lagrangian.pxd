cimport cython

from galbb.domain.technique cimport Technique
from galbb.interval.arithmetic cimport Index, Indices, Interval, Intervals, Vector
from galbb.tape.jacobian cimport Jacobian
from galbb.bounds.quadratic_model cimport QuadraticModel
from galbb.bounds.alphabb.hessian cimport Hessian
from galbb.bounds.alphabb.sparse_hessian cimport SparseHessian


@cython.final
cdef class LagrangianBound(Technique):
    cdef bint has_penalties
    cdef Vector multipliers
    cdef double rho
    cdef double setup_work
    cdef bint is_sparse
    cdef Hessian hessian  # for a dense model
    cdef SparseHessian sparse
    cdef Jacobian jacobian
    cdef QuadraticModel model
    cdef public object make_alpha  # given the order of the matrix
    cdef Indices is_curved  # by variable: it has a row in the matrix, unless it is fixed

    cdef Vector weights  # the objective's, then the rows' multipliers as used on this box
    cdef Indices is_penalizable  # by row
    cdef Vector penalties  # by row
    cdef Vector used_penalties  # by row: as far as they pay on this box
    cdef Vector targets  # by row: the side that its multiplier presses on
    cdef Intervals values
    cdef Intervals adjoints
    cdef Intervals slopes_at_x
    cdef Intervals slopes_on_box
    cdef Intervals curvature  # of the Lagrangian alone
