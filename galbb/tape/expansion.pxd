cimport cython

from galbb.interval.arithmetic cimport Index, Indices, Intervals, Vector
from galbb.interval.memory cimport Arena
from galbb.tape.tape cimport Tape
from galbb.tape.taylor cimport Taylor


@cython.final
cdef class Expansion:
    cdef Arena arena
    cdef Tape tape
    cdef Taylor taylor
    cdef Indices variables  # the tape's variable for each of the models' own
    cdef Vector models  # by node
    cdef Intervals ranges  # by node
    cdef Vector spare

    cdef inline Vector model(self, Index k) noexcept:
        return self.models + k * <Py_ssize_t> (self.taylor.size + 1)

    cdef bint sweep(self, Intervals known) noexcept
