cimport cython

from galbb.interval.arithmetic cimport Index, Indices, Interval, Intervals, Vector
from galbb.interval.memory cimport Arena
from galbb.proof.journal cimport Journal
from galbb.tape.system cimport System
from galbb.tape.tape cimport Tape
from galbb.domain.agenda cimport Agenda
from galbb.domain.natural cimport Natural
from galbb.domain.notes cimport Notes
from galbb.domain.trail cimport Trail


@cython.final
cdef class Domain:
    cdef Arena arena
    cdef readonly System system
    cdef Tape tape
    cdef readonly Journal journal  # None unless a certificate is being written
    cdef readonly object needs  # what the run asks of every step
    cdef bint inverts_jumps
    cdef Natural natural
    cdef Notes notes

    cdef Intervals ranges  # by node; the first n are the box
    cdef Intervals root_ranges
    cdef Agenda agenda
    cdef bint is_pending  # the agenda may have a node
    cdef Trail since_root
    cdef Trail since_case  # None unless a case is being tried

    cdef public double cutoff  # only points with an objective up to this matter
    cdef readonly double lower  # a bound on the objective at those points
    cdef readonly double work  # a deterministic measure of all effort, in about nanoseconds
    cdef readonly Index depth
    cdef Index round  # how often the techniques have gone over this box
    cdef Py_ssize_t visits

    cdef inline void because(self, Index rule, Index subject) noexcept:
        if self.journal is not None:
            self.journal.because(rule, subject)

    cdef inline void overwrite(self, Index k, Interval x) noexcept:
        """Sets a range with no word to the journal or the agenda."""
        if self.since_case is None:
            self.since_root.note(k)
        else:
            self.since_case.note(k)
        self.ranges[k] = x

    cdef bint narrow(self, Index k, Interval x) noexcept
    cdef void notify(self, Index k) noexcept
    cdef bint raise_lower(self, double bound) noexcept
    cdef void enter(self, Index count, Indices variables, Intervals box, double lower) noexcept
    cdef Interval half(self, Index j, double cut, Index side) noexcept
    cdef bint impose(self) noexcept
    cdef void sweep(self) noexcept
    cpdef void keep_as_root(self)
