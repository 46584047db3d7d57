from galbb.interval.arithmetic cimport Intervals
from galbb.tape.system cimport System


cdef list binary_products(System system, Intervals ranges)
