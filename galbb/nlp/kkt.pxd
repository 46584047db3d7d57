from galbb.interval.arithmetic cimport Index, Indices, Vector
from galbb.interval.memory cimport Arena
from galbb.linalg.ldl cimport Ldl
from galbb.nlp.program cimport Program


cdef class Kkt:
    cdef Arena arena
    cdef Program program
    cdef Ldl ldl
    cdef Vector weight  # in: W for a variable, D for a row
    cdef Indices omitted  # in: the variables to hold, and the rows to ignore
    cdef Vector scale
    cdef Vector curvature  # the scaled diagonal of H
    cdef double shift  # the last nonzero one that gave the right inertia
    cdef bint shifted  # the last factorization needed it
    cdef Index order  # of the derivatives loaded

    cdef void load(self, bint with_hessian) noexcept
    cdef Index factor(self, double primal, double dual) except -2
    cdef bint factor_convexified(self, double dual) except -1
    cdef void solve(self, Vector b) noexcept
