"""Implied-bound cuts: if z = 0 implies w <= u, and w <= U in any case, then w <= u + (U - u) z.

For a row's node w, that is the row with its big M made as small as it can be.
"""

import cython
from cython.cimports.galbb.interval.arithmetic import (
    INF,
    Index,
    Indices,
    Vector,
    add_down,
    interval,
    point,
    scale,
    sub,
)
from cython.cimports.galbb.relaxation.cuts.implications import Case, Implications
from cython.cimports.galbb.relaxation.cuts.pool import Pool
from cython.cimports.galbb.relaxation.cuts.separator import Separator
from cython.cimports.libc.math import fabs

# A cut has to be violated by this share of what its case takes off the range.
LEAST_DEPTH = cython.declare(cython.double, 0.01)
# A case that takes off less than this share of the end's size has only met the rows' widening.
SLIGHT = cython.declare(cython.double, 1e-6)


@cython.final
@cython.cclass
class ImpliedBounds(Separator):
    """It offers the deepest cut for each end: 2 k for node k's lower one, 2 k + 1 for its upper."""

    implications: Implications
    depths: Vector
    places: Indices  # in the case

    def __init__(self, pool: Pool, implications: Implications) -> None:
        super().__init__("implied-bound cuts", pool)
        self.implications = implications
        self.depths = self.arena.vector(2 * self.rows.tape.size)
        self.places = self.arena.indices(2 * self.rows.tape.size)

    @cython.cfunc
    def separate(self) -> cython.void:
        pool, deepest = self.pool, {}
        case: Case
        end: Index
        for case in self.implications.cases.values():
            weight = case.weight(pool.values)
            pool.work += 20
            if (
                weight < LEAST_DEPTH
                or pool.ranges[case.variable].lo == pool.ranges[case.variable].hi
            ):
                continue
            pool.work += 10 * case.count
            for at in range(case.count):
                k = case.nodes[at]
                for end in range(2 * k, 2 * k + 2):
                    sign = 1.0 if end & 1 else -1.0
                    top = pool.ranges[k].hi if end & 1 else -pool.ranges[k].lo
                    gain = top - (case.ranges[at].hi if end & 1 else -case.ranges[at].lo)
                    if SLIGHT * (1 + fabs(top)) < gain < INF and self.rows.tape.required[k]:
                        depth = weight - (top - sign * pool.values[k]) / gain
                        if depth > LEAST_DEPTH and depth * gain > self.depths[end]:
                            self.depths[end], self.places[end] = depth * gain, at
                            deepest[end] = case
        for end, case in deepest.items():
            self.depths[end] = 0.0
            self.write(case, self.places[end], 1.0 if end & 1 else -1.0)

    @cython.cfunc
    def write(self, case: Case, at: Index, sign: float) -> cython.int:
        """-sign * node - gain * weight >= -top."""
        k, pool = case.nodes[at], self.pool
        top = scale(sign, pool.ranges[k]).hi
        gain = add_down(top, -scale(sign, case.ranges[at]).hi)
        self.rows.add(k, point(-sign))
        constant = case.add_weight(self.rows, point(-gain))
        sides = sub(interval(-top, INF), constant)
        if self.rows.reasons is not None:
            slope, facts = (case.value - case.other) * gain, [2 * k + (sign > 0)]
            reason = case.reason(("range", k), -sign, slope, sides.lo, facts, [])
            self.rows.reasons[self.rows.count] = reason
        self.rows.close(sides, -1)
        pool.rely_on(k)
        return pool.offer()
