from galbb.relaxation.cuts.pool cimport Pool
from galbb.interval.memory cimport Arena
from galbb.relaxation.lp.rows cimport Rows


cdef class Separator:
    cdef Arena arena
    cdef Pool pool
    cdef Rows rows
    cdef readonly str name
    cdef readonly Py_ssize_t calls
    cdef readonly Py_ssize_t cuts
    cdef readonly double seconds
    cdef double work
    cdef public double share  # of the LP's work that it may take below the root

    cdef void separate(self)
