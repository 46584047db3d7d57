"""The least value of a multilinear function on [-1, 1]^n, which it takes at a vertex."""

import cython
from cython.cimports.galbb.interval.arithmetic import INF, Index, Indices, Vector, least
from cython.cimports.galbb.interval.memory import Arena
from cython.cimports.libc.math import fabs


@cython.final
@cython.cclass
class Vertices:
    """A depth-first search that fixes the last variable first, in plain floating point.

    Each value and bound is a sum of the coefficients, with signs.
    """

    def __init__(self, n: int, capacity: int) -> None:
        self.arena, self.stride = Arena(), capacity
        self.ends, self.rest = self.arena.indices(n + 1), self.arena.indices(capacity)
        self.levels, self.lows = self.arena.vector((n + 1) * capacity), self.arena.vector(2 * n)

    def arrange(self, n: Index, count: Index, terms: Indices) -> cython.void:
        """`terms` are sets of variables, as bits, in rising order, and hold all their subsets."""
        self.n, self.size, self.terms = n, count, terms
        self.coefficients = self.levels + n * self.stride
        self.ends[0] = at = 1
        for k in range(n):
            below: Index = 0
            while at < count and terms[at] < 2 << k:
                while terms[below] != terms[at] - (1 << k):
                    below += 1
                self.rest[at] = below
                at += 1
            self.ends[k + 1] = at
        self.work += 5 * count

    def minimize(self, start: float, slack: float) -> float:
        """The least value, or `start` if none is below that.

        `lows` are exact up to `slack` above the result.
        """
        self.best, self.slack = start, slack
        for at in range(2 * self.n):
            self.lows[at] = INF
        search(self, self.n, 0)
        return self.best


@cython.cfunc
@cython.exceptval(check=False)
def search(vertices: Vertices, k: Index, signs: Index) -> float:
    """A lower bound on the face where the variables from k on have these signs."""
    own: Vector = vertices.levels + k * vertices.stride
    if k == 0:
        if own[0] < vertices.best:
            vertices.best, vertices.vertex = own[0], signs
        return own[0]
    below, rest, lows = own - vertices.stride, vertices.rest, vertices.lows
    first, stop = vertices.ends[k - 1], vertices.ends[k]
    result = INF
    side: Index = own[first] > 0  # the end that the linear term prefers
    for _ in range(2):
        sign, one, other = 1.0 - 2 * side, 0.0, 0.0
        for at in range(first):
            below[at] = own[at]
        for at in range(first, stop):
            below[rest[at]] += sign * own[at]
        for at in range(1, first - 1, 2):
            one += fabs(below[at])
            other += fabs(below[at + 1])
        low = below[0] - (one + other + (0.0 if first & 1 else fabs(below[first - 1])))
        vertices.work += 12 + stop
        if low < vertices.best + vertices.slack:
            low = search(vertices, k - 1, signs | side << (k - 1))
        elif vertices.slack > 0:
            for at in range(2 * k - 2):
                lows[at] = least(lows[at], low)
        lows[2 * k - 2 + side] = least(lows[2 * k - 2 + side], low)
        result, side = least(result, low), 1 - side
    return result
