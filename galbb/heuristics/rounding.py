"""Fixes the integers near a point one by one, with propagation between. It proves nothing."""

import cython
from cython.cimports.galbb.contractors.fbbt import propagate
from cython.cimports.galbb.domain.domain import Domain
from cython.cimports.galbb.domain.trail import new_trail
from cython.cimports.galbb.interval.arithmetic import (
    INF,
    Index,
    Intervals,
    Vector,
    clamp,
    magnitude,
    midpoint,
    point,
    width,
)
from cython.cimports.galbb.interval.memory import Arena
from cython.cimports.libc.math import fabs, floor, round

from galbb.runtime.limits import must_stop

POLL_WORK = cython.declare(cython.double, 1e7)
SWEEPS = cython.declare(Index, 6)
# An integer is fixed at once if it is this near a whole number.
NEARLY = cython.declare(cython.double, 1e-3)
# A narrower range, as a share of its size, is one value, but for the widening of the rows.
PINNED = cython.declare(cython.double, 1e-7)


@cython.final
@cython.cclass
class Rounding:
    """It has a domain of its own, since its points need not lie in the box under study."""

    def __init__(self, whole: Domain) -> None:
        self.whole, self.domain, self.arena = whole, Domain(whole.system), Arena()
        self.trail = new_trail(self.domain.ranges, self.domain.agenda)

    def begin(self) -> cython.bint:
        """Returns to the root, as the search now knows it. False if no better point is left."""
        domain, whole = self.domain, self.whole
        domain.enter(0, cython.NULL, cython.NULL, -INF)
        known = whole.root_ranges if whole.depth else whole.ranges
        for k in range(domain.tape.size):
            domain.ranges[k] = known[k]
        domain.agenda.clear()
        domain.cutoff = whole.cutoff
        domain.work += 2 * domain.tape.size
        return propagate(domain, SWEEPS)

    def fix(self, x: Vector, upward: float, share: float) -> cython.bint:
        """Fixes this share of the broken integers, and whole ones. False at a dead end or a limit.

        Those that go up come first, as they decide most. A fraction from `upward` on goes up.
        """
        domain, system = self.domain, self.domain.system
        order, broken = [], 0.0
        for at in range(system.integer_count):
            j = system.integers[at]
            if domain.ranges[j].lo < domain.ranges[j].hi:
                value = clamp(x[j], domain.ranges[j])
                doubt = fabs(value - round(value))
                broken += doubt > NEARLY
                order.append(
                    (
                        1 - value + floor(value - NEARLY)
                        if value > domain.ranges[j].lo + NEARLY
                        else 2 + doubt,
                        j,
                    )
                )
        domain.work += 300 * len(order)
        left, next_poll = share * broken, domain.work + POLL_WORK
        for _, j in sorted(order):
            if domain.work > next_poll:
                if must_stop():
                    return False
                next_poll = domain.work + POLL_WORK
            if domain.ranges[j].lo == domain.ranges[j].hi:
                continue
            value = clamp(x[j], domain.ranges[j])
            whole = clamp(floor(value + 1 - upward), domain.ranges[j])
            if not (holds(self, j, whole) or holds(self, j, other(self, j, value, whole))):
                return False
            left -= fabs(value - round(value)) > NEARLY
            if share < 1 and left <= 0 < broken:
                break
        return True

    def is_complete(self) -> cython.bint:
        system = self.domain.system
        for at in range(system.integer_count):
            if width(self.domain.ranges[system.integers[at]]) > 0:
                return False
        return True

    def write_box(self, box: Intervals, region: Intervals) -> cython.bint:
        """For the local solver. False if it has nothing to move."""
        system, is_free = self.domain.system, False
        for j in range(system.n):
            x = self.domain.ranges[j]
            if width(x) < PINNED * (1 + magnitude(x)):
                is_end: cython.bint = x.lo == system.bounds[j].lo or x.hi == system.bounds[j].hi
                end = x.lo if x.lo == system.bounds[j].lo else x.hi
                box[j] = point(end if is_end else midpoint(x))
            else:
                box[j], is_free = x if system.grain[j] else region[j], True
        return is_free


@cython.cfunc
@cython.exceptval(check=False)
def holds(rounding: Rounding, j: Index, value: float) -> cython.bint:
    """Fixes variable j, unless propagation finds that it cannot have this value."""
    domain, trail, lower = rounding.domain, rounding.trail, rounding.domain.lower
    domain.since_case = trail
    trail.start()
    is_open = domain.narrow(j, point(value)) and propagate(domain, SWEEPS)
    if is_open:
        trail.hand_over(domain.since_root)
    else:
        trail.undo()
        domain.lower = lower
    domain.since_case = None
    return is_open


@cython.cfunc
@cython.exceptval(check=False)
def other(rounding: Rounding, j: Index, value: float, whole: float) -> float:
    """The second choice."""
    x = rounding.domain.ranges[j]
    return whole + 1 if whole < x.hi and (value >= whole or whole == x.lo) else whole - 1
