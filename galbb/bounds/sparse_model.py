"""A quadratic model in thousands of variables. Its convex part is replaced by the plane at x."""

import cython
from cython.cimports.galbb.bounds.alphabb.sparse import SparseAlpha
from cython.cimports.galbb.bounds.quadratic_model import QuadraticModel
from cython.cimports.galbb.domain.domain import Domain
from cython.cimports.galbb.interval.arithmetic import Index, Indices, Intervals


@cython.final
@cython.cclass
class SparseModel(QuadraticModel):
    """Every variable has a row, also a fixed one."""

    def __init__(self, domain: Domain, sparse: SparseAlpha) -> None:
        super().__init__(domain, 0)
        arena, n = self.arena, domain.system.n
        self.sparse, self.order, self.matrix = sparse, n, arena.intervals(sparse.size)
        self.diagonal, self.t, self.linear = arena.vector(n), arena.vector(n), arena.vector(n)
        self.steps = arena.intervals(n)
        for p in range(n):
            self.variable[p] = sparse.order[p]
            self.place[self.variable[p]] = p

    @cython.cfunc
    @cython.exceptval(check=False)
    def arrange(self, is_curved: Indices) -> cython.void:
        pass

    @cython.cfunc
    @cython.exceptval(check=False)
    def entry(self, p: Index, q: Index) -> Intervals:
        return self.matrix + self.sparse.slot(p, q)

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def convexify(self) -> cython.bint:
        self.find_allowances()
        self.domain.work -= self.sparse.work
        is_found = self.sparse.choose_for(self.matrix, self.linear, self.diagonal)
        self.domain.work += self.sparse.work
        self.is_convex = is_found
        for p in range(self.order):
            self.is_convex &= self.diagonal[p] >= 0 or self.steps[p].lo == self.steps[p].hi
        return is_found
