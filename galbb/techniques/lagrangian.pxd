cimport cython

from galbb.techniques.technique cimport Technique
from galbb.interval.arithmetic cimport Index, Indices, Interval, Intervals, Vector
from galbb.tape.jacobian cimport Jacobian
from galbb.alphabb.alpha cimport Alpha
from galbb.alphabb.hessian cimport Hessian


@cython.final
cdef class LagrangianBound(Technique):
    cdef bint has_penalties
    cdef Vector multipliers
    cdef double rho
    cdef double setup_work
    cdef Hessian hessian
    cdef Jacobian jacobian
    cdef Alpha alpha
    cdef public object make_alpha  # given the order of the matrix
    cdef Index capacity
    cdef Indices is_curved  # by variable: it has a row in the matrix, unless it is fixed

    cdef Vector weights  # the objective's, then the rows' multipliers as used on this box
    cdef Vector penalties  # by row
    cdef Vector targets  # by row: the side that its multiplier presses on
    cdef Vector x  # the point of expansion
    cdef Vector unit  # by variable: a power of two near its width
    cdef Indices place  # by variable: its row in the matrix, or -1
    cdef Index order
    cdef Indices variable  # the inverse of `place`
    cdef Intervals values
    cdef Intervals adjoints
    cdef Intervals slopes_at_x
    cdef Intervals slopes_on_box

    # The model, in steps t = (z - x) / unit: f(z) >= constant + gradient' t + t' matrix t / 2.
    cdef Interval constant
    cdef Intervals gradient  # by variable
    cdef Intervals curvature  # of the Lagrangian alone
    cdef Intervals matrix
    cdef Vector lower
    cdef Vector diagonal
    cdef bint is_convex  # no entry of `diagonal` is negative
    cdef Intervals steps  # by place: the range of t
    cdef Vector t
    cdef Vector linear
    cdef Vector scratch
    cdef Indices free
