cimport cython

from galbb.interval.arithmetic cimport Index, Indices, Intervals, Vector
from galbb.domain.domain cimport Domain


@cython.final
@cython.no_gc
cdef class Box:
    cdef Index n
    cdef Box base  # gives the ranges that this box does not; None if it has all n, in order
    cdef readonly Index count
    cdef Indices variables
    cdef Intervals ranges  # by place in `variables`
    cdef bytes point  # where the parent's relaxation was least
    cdef readonly double lower
    cdef double relaxed  # the value of the parent's LP; -inf if that is not known
    cdef readonly Index depth
    cdef readonly Index split  # the variable whose split made it, or -1
    cdef Py_ssize_t rank
    cdef double least_below  # on the stack: the least bound of this box and those under it
    cdef readonly object basis
    cdef public object maker  # the worker that may still have its basis
    cdef public object name  # in a certificate: 1 for the root, 2 n and 2 n + 1 for the halves of n

    cdef void write(self, Intervals ranges, Vector point) noexcept
    cdef double step(self) noexcept
    cdef void load(self, Domain domain, double lower) noexcept


@cython.final
cdef class Heap:
    cdef readonly list boxes
    cdef readonly list stack
    cdef public double capacity

    cdef int push(self, Box box) except -1
    cdef int pile(self, Box box) except -1
    cdef int surface(self) except -1
    cdef Box pop(self)
    cpdef bint is_full(self)
    cpdef double least_bound(self)


cdef Box new_box(Index n, Intervals ranges, Vector point, double lower, Index depth)
cdef Box part_of(Box root, Domain domain, Index split, bytes point)
cdef bytes frozen(Vector point, Index n)
