cimport cython

from galbb.interval.arithmetic cimport Index, Interval, Intervals, Vector
from galbb.interval.memory cimport Arena
from galbb.tape.taylor cimport Taylor


@cython.final
cdef class SeriesColumn:
    cdef Arena arena
    cdef Taylor taylor
    cdef Index column
    cdef Index variable
    cdef Index count  # of rows
    cdef Index length  # the number of terms
    cdef double exponent
    cdef double reach  # the largest rate
    cdef Intervals factors
    cdef Intervals rates
    cdef Intervals terms  # by power and row
    cdef Vector sizes  # by power: its largest entry
    cdef Intervals coefficients
    cdef Vector power

    cdef bint expand(self, Interval x, Vector variable, Vector out) noexcept
