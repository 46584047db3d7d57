from galbb.search.box cimport Box
from galbb.search.tree cimport Tree


cdef class PlainTree(Tree):
    cdef bint enter(self, Box box, double lower) except -1
    cdef bint work_on_box(self) except -1
    cdef bint may_go_on(self) except -1
