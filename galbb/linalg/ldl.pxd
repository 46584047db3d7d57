from galbb.interval.arithmetic cimport Index, Indices, Vector
from galbb.interval.memory cimport Arena

cdef enum:  # the state of a pivot
    AHEAD
    REACHED
    DONE

# A column of the Schur complement, scattered.
ctypedef struct Column:
    Index pivot
    double diagonal
    Index count
    Indices pattern
    Vector value
    Index peak  # where the largest entry off the diagonal is
    double largest

ctypedef Column* Columns

ctypedef struct Element:
    Index row
    double value

# An element of L D, in the list of its row.
ctypedef struct Link:
    Index step
    Index next
    double value

# One column of L, and its row of the inverse of D.
ctypedef struct Step:
    Index pivot
    Index partner  # the other pivot of a 2 x 2 block, else the same
    double own
    double cross
    Index begin
    Index pending  # the elements before this are in rows already eliminated
    Index end


cdef class Ldl:
    cdef Arena arena
    cdef Index size
    cdef double work
    cdef bint too_big  # a factorization outgrew its allowance

    # The matrix. Off the diagonal both triangles are kept, by columns.
    cdef Vector diagonal
    cdef Indices start
    cdef Indices row
    cdef Vector value
    cdef Indices place  # entry e is value[place[2 * e]] and value[place[2 * e + 1]]
    cdef Indices omitted  # these rows and columns are left out, and their unknowns are 0

    cdef Indices order
    cdef Indices turn  # by pivot: its place in that order
    cdef Indices state
    cdef Indices waiting  # the first of the pivots that wait for this one's turn
    cdef Indices queue  # and the next after each
    cdef Index negative  # eigenvalues so far; -1 after a singular pivot
    cdef Indices mark
    cdef Index stamp
    cdef Column one
    cdef Column two
    cdef Index step_count
    cdef Step* steps
    cdef Index capacity
    cdef Index used
    cdef Element* elements
    cdef Link* links
    cdef Indices head
    cdef Vector scratch

    cdef void lay_out(self, Index size, Index entries, Indices rows, Indices columns) except *
    cdef Index factor(self, Index most_negative) except -2
    cdef void solve(self, Vector b) noexcept
