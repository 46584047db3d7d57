cimport cython

from galbb.interval.arithmetic cimport Index, Intervals, Vector
from galbb.interval.memory cimport Arena
from galbb.tape.taylor cimport Taylor


@cython.final
cdef class Gram:
    cdef Arena arena
    cdef Taylor taylor
    cdef Index count  # of residuals
    cdef Index linear  # the number of linear parameters
    # The rows are the residuals, then constraints, and from `first_own` on one for each parameter.
    cdef Index first_own
    cdef Index height

    cdef Vector given  # Taylor models, by column and then by row
    cdef Intervals ranges  # by row, after the residuals
    cdef Vector weights  # by row

    cdef Vector entries  # `given`, after the column operations
    cdef Vector middle  # by row: what is taken off it, as the centre of its ridge
    cdef Vector pulls  # by row: the multiplier of its range
    cdef Vector best  # by row: its value at the best fit in the middle of the box
    cdef double value  # the sum of squares there
    cdef double definiteness  # at most the least eigenvalue of the Gram matrix
    cdef Vector below  # the result
    cdef Vector inner
    cdef Vector spare

    cdef inline Vector place(self, Vector matrix, Index i, Index j) noexcept:
        return matrix + (j * <Py_ssize_t> self.height + i) * (self.taylor.size + 1)

    cdef void spend_on_ridge(self, double loss) noexcept
    cdef bint project(self) noexcept
    cdef double propagate(self, double ceiling) noexcept
    cdef bint drop_vague_rows(self) noexcept
