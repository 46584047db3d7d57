cimport cython

from galbb.interval.arithmetic cimport Index, Indices, Interval, Intervals, Vector
from galbb.interval.memory cimport Arena
from galbb.tape.tape cimport Tape


@cython.final
cdef class System:
    cdef Arena arena
    cdef readonly object problem
    cdef readonly Tape tape
    cdef readonly Index n
    cdef readonly Index m  # rows of the problem itself
    cdef readonly Index total  # with the implied rows, which follow them
    cdef readonly Index objective
    cdef readonly list groups
    cdef Indices rows
    cdef Intervals exact_sides
    cdef Intervals sides  # widened
    cdef Indices sharp  # the rows that are no longer widened
    cdef Index sharp_count
    cdef Intervals bounds  # of the variables
    cdef Indices integers
    cdef readonly Index integer_count
    cdef Vector grain  # by node: all its values are multiples of this, unless it is 0
    cdef Indices is_linear  # by node: it is affine in the variables
    cdef Indices is_nonlinear_input  # by node: a nonlinear operator depends on it
    cdef Indices first_user  # node k's users are user[first_user[k]:first_user[k + 1]]
    cdef Indices user
    cdef readonly list curves  # by node: its Curve, or None
    cdef Indices base  # by node: the node that its Curve or parabola is a function of, or -1
