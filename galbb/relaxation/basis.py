"""A warm start: the constraints on which an LP ended, with the cuts among them."""

import cython
from cython.cimports.cpython.bytes import PyBytes_AS_STRING, PyBytes_FromStringAndSize
from cython.cimports.galbb.interval.arithmetic import Index, Indices
from cython.cimports.galbb.relaxation.cuts.cut import Cut
from cython.cimports.galbb.relaxation.cuts.pool import Pool
from cython.cimports.galbb.relaxation.lp.vertex import Vertex


@cython.final
@cython.no_gc
@cython.cclass
class Basis:
    """It suits any box. A cut is left out of one that lies beyond its scope."""

    def write_cuts(self, pool: Pool) -> cython.int:
        cut: Cut
        for cut in self.cuts:
            if cut.holds_on(pool.ranges):
                pool.write(cut)
        return 0

    def restore(self, vertex: Vertex, pool: Pool) -> cython.void:
        """After `write_cuts`, and once the LP is loaded."""
        held = cython.cast(Indices, PyBytes_AS_STRING(self.held))
        first_cut = following = vertex.n + pool.first_row
        for place in range(vertex.n):
            i, side = held[place] >> 2, (held[place] & 3) - 1
            if i < first_cut:
                vertex.hold(place, i, side)
            elif cython.cast(Cut, self.cuts[i - first_cut]).last_written == pool.clock:
                vertex.hold(place, following, side)
                following += 1


def basis_at(vertex: Vertex, pool: Pool) -> Basis:
    basis: Basis = Basis.__new__(Basis)
    basis.held, basis.cuts = (
        PyBytes_FromStringAndSize(cython.NULL, vertex.n * cython.sizeof(Index)),
        [],
    )
    held = cython.cast(Indices, PyBytes_AS_STRING(basis.held))
    first_cut = vertex.n + pool.first_row
    for place in range(vertex.n):
        i = vertex.active[place]
        side = vertex.constraints[i].side
        if i >= first_cut:
            basis.cuts.append(pool.reward(i - vertex.n))
            i = first_cut + len(basis.cuts) - 1
        held[place] = 4 * i + side + 1
    return basis
