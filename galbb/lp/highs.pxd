cimport cython

from galbb.interval.arithmetic cimport Index, Indices, Interval, Intervals, Vector
from galbb.interval.memory cimport Arena
from galbb.lp.rows cimport Rows

cdef enum:
    FAILED
    SOLVED
    INFEASIBLE


@cython.final
cdef class Solver:
    cdef Arena arena
    cdef Rows rows
    cdef public object highs
    cdef object limits
    cdef readonly double work
    cdef Vector primal  # by column
    cdef Vector dual  # by row: positive on a lower side; a Farkas ray if INFEASIBLE

    cdef Index loaded  # rows that HiGHS has
    cdef Index nonzeros
    cdef bint is_loaded
    cdef bint uses_primal
    cdef Vector origin  # HiGHS sees (column - origin) / unit
    cdef Vector unit
    cdef Vector row_unit
    cdef Vector row_origin
    cdef double cost_unit
    cdef Vector cost
    cdef Vector column_lower
    cdef Vector column_upper
    cdef Vector row_lower
    cdef Vector row_upper
    cdef Vector value
    cdef Indices start
    cdef Indices index
    cdef Index row_capacity
    cdef Index entry_capacity
    cdef tuple column_arrays
    cdef tuple row_arrays
    cdef object all_columns
    cdef object continuous

    cdef int load(self, Intervals ranges, Vector near, Intervals cost, object basis) except -1
    cdef int load_new_rows(self) except -1
    cdef int set_cost(self, Intervals cost) except -1
    cdef int update_sides(self, Index i) except -1
    cdef Index solve(self, bint primal) except -1
