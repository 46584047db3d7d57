cimport cython

from galbb.interval.arithmetic cimport Index, Indices, Interval, Intervals, Vector
from galbb.interval.memory cimport Arena


cdef Interval enclosure(object number) except *


@cython.final
cdef class Tape:
    cdef Arena arena
    cdef readonly object dag
    cdef readonly list nodes  # the DAG's node at each position
    cdef readonly dict position  # the inverse of `nodes`
    cdef readonly Index n  # variables, which come first
    cdef readonly Index size
    cdef readonly Index edges
    cdef Indices op
    cdef Indices first  # node k's arguments are arg[first[k]:first[k + 1]]
    cdef Indices arg
    cdef Intervals coefficient  # beside `arg`; only SUM reads it
    cdef Intervals constant  # of a CONST or SUM; the exponent of a POWER
    cdef Indices required  # 0 for a node that only branches of IF nodes use

    cdef Interval enclose(self, Index k, Intervals values) noexcept
    cdef Index decorate(self, Index k, Intervals values) noexcept
    cdef Interval edge_slope(self, Index k, Index e, Intervals values) noexcept
    cdef void sweep(self, Intervals values, Indices decorations, Index stop) noexcept
    cdef void adjoin(self, Intervals values, Intervals adjoints, Index stop) noexcept
    cdef void sweep_over(self, Indices nodes, Index count, Intervals values) noexcept
    cdef void adjoin_over(
        self, Indices nodes, Index count, Intervals values, Intervals adjoints
    ) noexcept
    cdef double estimate(self, Index k, Vector values) noexcept
    cdef void evaluate(self, Vector values) noexcept
