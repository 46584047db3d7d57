cimport cython

from galbb.bounds.fitting.columns cimport Column
from galbb.bounds.fitting.gram cimport Gram
from galbb.interval.arithmetic cimport Index, Indices, Intervals, Vector
from galbb.interval.memory cimport Arena
from galbb.tape.taylor cimport Taylor


@cython.final
cdef class Design:
    cdef Arena arena
    cdef object fit
    cdef object dag
    cdef Taylor taylor
    cdef Gram gram
    cdef Indices linear
    cdef Indices nonlinear
    cdef Vector weights
    cdef list plain  # a Column for each parameter, and the last one
    cdef list used  # those, or their ratios
    cdef dict ratios  # Columns, by column and pivot
    cdef object ratio  # writes their nodes
    cdef Indices pivots  # by column: the row that was last found largest
    cdef Vector scales  # by column: about what it is divided by, in the middle of the box
    cdef list vanishing  # pairs of a column and a variable, at whose 0 it adds nothing to the span
    cdef list fading  # SeriesColumns, once they are needed
    cdef Intervals box
    cdef Vector trial

    cdef int load(self, Intervals box) except -1
    cdef bint load_limits(self, Intervals box) except -1
    cdef void reset_weights(self) noexcept
    cdef double sensitivity(self, Intervals box, Index j) except -1
