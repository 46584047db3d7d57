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
    cdef Index height  # the residuals, and then a row for each parameter's distance from `middle`

    cdef Vector given  # Taylor models, by column and then by row
    cdef Intervals ranges  # of the parameters
    cdef Vector weights  # by row

    cdef Vector entries  # `given`, after the column operations
    cdef Vector middle
    cdef Vector pulls  # the multipliers of the parameters' bounds
    cdef Vector best  # the parameters that fit best in the middle of the box
    cdef double value  # the sum of squares there
    cdef double definiteness  # at most the least eigenvalue of the Gram matrix
    cdef Vector below  # the result
    cdef Vector inner
    cdef Vector spare

    cdef inline Vector place(self, Vector matrix, Index i, Index j) noexcept:
        return matrix + (j * <Py_ssize_t> self.height + i) * (self.taylor.size + 1)

    cdef void spend_on_ridge(self, double loss) noexcept
    cdef bint project(self) noexcept
    cdef bint drop_vague_rows(self) noexcept
