from galbb.interval.arithmetic cimport Vector
from galbb.tape.sparsity cimport Sparsity
from galbb.nlp.rules cimport Partials


cdef class Derivatives(Sparsity):
    cdef double work
    cdef bint kinked
    cdef double radius  # by which kinks are rounded off
    cdef Vector constant
    cdef Vector values
    cdef Vector slope  # of each edge
    cdef Partials* partials
    cdef Vector adjoints  # in: a weight on each root
    cdef Vector gradient  # beside `column`
    cdef Vector dense
    cdef Vector hessian  # by entry

    cdef void evaluate(self, Vector x) noexcept
    cdef void differentiate(self) noexcept
    cdef void pull_back(self, Vector gradient) noexcept
    cdef void curve(self) noexcept
