"""The one gate that every prune and contraction passes, with its reason."""

import cython
from cython.cimports.galbb.contractors.fbbt import propagate
from cython.cimports.galbb.domain.domain import Domain
from cython.cimports.galbb.domain.technique import Technique
from cython.cimports.galbb.interval.arithmetic import INF, Index, Interval, most, width
from cython.cimports.galbb.interval.clock import now
from cython.cimports.galbb.interval.memory import Arena, pairs
from cython.cimports.galbb.proof.journal import UNEXPLAINED
from cython.cimports.libc.string import memcpy

SWEEPS = cython.declare(Index, 12)
ROOT_SWEEPS = cython.declare(Index, 100)


@cython.final
@cython.cclass
class Gate:
    """Applies a technique, propagates what it found, and keeps the tallies.

    Each observer is then called with the technique's name, the box before, and the domain, or
    None if the box was closed.
    """

    def __init__(self, domain: Domain) -> None:
        self.domain, self.arena = domain, Arena()
        self.before = self.arena.intervals(domain.system.n)
        self.observers: list = []

    def admit(self, technique: Technique) -> cython.bint:
        """False if the box is closed. Adds to `progress` the share of the box that went."""
        domain, n = self.domain, self.domain.system.n
        memcpy(self.before, domain.ranges, n * cython.sizeof(Interval))
        started, work = now(), domain.work
        domain.because(UNEXPLAINED, 0)
        is_open = technique.apply() and propagate(domain, SWEEPS if domain.depth else ROOT_SWEEPS)
        technique.calls += 1
        technique.work += domain.work - work
        technique.seconds += now() - started
        if is_open:
            shrinkage = tally_reductions(self, technique)
            technique.gain += shrinkage
            self.progress += shrinkage
        else:
            technique.prunes += 1
            technique.gain += 1
        for observer in self.observers:
            observer(technique.name, pairs(self.before, n), domain if is_open else None)
        return is_open


@cython.cfunc
@cython.exceptval(check=False)
def tally_reductions(gate: Gate, technique: Technique) -> float:
    """Counts narrowed variables. Returns the mean share of width that the nonlinear ones lost."""
    lost, count = 0.0, 0.0
    for j in range(gate.domain.system.n):
        old, new = gate.before[j], gate.domain.ranges[j]
        is_narrowed: cython.bint = new.lo > old.lo or new.hi < old.hi
        technique.reductions += is_narrowed
        if gate.domain.system.is_nonlinear_input[j] and old.lo < old.hi:
            count += 1
            if width(new) < INF:
                lost += 1 - width(new) / width(old)
            elif (new.lo > -INF) > (old.lo > -INF) or (new.hi < INF) > (old.hi < INF):
                lost += 0.5
    return lost / most(count, 1.0)
