"""Tangents at the LP's point: of convex operators, of curves' envelopes and of convex groups."""

import cython
from cython.cimports.galbb.interval.arithmetic import Index, Indices, clamp, entire, least, width
from cython.cimports.galbb.interval.codes import FLOOR, POWER
from cython.cimports.galbb.interval.elementary import bend
from cython.cimports.galbb.relaxation.cuts.envelopes import (
    curve_line,
    estimator,
    has_own_curve,
    is_on_lattice,
)
from cython.cimports.galbb.relaxation.cuts.groups import ConvexGroups
from cython.cimports.galbb.relaxation.cuts.pool import Pool
from cython.cimports.galbb.relaxation.cuts.separator import Separator
from cython.cimports.galbb.relaxation.lp.rows import ABOVE, BELOW
from cython.cimports.galbb.tape.curve import Curve
from cython.cimports.libc.math import fabs

# A smaller error, as a share of the node's width or size, is not worth a row.
SLIGHT = cython.declare(cython.double, 1e-9)


@cython.final
@cython.cclass
class Tangents(Separator):
    groups: ConvexGroups
    nodes: Indices
    count: Index

    def __init__(self, pool: Pool, groups: ConvexGroups) -> None:
        super().__init__("tangent cuts", pool)
        rows, tape, nodes = self.rows, self.rows.tape, []
        for k in range(tape.n, tape.size):
            if rows.needs[k] and (has_own_curve(rows, k) or POWER <= tape.op[k] < FLOOR):
                nodes.append(k)
        self.groups, self.nodes, self.count = groups, self.arena.indices_of(nodes), len(nodes)

    @cython.cfunc
    def separate(self) -> cython.void:
        pool = self.pool
        for at in range(self.count):
            if self.touch(self.nodes[at]):
                pool.offer()
        for at in range(self.groups.count):
            # A group is convex on the root's ranges, so its tangents hold in every box.
            self.groups.tangent(at, pool.ranges, pool.values)
            pool.offer()
        pool.work += 30 * self.count

    @cython.cfunc
    def touch(self, k: Index) -> cython.bint:
        """Writes a line for node k, if one may cut off the point."""
        rows, tape, ranges, values = self.rows, self.rows.tape, self.pool.ranges, self.pool.values
        curve: Curve = rows.system.curves[k] if has_own_curve(rows, k) else None
        a = tape.arg[tape.first[k]] if curve is None else rows.system.base[k]
        t = clamp(values[a], ranges[a])
        excess = (tape.estimate(k, values) if curve is None else curve.estimate(t, 0)) - values[k]
        sign: Index = -1 if excess < 0 else 1
        if curve is None and is_on_lattice(rows, a):
            sign = bend(tape.op[k], ranges[a], tape.constant[k])  # the secants lie beyond the curve
        elif fabs(excess) < SLIGHT * least(width(ranges[k]), 1 + fabs(values[k])):
            return False
        if not rows.needs[k] & (BELOW if sign > 0 else ABOVE):
            return False
        if curve is not None:
            curve_line(rows, k, sign, ranges[a], t)
        elif sign * bend(tape.op[k], ranges[a], tape.constant[k]) > 0:
            estimator(rows, k, sign, ranges[a], t)
        else:
            return False
        if curve is not None or not bend(tape.op[k], entire(), tape.constant[k]):
            self.pool.rely_on(a)
        return True
