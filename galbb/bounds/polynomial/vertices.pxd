cimport cython

from galbb.interval.arithmetic cimport Index, Indices, Vector
from galbb.interval.memory cimport Arena


@cython.final
cdef class Vertices:
    cdef Arena arena
    cdef readonly Index size  # the number of terms
    cdef readonly double work
    cdef Index n
    cdef Index degree
    cdef Indices terms  # by term: its variables, as bits
    cdef Indices ends  # the terms in the first k variables come before ends[k]
    cdef Indices rest  # by term: itself without its last variable
    cdef Vector levels  # the coefficients, with the variables from k on fixed, for each k
    cdef Index stride

    cdef Vector coefficients
    cdef double slack
    cdef double best
    cdef Index vertex  # where `best` is taken; a bit is set for -1
    cdef Vector lows  # by variable and end (1, then -1): a lower bound on that face

    cdef void arrange(self, Index n, Index count, Indices terms) noexcept
    cdef double minimize(self, double start, double slack) noexcept
