from galbb.branching.rule cimport Rule
from galbb.interval.arithmetic cimport Index, Indices, Interval, Vector


cdef class LeastReducedAxis(Rule):
    cdef Indices is_wanted
    cdef Vector shares  # by variable: its width as a share of the root's; 0 if it is not to be split

    cdef Index measure(self) noexcept


cdef double middle(Interval x) noexcept
