cimport cython

from galbb.interval.arithmetic cimport Index, Indices, Interval, Intervals, Vector
from galbb.interval.memory cimport Arena
from galbb.tape.tape cimport Tape

ctypedef struct Piece:
    Interval x
    Index sign  # of the derivative that the piece was cut for; 0 if unknown
    Interval left  # the values at its ends, and over all of it
    Interval right
    Interval whole

ctypedef Piece* Pieces


@cython.final
cdef class Curve:
    cdef Arena arena
    cdef Tape tape
    cdef Index[3] at  # the positions of the function and its two derivatives
    cdef Intervals values
    cdef Indices decorations
    cdef Vector floats
    cdef Pieces runs  # where it is monotone
    cdef Index run_count
    cdef Pieces arcs  # where it is convex or concave
    cdef Index arc_count
    cdef double touch  # where the last `support` was attained
    cdef readonly double work

    cdef Interval derivative(self, Interval x, Index order) noexcept
    cdef Interval centred(self, Interval x) noexcept
    cdef Interval enclose(self, Interval x) noexcept
    cdef Interval narrow(self, Interval x, Interval y) noexcept
    cdef double estimate(self, double t, Index order) noexcept
    cdef double support(self, Interval x, Index sign, double slope) noexcept
    cdef Interval line(self, Interval x, Index sign, double t) noexcept
