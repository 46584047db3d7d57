"""The box under study, with a range for every node.

The invariant of all contractors: if the box held a feasible point with an objective of at most
`cutoff`, it still holds one that is at least as good, and every node's value there lies in its
range. The ranges say nothing about other points; `natural` holds for all of them.
"""

import cython
from cython.cimports.galbb.domain.agenda import Agenda
from cython.cimports.galbb.domain.natural import Natural
from cython.cimports.galbb.domain.notes import Notes
from cython.cimports.galbb.domain.trail import new_trail
from cython.cimports.galbb.interval.arithmetic import (
    INF,
    Index,
    Indices,
    Interval,
    Intervals,
    add_down,
    entire,
    interval,
    is_empty,
    meet,
    most,
)
from cython.cimports.galbb.interval.bits import insert
from cython.cimports.galbb.interval.memory import Arena, pairs
from cython.cimports.galbb.proof.journal import CLASH, GIVEN, Journal
from cython.cimports.galbb.tape.grains import on_grain
from cython.cimports.galbb.tape.system import System
from cython.cimports.libc.math import fabs, floor

from galbb.steps import Needs, Valid

PLAIN_RUN = Needs()
# A smaller gain, as a share of the width, is kept but not passed on.
WORTHWHILE = cython.declare(float, 0.02)


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def is_worthwhile(old: Interval, new: Interval) -> cython.bint:
    size = old.hi - old.lo
    if size < INF and new.hi - new.lo < (1 - WORTHWHILE) * size:
        return True
    if (old.lo == 0 < new.lo) or (old.hi == 0 > new.hi):
        return True  # a sign is now strict
    # On a wide range, an end that moves on its own scale counts too.
    return (
        new.lo > old.lo and not new.lo - old.lo <= 0.25 * fabs(new.lo) + 1e-6 * min(size, 1.0)
    ) or (new.hi < old.hi and not old.hi - new.hi <= 0.25 * fabs(new.hi) + 1e-6 * min(size, 1.0))


@cython.final
@cython.cclass
class Domain:
    def __init__(self, system: System, needs: Needs = PLAIN_RUN) -> None:
        self.system, self.tape, self.needs = system, system.tape, needs
        self.journal = Journal(system) if Valid.PROOF in needs.valid else None
        self.inverts_jumps = needs.allows("backward through jumps")
        self.arena = Arena()
        size = self.tape.size
        self.ranges, self.agenda = self.arena.intervals(size), Agenda(size)
        self.natural, self.notes = Natural(self.tape), Notes(system)
        self.cutoff, self.lower = INF, -INF
        for k in range(size):
            self.ranges[k] = entire()
        for k in range(system.n):
            self.ranges[k] = system.bounds[k]
        for i in range(system.total):
            self.ranges[system.rows[i]] = meet(self.ranges[system.rows[i]], system.sides[i])
        for k in range(size):
            if system.grain[k] > 0:
                self.ranges[k] = meet(self.ranges[k], on_grain(self.ranges[k], system.grain[k]))
            if self.ranges[k].lo == INF or self.ranges[k].hi == -INF or is_empty(self.ranges[k]):
                self.ranges[k], self.lower = entire(), INF
        self.since_root = new_trail(self.ranges, self.agenda)
        self.root_ranges = self.since_root.old
        self.revisit()

    def narrow(self, k: Index, x: Interval) -> cython.bint:
        """Intersects node k's range with x. False if nothing is left."""
        old = self.ranges[k]
        new = meet(old, x)
        if self.journal is not None:
            self.journal.narrowed(k, old, x)
        if is_empty(new):
            return False
        if new.lo > old.lo or new.hi < old.hi:
            if self.system.grain[k] > 0:
                new = meet(new, on_grain(new, self.system.grain[k]))
                if is_empty(new):
                    if self.journal is not None:
                        self.journal.push(CLASH, k, k, 0, 0.0)
                    return False
            self.overwrite(k, new)
            if is_worthwhile(old, new):
                insert(self.agenda.tight, k)
                self.notify(k)
        return True

    def notify(self, k: Index) -> cython.void:
        self.is_pending = True
        for e in range(self.system.first_user[k], self.system.first_user[k + 1]):
            insert(self.agenda.stale, self.system.user[e])

    def raise_lower(self, bound: float) -> cython.bint:
        """False if the box can no longer reach the cutoff."""
        if self.journal is not None:
            self.journal.raised(self.lower, bound, self.ranges[self.system.objective].hi)
        grain = self.system.grain[self.system.objective]
        if grain > 0:
            bound = most(bound, on_grain(interval(bound, INF), grain).lo)
        self.lower = most(bound, self.lower)
        return self.lower <= self.ranges[self.system.objective].hi and self.lower < INF

    def enter(self, count: Index, variables: Indices, box: Intervals, lower: float) -> cython.void:
        """Turns to the part of the root in which some variables have these ranges."""
        self.work += 300 + 5 * (self.since_root.count + count)
        self.since_root.undo()
        self.notes.turn_page()
        self.lower, self.round, self.is_pending = lower, 0, True
        self.visits += 1
        for at in range(count):
            j = variables[at]
            x = meet(self.ranges[j], box[at])
            if is_empty(x):
                self.lower = INF
            elif x.lo > self.ranges[j].lo or x.hi < self.ranges[j].hi:
                self.overwrite(j, x)
                self.notify(j)

    def half(self, j: Index, cut: float, side: Index) -> Interval:
        """Variable j's range below `cut` for side 0, and above it for side 1."""
        x = self.ranges[j]
        if self.system.grain[j] > 0:
            cut = add_down(floor(cut), side)
        return meet(x, interval(cut, INF) if side else interval(-INF, cut))

    def impose(self) -> cython.bint:
        """Applies what has come to be asked since the root: sharp rows, and the cutoff."""
        if self.lower == INF:
            return False
        for at in range(self.system.sharp_count):
            i = self.system.sharp[at]
            self.because(GIVEN, 0)
            insert(self.agenda.tight, self.system.rows[i])
            if not self.narrow(self.system.rows[i], self.system.sides[i]):
                return False
        self.because(GIVEN, 0)
        return self.narrow(self.system.objective, interval(-INF, self.cutoff))

    def sweep(self) -> cython.void:
        """Brings `natural` up to date with the box."""
        self.work += self.natural.sweep(self.ranges)

    def keep_as_root(self) -> cython.void:
        """Makes the present ranges the start of every later box. They must cover all of those."""
        self.since_root.start()

    def restrict(self, ranges: dict) -> bool:
        """Takes over ranges, by DAG node, that another domain of the same problem has found."""
        k: Index
        self.because(GIVEN, 0)
        for node, (lo, hi) in ranges.items():
            k = self.tape.position[node]
            if self.tape.required[k] and not self.narrow(k, interval(lo, hi)):
                return False
        return True

    def revisit(self) -> None:
        """Has propagation look at every node again."""
        self.agenda.fill()
        self.is_pending = True
        self.keep_as_root()

    def close(self) -> None:
        """Remembers that the box was found empty."""
        self.lower = INF

    def box(self) -> list:
        return pairs(self.ranges, self.system.n)

    def root_box(self) -> list:
        return pairs(self.root_ranges, self.system.n)

    def node_ranges(self) -> list:
        return pairs(self.ranges, self.tape.size)
