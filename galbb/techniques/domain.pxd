cimport cython

from galbb.proof.journal cimport Journal
from galbb.interval.arithmetic cimport Index, Indices, Interval, Intervals, Vector
from galbb.interval.memory cimport Arena
from galbb.tape.system cimport System
from galbb.tape.tape cimport Tape

# What propagation still has to do at a node.
cdef enum:
    STALE = 1  # an argument has narrowed
    TIGHT = 2  # the node itself has narrowed



@cython.final
cdef class Domain:
    cdef Arena arena
    cdef readonly System system
    cdef Tape tape
    cdef readonly Journal journal  # None unless a certificate is being written
    cdef readonly object needs  # what the run asks of every step
    cdef bint inverts_jumps
    cdef Intervals ranges  # by node; the first n are the box
    cdef Indices marks
    cdef bint is_pending  # some node is STALE or TIGHT
    cdef Intervals root_ranges
    cdef Indices root_marks
    cdef public double cutoff  # only points with an objective up to this matter
    cdef readonly double lower  # a bound on the objective at those points
    cdef readonly double work  # a deterministic measure of all effort, in about nanoseconds
    cdef readonly Index depth
    cdef Index round  # how often the techniques have gone over this box
    cdef Vector point  # where the last relaxation was least
    cdef Vector incumbent  # NULL while there is none
    cdef Vector blame  # by node: its share of the gap
    cdef bint has_blame
    cdef bint has_fresh_point
    cdef object basis
    cdef Intervals plane  # on this box, the objective is at least plane * x + plane_offset
    cdef double plane_offset
    cdef double plane_bound
    cdef Py_ssize_t visits
    cdef Intervals natural  # by node: its enclosure over all of `swept`
    cdef Indices decorations
    cdef bint is_swept

    cdef inline void because(self, Index rule, Index subject) noexcept:
        if self.journal is not None:
            self.journal.because(rule, subject)

    cdef bint narrow(self, Index k, Interval x) noexcept
    cdef void notify(self, Index k) noexcept
    cdef bint raise_lower(self, double bound) noexcept
    cdef bint enter(self, Intervals box, double lower) noexcept
    cdef void sweep(self) noexcept
    cdef bint holds(self, Vector x) noexcept
    cpdef void keep_as_root(self)
