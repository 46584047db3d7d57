cimport cython

from galbb.interval.arithmetic cimport Index, Indices, Vector


@cython.final
cdef class Sparse:
    cdef Index count  # of lines; line i has the entries start[i]:start[i + 1]
    cdef Index filled
    cdef Indices start
    cdef Indices index
    cdef Vector value
    cdef Index line_capacity
    cdef Index entry_capacity

    cdef inline void put(self, Index index, double value) noexcept:
        self.index[self.filled] = index
        self.value[self.filled] = value
        self.filled += 1

    cdef inline void end_line(self) noexcept:
        self.count += 1
        self.start[self.count] = self.filled

    cdef inline void clear(self) noexcept:
        self.count = 0
        self.filled = 0

    cdef int reserve(self, Index lines, Index entries) except -1
    cdef int transpose(self, Sparse source, Index count) except -1
