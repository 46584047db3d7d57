from galbb.interval.arithmetic cimport Indices, Intervals, Vector

ctypedef void** Link


cdef class Arena:
    cdef Link last  # each block starts with the address of the one before

    cdef void* allocate(self, Py_ssize_t size) except NULL
    cdef Vector vector(self, Py_ssize_t count) except NULL
    cdef Indices indices(self, Py_ssize_t count) except NULL
    cdef Intervals intervals(self, Py_ssize_t count) except NULL
    cdef Indices indices_of(self, object values) except NULL
    cdef Vector vector_of(self, object values) except NULL
    cdef Intervals intervals_of(self, object pairs) except NULL


cdef object vector_view(Vector values, Py_ssize_t count)
cdef object indices_view(Indices values, Py_ssize_t count)
cdef list floats(Vector values, Py_ssize_t count)
cdef list pairs(Intervals values, Py_ssize_t count)
