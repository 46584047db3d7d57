"""Plunging: with integers, points lie deep in the tree, so the search goes on with a child."""

import cython
from cython.cimports.galbb.domain.domain import Domain
from cython.cimports.galbb.interval.arithmetic import INF, Index
from cython.cimports.galbb.search.box import Box, Heap
from cython.cimports.libc.math import floor

# A plunge backtracks from so many closed boxes, or from the second number while it has no point.
FAILURES, BLIND_FAILURES = cython.declare(Index, 1), cython.declare(Index, 20)
# It ends at a box whose bound is this far from the least one towards the cutoff.
REACH = cython.declare(cython.double, 0.5)
# An integer goes up first from this fraction on: that decides more than going down does.
UPWARD = cython.declare(cython.double, 0.3)


@cython.final
@cython.cclass
class Plunge:
    """Its boxes are on the heap's stack."""

    def __init__(self, domain: Domain) -> None:
        self.domain = domain

    def first_side(self, j: Index, cut: float) -> Index:
        value = self.domain.notes.point[j]
        return value > (floor(cut) + UPWARD if self.domain.system.grain[j] > 0 else cut)

    def review(self, open: Heap, was_closed: cython.bint) -> cython.int:
        """After each box."""
        cutoff = self.domain.cutoff
        self.failures += was_closed
        if open.stack and self.failures <= (FAILURES if cutoff < INF else BLIND_FAILURES):
            lower = open.least_bound()
            if not cython.cast(Box, open.stack[-1]).lower - lower > REACH * (cutoff - lower):
                return 0
        self.failures = 0
        return open.surface()
