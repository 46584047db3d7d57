"""The bound of a dense polynomial program in a few variables, by the vertices of the box."""

import cython
from cython.cimports.galbb.bounds.polynomial.hull import Hull
from cython.cimports.galbb.bounds.polynomial.shifted import Shifted
from cython.cimports.galbb.domain.domain import Domain
from cython.cimports.galbb.domain.technique import Technique
from cython.cimports.galbb.interval.arithmetic import (
    INF,
    add,
    add_down,
    clamp,
    factor,
    interval,
    is_empty,
    least,
    point,
    scale,
    sub,
)
from cython.cimports.galbb.interval.memory import floats

from galbb.runtime.limits import Limits

# A face's bound is worked out up to this many times the room under the cutoff.
FACE_REACH = cython.declare(cython.double, 3.0)


@cython.final
@cython.cclass
class VertexBound(Technique):
    hull: Hull

    def __init__(self, domain: Domain, limits: Limits, shifted: Shifted) -> None:
        super().__init__("vertex hull", domain, limits)
        self.hull = Hull(shifted)

    @cython.ccall
    def apply(self) -> cython.bint:
        domain, hull = self.domain, self.hull
        before, ceiling = hull.work(), domain.ranges[self.system.objective].hi
        is_open = True
        if hull.shifted.move_to(domain.ranges, self.system.sides):
            bound = hull.bound(ceiling)
            if domain.journal is not None and bound > -INF:
                self.explain()
            is_open = domain.raise_lower(bound) and (bound == -INF or self.narrow(bound, ceiling))
        domain.work += hull.work() - before
        return is_open

    @cython.cfunc
    def explain(self) -> cython.int:
        hull, shifted, journal = self.hull, self.hull.shifted, self.domain.journal
        rows = [
            (self.system.rows[shifted.rows[f]], hull.y[f])
            for f in range(1, shifted.count)
            if hull.y[f]
        ]
        frame = floats(shifted.centre, shifted.n), floats(shifted.radius, shifted.n)
        facts = [*journal.box_facts(), 2 * self.system.objective + 1]
        return journal.hint(["vertices", *frame, rows, floats(hull.tilts, hull.order)], facts)

    @cython.cfunc
    def narrow(self, bound: float, ceiling: float) -> cython.bint:
        """Along a variable, the underestimator is at least the line between its two faces."""
        domain, hull, shifted = self.domain, self.hull, self.hull.shifted
        room = least(ceiling - bound, hull.spreads[0])
        error, top = hull.refine(FACE_REACH * room + 1e-300), -1.0
        for p in range(hull.order):
            j = hull.variable[p]
            right = point(add_down(hull.vertices.lows[2 * p], -error))
            left = point(add_down(hull.vertices.lows[2 * p + 1], -error))
            allowed = sub(interval(-INF, ceiling), scale(0.5, add(left, right)))
            kept = factor(interval(-1.0, 1.0), scale(0.5, sub(right, left)), allowed)
            if not is_empty(kept):
                kept = add(point(shifted.centre[j]), scale(shifted.radius[j], kept))
            if not domain.narrow(j, kept):
                return False
            t, x = hull.t[p], domain.ranges[j]
            domain.notes.point[j] = clamp(shifted.centre[j] + shifted.radius[j] * t, x)
            score = (
                (1.2 - t * t)
                * (hull.tangle[p] + 2 * hull.alphas[p])
                * (x.hi - x.lo)
                / shifted.radius[j]
            )
            if score > top:
                domain.notes.split, top = j, score
        domain.notes.split_bound, domain.notes.has_fresh_point = bound, True
        return True
