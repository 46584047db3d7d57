from galbb.domain.domain cimport Domain
from galbb.interval.arithmetic cimport Index
from galbb.interval.memory cimport Arena
from galbb.tape.system cimport System


cdef class Technique:
    cdef Arena arena
    cdef Domain domain
    cdef System system
    cdef object limits
    cdef readonly str name
    cdef public Py_ssize_t calls
    cdef public Py_ssize_t reductions
    cdef public Py_ssize_t prunes
    cdef public double seconds
    cdef readonly double work
    cdef readonly double gain  # in boxes: 1 for a prune, a part of that for a reduction
    cdef public double share
    cdef public double worth
    cdef double first_turn  # the work of the whole search before which it is not due
    cdef bint is_unfinished  # its last call at the root ran out of work, and the next goes on

    cpdef bint is_due(self)
    cpdef bint apply(self)
    cdef double allowance(self) noexcept
