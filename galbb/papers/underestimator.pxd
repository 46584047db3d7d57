from galbb.interval.arithmetic cimport Index, Indices, Interval, Intervals, Vector
from galbb.interval.memory cimport Arena
from galbb.bounds.alphabb.shifts cimport Shift


cdef class Underestimator:
    cdef Arena arena
    cdef Shift shift
    cdef object limits
    cdef readonly double work
    cdef double next_poll
    cdef Index n
    cdef Index count  # of the variables that the Hessian can depend on
    cdef Indices candidates
    cdef Index order  # of those that the box leaves free
    cdef Indices variable
    cdef Indices place  # by variable: its row in the Hessian, or -1
    cdef Index pieces
    cdef Intervals box
    cdef Intervals cell
    cdef Intervals matrix
    cdef Vector widths
    cdef Vector trial
    cdef Vector alpha  # by row of the Hessian, then by piece
    cdef Intervals beta
    cdef Intervals gamma
    cdef Intervals gradient  # by variable: at the last point of `tangent`

    cdef bint curvature(self, Intervals box) noexcept
    cdef Interval expand(self, Vector x) noexcept
    cdef bint fit(self, Intervals box) except -1
    cdef Interval tangent(self, Vector x) noexcept
    cdef Interval spacing(self, Index p) noexcept
