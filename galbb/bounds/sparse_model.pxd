cimport cython

from galbb.bounds.alphabb.sparse cimport SparseAlpha
from galbb.bounds.quadratic_model cimport QuadraticModel


@cython.final
cdef class SparseModel(QuadraticModel):
    cdef SparseAlpha sparse
