from galbb.interval.arithmetic cimport Index, Indices
from galbb.interval.memory cimport Arena
from galbb.tape.tape cimport Tape

# Which second derivatives of an operator can be nonzero.
cdef enum:
    XX = 1
    XY = 2
    YY = 4


cdef class Sparsity:
    cdef Arena arena
    cdef Tape tape
    cdef readonly Index order  # of the highest derivatives that are affordable: 0, 1 or 2
    cdef Index live_count
    cdef Indices live  # the nodes that the roots use, but for variables
    cdef Index curved_count
    cdef Indices curved  # those of them that are not affine
    cdef double value_cost
    cdef double gradient_cost
    cdef double hessian_cost

    # Node k's gradient has the elements start[k]:start[k + 1], in the variables `column` lists.
    cdef Indices start
    cdef Indices column

    # One triangle of the Hessian, as coordinates.
    cdef Index entries
    cdef Indices entry_row
    cdef Indices entry_column
    cdef Indices slot  # the entry that each product of two gradients' elements adds to
    cdef Indices first_slot  # of each node


cdef Index second_derivatives(Index op) noexcept
