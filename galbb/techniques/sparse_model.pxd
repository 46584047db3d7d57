cimport cython

from galbb.alphabb.sparse cimport SparseAlpha
from galbb.techniques.quadratic_model cimport QuadraticModel


@cython.final
cdef class SparseModel(QuadraticModel):
    cdef SparseAlpha sparse
