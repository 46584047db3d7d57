cimport cython

from galbb.interval.arithmetic cimport Index, Indices, Vector
from galbb.interval.memory cimport Arena
from galbb.relaxation.lp.vertex cimport Vertex

# An active constraint whose multiplier a dual step drives to 0.
ctypedef struct Blocker:
    Index at  # among the vertex's weights
    double rate
    double room
    double relief  # what its move to the other side takes off the violation

ctypedef Blocker* Blockers


@cython.final
cdef class Simplex:
    cdef Arena arena
    cdef Vertex vertex
    cdef object limits
    cdef readonly Py_ssize_t steps
    cdef double deadline
    cdef double next_poll
    cdef Blockers blockers
    cdef Index passed  # the first blockers go to their other sides
    cdef Index culprit  # if INFEASIBLE: the constraint that the vertex's weights contradict
    cdef Index culprit_side

    cdef double work(self) noexcept
    cdef int start(self) except -1
    cdef Index solve(self, double ceiling, double work) except -1
    cdef Index descend(self, double work) except -1
