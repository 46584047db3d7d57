from galbb.interval.arithmetic cimport Index, Indices, Intervals, Vector
from galbb.interval.memory cimport Arena
from galbb.nlp.kkt cimport Kkt
from galbb.nlp.program cimport Program

cdef enum:  # how a run ends
    CONVERGED
    STUCK  # it needs a point closer to feasibility
    EXHAUSTED

cdef enum:
    FILTER_SIZE = 32


cdef class Barrier:
    cdef Arena arena
    cdef Program program
    cdef Kkt kkt
    cdef double mu  # in the units of the objective

    # Over the variables, then the rows' slacks.
    cdef Intervals bounds  # a single point for what cannot move
    cdef Vector v
    cdef Vector y  # rows only
    cdef Vector z_lo
    cdef Vector z_hi
    cdef Vector pull  # the gradient of the barrier terms
    cdef Vector dual  # the gradient of the Lagrangian, without the bounds' part
    cdef Vector residual  # row minus slack
    cdef Vector dv
    cdef Vector dy
    cdef Vector trial
    cdef Vector corrected
    cdef Vector saved_dv
    cdef Vector saved_dy

    cdef double theta  # the infeasibility of the point last measured
    cdef double phi  # and its barrier function
    cdef double max_theta
    cdef Index filter_count
    cdef double filter_theta[FILTER_SIZE]
    cdef double filter_phi[FILTER_SIZE]

    cdef bint start(self, Vector x, double offset) except -1
    cdef Index run(self, double accuracy) except -1
    cdef double stiffness(self, Index j) noexcept
