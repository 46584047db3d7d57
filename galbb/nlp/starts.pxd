from galbb.interval.arithmetic cimport Index, Intervals, Vector


cdef class Starts:
    cdef Index n
    cdef unsigned long long state
    cdef unsigned long long drawn

    cdef void draw(self, Vector x, Intervals box, Vector near) noexcept
