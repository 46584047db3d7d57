cimport cython

from galbb.interval.arithmetic cimport Index, Indices, Interval
from galbb.interval.memory cimport Arena
from galbb.tape.system cimport System
from galbb.tape.tape cimport Tape

cdef enum:
    # Reasons for a narrowing.
    UNEXPLAINED
    GIVEN  # the checker assumes it too
    OBJECTIVE  # the box's bound, from the objective's range
    FORWARD
    BACKWARD
    CURVE
    HINTED
    HULL  # of the two cases that have just ended
    # Marks.
    CASE
    JOIN
    CLASH  # a range has become empty

# The ends of a range. End s of node k is the fact 2 k + s.
cdef enum:
    LOW
    HIGH
    NO_VALUE

ctypedef struct Entry:
    Index rule
    Index subject  # the node whose operator is used, the hint's number, or where a case began
    Index step  # entries with the same number were derived together
    Index node
    Index side
    double value

ctypedef Entry* Entries


@cython.final
cdef class Journal:
    cdef Arena arena
    cdef System system
    cdef Tape tape
    cdef Entries entries
    cdef Index count
    cdef Index capacity
    cdef bint is_full
    cdef Index rule
    cdef Index subject
    cdef Index step
    cdef Index case_start
    cdef Index first_case  # of the two in hand, or -1
    cdef Index lemma_count  # that a checker knows; -1 until it is told to forget all others
    cdef Py_ssize_t era  # counts the times that it has forgotten them
    cdef Index bound  # a node past the tape's end, whose lower end is the box's bound
    cdef Indices needed  # by fact
    cdef Indices joined
    cdef Indices inner
    cdef list hints
    cdef list lines
    cdef readonly object name  # of the box under study

    cdef void because(self, Index rule, Index subject) noexcept
    cdef int hint(self, list step, list facts) except -1
    cdef list box_facts(self)
    cdef void push(self, Index rule, Index subject, Index node, Index side, double value) noexcept
    cdef void changed(self, Index k, Interval old, Interval x) noexcept
    cdef void narrowed(self, Index k, Interval old, Interval x) noexcept
    cdef void raised(self, double old, double bound, double ceiling) noexcept
    cdef void open_case(self, Index j, Index half, double cut) noexcept
    cdef void join(self, bint is_empty) noexcept
    cdef bytes case(self)
    cdef int begin(self, object name) except -1
    cpdef int end(self, Index j=*, double cut=*) except -1
