from galbb.interval.arithmetic cimport Index, Indices, Interval, Intervals, Vector
from galbb.interval.memory cimport Arena
from galbb.nlp.derivatives cimport Derivatives


cdef class Program:
    cdef Arena arena
    cdef Derivatives derivatives
    cdef object limits
    cdef Index n
    cdef Index m
    cdef Index total  # n + m: arrays of this length hold the variables, then the rows
    cdef Index objective
    cdef Indices node  # the tape position of each variable and row
    cdef Intervals bounds
    cdef double tolerance
    cdef double floor  # a feasible point with a lower objective ends the solve

    cdef Vector at  # the point last evaluated, and its rows
    cdef double f
    cdef double violation
    cdef Vector gradient
    cdef Vector size  # the scale of each variable and row
    cdef double unit  # the scale of the objective

    cdef Vector best
    cdef double best_f
    cdef double best_violation

    cdef double work
    cdef double budget  # the work that one solve may do
    cdef double deadline
    cdef double next_poll
    cdef Index iterations_left

    cdef void begin(self, Intervals box, Index max_iterations) noexcept
    cdef void poll(self) except *
    cdef bint proceed(self) except -1
    cdef bint evaluate(self, Vector x) noexcept
    cdef bint differentiate(self) noexcept
    cdef void curve(self, Vector y) noexcept
    cdef void rescale(self) noexcept
    cdef double row_times(self, Index i, Vector x) noexcept
    cdef void add_row(self, Index i, double weight, Vector out) noexcept
    cdef bint enter_domain(self, Vector x) noexcept
    cdef bint is_unbounded(self) noexcept


cdef inline double excess(double x, Interval within) noexcept:
    """How far x is above the interval; negative if it is below."""
    return x - within.hi if x > within.hi else x - within.lo if x < within.lo else 0.0

cdef inline void copy(Vector target, Vector source, Index count) noexcept:
    cdef Index j
    for j in range(count):
        target[j] = source[j]

cdef inline void fill(Vector target, double value, Index count) noexcept:
    cdef Index j
    for j in range(count):
        target[j] = value
