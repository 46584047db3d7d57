from galbb.interval.arithmetic cimport Index, Intervals, Vector
from galbb.interval.memory cimport Arena
from galbb.nlp.barrier cimport Barrier
from galbb.nlp.crossover cimport Crossover
from galbb.nlp.penalties cimport Penalties
from galbb.nlp.program cimport Program
from galbb.nlp.projection cimport Projection
from galbb.nlp.successive cimport SuccessiveLps


cdef class LocalSolver:
    cdef Arena arena
    cdef Program program
    cdef Projection projection
    cdef Barrier barrier
    cdef Crossover crossover
    cdef SuccessiveLps successive  # None until it is needed, as is the next
    cdef Penalties penalties
    cdef bint has_objective
    cdef Vector start
    # One a row, for L = f + sum y c: y >= 0 at an upper side and y <= 0 at a lower one.
    cdef Vector multipliers
    cdef readonly double work  # a running count of effort, in about nanoseconds
    cdef readonly double objective_value  # of the point last returned
    cdef readonly double violation
    cdef readonly bint converged  # that point is a KKT point, and the multipliers are its own

    cdef bint solve(self, Vector x, Intervals box, Index max_iterations, bint is_near) except -1
    cdef bint restore(self, Vector x, Intervals box, Index max_iterations) except -1
    cdef bint solve_by_lps(
        self, Vector x, Intervals box, Index max_iterations, double reach
    ) except -1
    cdef bint solve_by_penalties(self, Vector x, Intervals box) except -1
