cimport cython

from galbb.interval.arithmetic cimport Index, Indices, Intervals, Vector
from galbb.interval.memory cimport Arena
from galbb.tape.tape cimport Tape


@cython.final
cdef class Hessian:
    cdef Arena arena
    cdef Tape tape
    cdef readonly list variables  # those that some entry belongs to
    cdef Intervals values
    cdef Index count  # of terms: weight[function] * coefficient * node, added to one entry
    cdef Indices row
    cdef Indices column
    cdef Indices node  # -1 for a constant
    cdef Indices function
    cdef Intervals coefficient
    cdef readonly double cost

    cdef bint enclose(
        self, Intervals box, Vector weights, Indices place, Index order, Intervals matrix
    ) noexcept
