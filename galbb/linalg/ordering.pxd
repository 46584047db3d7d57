from galbb.interval.arithmetic cimport Index, Indices


cdef list elimination_order(Index size, Indices start, Indices neighbour)
