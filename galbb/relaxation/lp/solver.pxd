cimport cython

from galbb.interval.arithmetic cimport Index, Intervals, Vector
from galbb.interval.memory cimport Arena
from galbb.relaxation.lp.highs cimport Highs
from galbb.relaxation.lp.rows cimport Rows
from galbb.relaxation.lp.scaled cimport ScaledLp
from galbb.relaxation.lp.simplex cimport Simplex
from galbb.relaxation.lp.vertex cimport Vertex


@cython.final
cdef class Solver:
    cdef Arena arena
    cdef Rows rows
    cdef object limits
    cdef ScaledLp scaled
    cdef Vertex vertex
    cdef readonly Simplex simplex
    cdef Highs highs  # None until it is needed
    cdef bint has_vertex  # of the LP that is loaded
    cdef bint is_feasible  # that vertex is
    cdef Vector primal  # by column
    cdef Vector dual  # by row: positive on a lower side; a Farkas ray if INFEASIBLE
    cdef Index capacity

    cdef double work(self) noexcept
    cdef int load(self, Intervals ranges, Vector near, Intervals cost) except -1
    cdef int load_new_rows(self) except -1
    cdef int set_cost(self, Intervals cost) except -1
    cdef int update_sides(self, Index i) except -1
    cdef Index resolve(self, double ceiling, double work) except -1
    cdef Index descend(self, double work) except -1
    cdef Index ask_highs(self, bint primal, double work) except -1
    cdef void drop_slight_multipliers(self) noexcept
