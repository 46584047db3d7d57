cimport cython

from galbb.interval.arithmetic cimport Index, Indices, Vector
from galbb.interval.memory cimport Arena
from galbb.bounds.polynomial.mixture cimport Mixture
from galbb.bounds.polynomial.shifted cimport Shifted
from galbb.bounds.polynomial.vertices cimport Vertices


@cython.final
cdef class Hull:
    cdef Arena arena
    cdef Shifted shifted
    cdef Vertices vertices
    cdef Mixture mixture
    cdef double own_work

    # By monomial.
    cdef Indices bits  # its variables
    cdef Indices square  # a variable that it has twice, or -1
    cdef Indices quotient  # itself without that square
    cdef Indices is_even  # the quotient is a square
    cdef Index multilinear_count
    cdef Indices multilinear  # those with no square, by rising bits

    # On the present box, in which `order` variables are not fixed.
    cdef Index order
    cdef Indices variable
    cdef Indices place  # by variable; -1 if it is fixed
    cdef Indices terms  # the multilinear monomials in those, as bits
    cdef Indices monomial  # by term
    cdef Index bent_count
    cdef Indices bent  # the other monomials in those
    cdef Vector sizes  # by function: the sum of all its coefficients' sizes
    cdef Vector spreads  # by function: about how much it varies
    cdef Vector signs  # by term

    # The multipliers, which start from those of the last box.
    cdef Vector y  # by function
    cdef Vector tilts  # by place: the slope of the tangent of its convex part
    cdef Vector best_y
    cdef Vector best_tilts
    cdef Vector alphas  # by place
    cdef Vector t  # by place: the relaxation's point
    cdef Vector drifts  # by function: what its squares add at that point
    cdef Vector tangle  # by place: the size of the nonlinear terms that it is in
    cdef double error

    cdef double work(self) noexcept
    cdef double bound(self, double target) noexcept
    cdef double refine(self, double slack) noexcept
