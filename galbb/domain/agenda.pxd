cimport cython

from galbb.interval.arithmetic cimport Index
from galbb.interval.bits cimport Words
from galbb.interval.memory cimport Arena


@cython.final
cdef class Agenda:
    cdef Arena arena
    cdef Index size
    cdef Index words
    cdef Words stale  # the nodes of which an argument has narrowed
    cdef Words tight  # the nodes that have narrowed themselves

    cdef void copy(self, Agenda other) noexcept
    cdef void fill(self) noexcept
    cdef void clear(self) noexcept
