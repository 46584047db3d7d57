cimport cython

from galbb.domain.domain cimport Domain
from galbb.domain.technique cimport Technique
from galbb.interval.arithmetic cimport Index
from galbb.search.box cimport Box, Heap
from galbb.branching.rule cimport Rule
from galbb.search.gate cimport Gate
from galbb.search.plunge cimport Plunge


cdef class Tree:
    cdef readonly Domain domain
    cdef readonly Gate gate
    cdef readonly list techniques
    cdef Technique entry
    cdef public Rule rule
    cdef Plunge plunge  # None without integers
    cdef public object interlude  # if not None, it is called before each stretch of the search
    cdef object limits
    cdef Box root  # the base of the open boxes
    cdef readonly Heap open
    cdef readonly list unsplittable
    cdef readonly double floor  # the least bound of a box that is given up
    cdef double lost  # the same, for those that are not among `unsplittable`
    cdef Index floor_sharpness  # the system's `sharp_count` when the first of those was searched
    cdef readonly bint gave_up_early  # on boxes that sharper rows might have closed
    cdef public double lent  # the least bound of a box that is out with a worker
    cdef public double work_elsewhere
    cdef public Py_ssize_t nodes
    cdef public double node_limit
    cdef Py_ssize_t made
    cdef double next_poll
    cdef double pruned_bound
    cdef bint is_stopped
    cdef readonly bint is_past_root  # the root's ranges are final, and boxes may travel

    cdef bint contract(self, Box box) except -1
    cdef int branch(self) except -1
    cdef int add(self, Box box) except -1
    cpdef int shelve(self, Box box) except -1
    cdef bint must_stop(self) except -1
    cpdef double least_open(self)
    cpdef double bound(self)
