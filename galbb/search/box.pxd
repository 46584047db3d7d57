cimport cython

from galbb.interval.arithmetic cimport Index, Intervals, Vector


@cython.final
@cython.no_gc
cdef class Box:
    cdef Index n
    cdef Intervals ranges
    cdef Vector point
    cdef readonly double lower
    cdef readonly Index depth
    cdef Index split  # the variable whose split made it, or -1
    cdef Py_ssize_t rank
    cdef double least_below  # on the stack: the least bound of this box and those under it
    cdef readonly object basis
    cdef public object maker  # the worker that may still have its basis
    cdef public object name  # in a certificate: 1 for the root, 2 n and 2 n + 1 for the halves of n


@cython.final
cdef class Heap:
    cdef readonly list boxes
    cdef readonly list stack
    cdef public double capacity

    cdef int push(self, Box box) except -1
    cdef int pile(self, Box box) except -1
    cdef Box pop(self)
    cpdef bint is_full(self)
    cpdef double least_bound(self)


cdef Box new_box(Index n, Intervals ranges, Vector point, double lower, Index depth)
