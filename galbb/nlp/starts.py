"""Starting points for multistart."""

from collections.abc import Sequence

import cython
from cython.cimports.galbb.interval.arithmetic import (
    Interval,
    Intervals,
    Vector,
    clamp,
    interval,
    meet,
    width,
)
from cython.cimports.galbb.interval.memory import Arena, floats
from cython.cimports.libc.float import DBL_MAX
from cython.cimports.libc.math import fabs, pow

# A range wider than this says nothing of where the variable's good values are.
WIDE = cython.declare(cython.double, 1e6)


@cython.final
@cython.cclass
class Starts:
    """A seeded stream of points. Most have one scale for all variables; a few, one for each."""

    def __init__(self, n: int, seed: int = 0) -> None:
        self.n = n
        self.state = (seed * 0x9E3779B97F4A7C15 + 0x2545F4914F6CDD1D) % 2**64

    def draw(self, x: Vector, box: Intervals, near: Vector) -> cython.void:
        """Puts the next point of the box in x. Some are perturbations of `near`, unless NULL."""
        self.drawn += 1
        if near and self.drawn % 3 == 0:
            perturb(self, x, box, near)
            return
        kind = uniform(self)
        reach = log_uniform(self, 0.3, 10.0) if kind < 0.7 else log_uniform(self, 0.1, 1e4)
        positive = uniform(self) < 0.25
        # The ranges narrower than this are sampled whole.
        narrow = 0.0 if uniform(self) < 0.4 else WIDE if uniform(self) < 0.95 else 1e20
        for j in range(self.n):
            if kind > 0.85:
                reach = log_uniform(self, 1e-5, 1e3)
            if width(box[j]) < narrow:
                x[j] = within(self, box[j])
            else:
                x[j] = within(self, window(box[j], reach, positive))

    def next(self, box: Sequence[tuple[float, float]], near: Sequence[float] | None = None) -> list:
        """`draw` for Python."""
        arena = Arena()
        x = arena.vector(self.n)
        centre: Vector = cython.NULL
        if near is not None:
            centre = arena.vector_of(near)
        self.draw(x, arena.intervals_of(box), centre)
        return floats(x, self.n)


@cython.cfunc
@cython.exceptval(check=False)
def uniform(self: Starts) -> float:
    """In [0, 1), from the high bits of Knuth's linear congruential generator."""
    multiplier: cython.ulonglong = 6364136223846793005
    increment: cython.ulonglong = 1442695040888963407
    self.state = self.state * multiplier + increment
    return cython.cast(cython.double, self.state >> 11) / 9007199254740992.0


@cython.cfunc
@cython.exceptval(check=False)
def log_uniform(self: Starts, lo: float, hi: float) -> float:
    return lo * pow(hi / lo, uniform(self))


@cython.cfunc
@cython.exceptval(check=False)
def within(self: Starts, span: Interval) -> float:
    span = meet(span, interval(-DBL_MAX, DBL_MAX))
    share = uniform(self)
    return clamp((1 - share) * span.lo + share * span.hi, span)


@cython.cfunc
@cython.exceptval(check=False)
def window(span: Interval, reach: float, positive: cython.bint) -> Interval:
    """The part of a range round its point nearest to 0."""
    centre = clamp(0.0, span)
    reach *= max(fabs(centre), 1.0)
    below = 0.0 if positive and centre < span.hi else reach
    return meet(span, interval(centre - below, centre + reach))


@cython.cfunc
@cython.exceptval(check=False)
def perturb(self: Starts, x: Vector, box: Intervals, near: Vector) -> cython.void:
    """Either shakes every variable a little, or moves a few of them far."""
    few = uniform(self) < 0.5
    share = (1 + 0.3 * self.n * uniform(self)) / max(self.n, 1) if few else 1.0
    strength = 2.0 if few else log_uniform(self, 0.05, 1.0)
    for j in range(self.n):
        x[j] = clamp(near[j], box[j])
        if uniform(self) < share:
            reach = max(fabs(x[j]), 1.0)
            if width(box[j]) < 100 * reach:
                reach = 0.5 * width(box[j])
            reach *= strength
            x[j] = within(self, meet(box[j], interval(x[j] - reach, x[j] + reach)))
