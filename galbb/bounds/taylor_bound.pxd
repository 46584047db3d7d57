from galbb.interval.arithmetic cimport Index, Vector
from galbb.tape.expansion cimport Expansion
from galbb.bounds.quadratic_model cimport QuadraticModel


cdef bint apply_model(QuadraticModel model, Expansion expansion, Vector below) except -1
