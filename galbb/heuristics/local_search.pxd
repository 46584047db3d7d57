from galbb.interval.arithmetic cimport Index, Indices, Intervals, Vector
from galbb.nlp.solver cimport LocalSolver
from galbb.nlp.starts cimport Starts
from galbb.heuristics.budget cimport HeuristicBudget
from galbb.domain.technique cimport Technique


cdef class LocalSearch(Technique):
    cdef object incumbent
    cdef LocalSolver solver
    cdef Starts starts
    cdef double feas_tol
    cdef double value
    cdef Vector best
    cdef Vector x
    cdef Vector values
    cdef Intervals region  # a little more than the root's box, before any cutoff narrowed it
    cdef Vector start
    cdef Indices outputs  # the node of each of the model's variables
    cdef Index output_count
    cdef Indices poles  # the rows that give a denominator its sign
    cdef Index pole_count
    cdef Indices jumpers  # the variables that a jump depends on
    cdef Index jumper_count
    cdef Intervals pinned
    cdef double jump_work  # of the solves in that box
    cdef Py_ssize_t solves
    cdef Py_ssize_t refusals  # of points that looked feasible, and were not as good as that
    cdef HeuristicBudget budget
    cdef Index method  # of the next solve
    cdef bint has_lps
    cdef double box_work  # of the solves that started from the boxes' points

    cdef bint is_content(self) except -1
    cdef bint start_at_lows(self) except -1
    cdef int try_middle(self) except -1
    cdef int try_jumps(self) except -1
    cdef bint can_afford(self) noexcept
    cdef double merit(self, Vector x) noexcept
    cdef double terms(self, Index k) noexcept
    cdef int choose_method(self) except -1
    cdef bint descend(self, Intervals box) except -1
    cdef double solve(self, Intervals box, Index method, bint is_near) except? -1
    cdef bint is_better(self, double value) noexcept
    cdef bint settle(self, Intervals box, Index method) except -1
    cdef bint offer(self, Vector x, bint has_multipliers) except -1
    cpdef int adopt(self) except -1
