cimport cython

from galbb.interval.arithmetic cimport Index, Indices, Vector
from galbb.interval.memory cimport Arena
from galbb.linalg.sparse cimport Sparse


@cython.final
cdef class Elimination:
    cdef Arena arena
    cdef Index size
    cdef double work

    # The result, a line for each step, in the matrix's own indices.
    cdef Sparse lower  # the multiples of the pivot's row that other rows lose
    cdef Sparse upper  # the rest of the pivot's row
    cdef Vector pivot
    cdef Indices row_of
    cdef Indices column_of
    cdef Indices row_step  # -1 while there is none
    cdef Indices column_step

    # What is left to eliminate.
    cdef Sparse rows
    cdef Sparse columns
    cdef Indices begin  # by row: its entries in `rows`
    cdef Indices length
    cdef Indices room
    cdef Indices height  # by column: its number of entries
    cdef Sparse fill  # linked lists of the rows that have joined a column
    cdef Indices last_fill

    # The columns in doubly linked rings, one for each height. Ring h starts at size + h.
    cdef Indices before
    cdef Indices after

    cdef Indices found
    cdef Vector entries
    cdef Vector spread  # by column: the pivot's row
    cdef Indices seen

    cdef int run(self, Sparse matrix, Indices chosen) except -1
