"""What branching on each integer has gained so far (Benichou et al.; Achterberg and Berthold)."""

import cython
from cython.cimports.galbb.interval.arithmetic import Index, finite, least, most
from cython.cimports.galbb.interval.memory import Arena
from cython.cimports.libc.math import fabs, floor

# A rise counts as at least this share of the usual one, so that one half's rise is not lost.
LEAST_RISE = cython.declare(cython.double, 1e-3)
# The weights of closings and of inferences, beside 1 for the rises.
CLOSING, INFERENCE = cython.declare(cython.double, 0.1), cython.declare(cython.double, 0.01)


@cython.final
@cython.cclass
class Means:
    def __init__(self, n: Index) -> None:
        self.arena = Arena()
        self.sums, self.counts = self.arena.vector(2 * n), self.arena.vector(2 * n)

    def add(self, end: Index, value: float) -> cython.void:
        self.sums[end] += value
        self.counts[end] += 1
        self.total += value
        self.count += 1

    def of(self, end: Index) -> float:
        return self.sums[end] / self.counts[end] if self.counts[end] else self.overall()

    def overall(self) -> float:
        return self.total / most(self.count, 1.0) + 1e-12


@cython.final
@cython.cclass
class Pseudocosts:
    def __init__(self, n: Index) -> None:
        self.rises, self.closings, self.inferences = Means(n), Means(n), Means(n)

    def record(self, j: Index, step: float, rise: float, is_closed: cython.bint) -> cython.void:
        """`step` leads from the LP's point into the half."""
        end: Index = 2 * j + (step > 0)
        self.closings.add(end, is_closed)
        if finite(rise) and fabs(step) > 1e-3:
            self.rises.add(end, most(rise, 0.0) / fabs(step))

    def reliability(self, j: Index) -> float:
        return least(self.closings.counts[2 * j], self.closings.counts[2 * j + 1])

    def score(self, j: Index, down: float, up: float) -> float:
        """Given the rises in the two halves."""
        return (
            relative(down, up, self.rises.overall() / 2, LEAST_RISE)
            + CLOSING * usual(self.closings, j)
            + INFERENCE * usual(self.inferences, j)
        )

    def expected(self, j: Index, value: float) -> float:
        """The score of a split at this value."""
        part = value - floor(value)
        return self.score(j, part * self.rises.of(2 * j), (1 - part) * self.rises.of(2 * j + 1))


@cython.cfunc
@cython.exceptval(check=False)
def relative(down: float, up: float, typical: float, floor: float) -> float:
    """The product rule, on a scale from 0 to 1."""
    product = most(down / typical, floor) * most(up / typical, floor)
    return 1 - 1 / (1 + product)


@cython.cfunc
@cython.exceptval(check=False)
def usual(means: Means, j: Index) -> float:
    return relative(means.of(2 * j), means.of(2 * j + 1), means.overall(), 0.1)
