from galbb.interval.arithmetic cimport Index, Indices, Vector
from galbb.interval.memory cimport Arena
from galbb.tape.tape cimport Tape
from galbb.nlp.rules cimport Partials


cdef class Derivatives:
    cdef Arena arena
    cdef Tape tape
    cdef readonly Index order  # of the highest derivatives that are affordable: 0, 1 or 2
    cdef double work
    cdef bint kinked
    cdef double radius  # by which kinks are rounded off
    cdef Index live_count
    cdef Indices live  # the nodes that the roots use, but for variables
    cdef Index curved_count
    cdef Indices curved  # those of them that are not affine
    cdef Vector constant
    cdef Vector values
    cdef Vector slope  # of each edge
    cdef Partials* partials
    cdef Vector adjoints  # in: a weight on each root
    cdef double value_cost
    cdef double gradient_cost
    cdef double hessian_cost

    # Node k's gradient is gradient[start[k]:start[k + 1]], in the variables `column` lists.
    cdef Indices start
    cdef Indices column
    cdef Vector gradient
    cdef Vector dense

    # One triangle of the Hessian, as coordinates.
    cdef Index entries
    cdef Indices entry_row
    cdef Indices entry_column
    cdef Vector hessian
    cdef Indices slot  # the entry that each product of two gradients' elements adds to
    cdef Indices first_slot  # of each node

    cdef void evaluate(self, Vector x) noexcept
    cdef void differentiate(self) noexcept
    cdef void curve(self) noexcept
