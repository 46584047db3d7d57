"""Branching on the variable that is to blame for the gap."""

import cython
from cython.cimports.galbb.branching.rule import Rule
from cython.cimports.galbb.domain.domain import Domain
from cython.cimports.galbb.interval import codes as c
from cython.cimports.galbb.interval.arithmetic import (
    INF,
    Index,
    Interval,
    Vector,
    centre,
    clamp,
    is_empty,
    is_subset,
    least,
    magnitude,
    midpoint,
    mignitude,
    most,
    width,
)
from cython.cimports.galbb.tape.tape import Tape
from cython.cimports.libc.math import sqrt
from cython.cimports.libc.string import memset

# The cut lies this far from the middle towards the LP's point.
PULL = cython.declare(cython.double, 0.5)
# A technique's wish is followed unless another's bound is ahead by this share of what is left open.
LEAD = cython.declare(cython.double, 0.5)
# A few splits of a whole factor make a product exact, so it takes this many times its part.
DISCRETE = cython.declare(cython.double, 10.0)


@cython.final
@cython.cclass
class Blame(Rule):
    """Hands each node's blame down to its arguments, by their part in its width (their smear).

    The blame starts at the nodes whose estimators the LP exploited, weighted by their prices. What
    that leaves of the gap starts at the objective and the undecided rows. Pseudocosts and the
    variables' widths temper the result.
    """

    gains: Vector
    trials: Vector
    parts: Vector
    scores: Vector

    def __init__(self, domain: Domain) -> None:
        super().__init__(domain)
        self.gains = self.arena.vector_of([0.3] * domain.system.n)
        self.trials = self.arena.vector_of([1.0] * domain.system.n)
        self.scores = self.arena.vector(domain.system.n)
        self.parts = self.arena.vector(domain.tape.size)

    @cython.cfunc
    @cython.exceptval(check=False)
    def learn(self, j: Index, gain: float) -> cython.void:
        self.trials[j] = least(self.trials[j] + 1, 30.0)
        self.gains[j] += (gain - self.gains[j]) / self.trials[j]

    @cython.cfunc
    def choose(self) -> Index:
        domain = self.domain
        wish = domain.notes.split
        lead = domain.lower - domain.notes.split_bound
        if wish >= 0 and not lead > LEAD * (domain.cutoff - domain.lower) and self.can_split(wish):
            self.cut = centre(domain.ranges[wish])
            return wish
        is_priced = domain.notes.has_blame
        explained = 0.0
        if is_priced:
            for k in range(domain.tape.size):
                explained += domain.notes.blame[k]
            self.hand_down(True)
        for j in range(domain.system.n):
            self.scores[j] = domain.notes.blame[j] if is_priced else 0.0
        self.blame_rows(most(1 - explained, 0.02) / 2)
        self.hand_down(False)
        widest = 0.0
        for j in range(domain.system.n):
            self.scores[j] += domain.notes.blame[j]
            if domain.system.is_nonlinear_input[j] and self.can_split(j):
                widest = most(widest, relative_width(domain, j))
        best, top = -1, -1.0
        for j in range(domain.system.n):
            if not self.can_split(j):
                continue
            share = least(relative_width(domain, j) / (widest + 1e-300), 1.0)
            # The last term keeps a wide variable from being passed over for ever.
            score = self.scores[j] * (self.gains[j] + 0.01) * sqrt(share)
            score += 1e-4 * share * (1.0 if domain.system.is_nonlinear_input[j] else 1e-9)
            if score > top:
                best, top = j, score
        if best >= 0:
            x = domain.ranges[best]
            self.cut = centre(x)
            if is_priced and self.cut == midpoint(x) and width(x) < INF:
                self.cut += PULL * (clamp(domain.notes.point[best], x) - self.cut)
                self.cut = self.cut if x.lo < self.cut < x.hi else centre(x)
        return best

    @cython.cfunc
    @cython.exceptval(check=False)
    def blame_rows(self, amount: float) -> cython.void:
        domain, system = self.domain, self.domain.system
        domain.sweep()
        memset(domain.notes.blame, 0, domain.tape.size * cython.sizeof(cython.double))
        domain.notes.blame[system.objective] = total = 1.0
        for i in range(system.m):
            k = system.rows[i]
            if domain.natural.decorations[k] == c.PARTIAL or not is_subset(
                domain.natural.ranges[k], system.sides[i]
            ):
                weight = 0.3 if system.is_linear[k] else 1.0
                domain.notes.blame[k] += weight
                total += weight
        for k in range(domain.tape.size):
            domain.notes.blame[k] *= amount / total

    @cython.cfunc
    @cython.exceptval(check=False)
    def hand_down(self, is_priced: cython.bint) -> cython.void:
        domain = self.domain
        tape: Tape = domain.tape
        domain.work += 12 * tape.edges
        for k in range(tape.size - 1, tape.n - 1, -1):
            if not domain.notes.blame[k] > 0 or is_empty(domain.ranges[k]):
                continue
            first, total = tape.first[k], 0.0
            for e in range(first, tape.first[k + 1]):
                a = tape.arg[e]
                x = domain.ranges[a]
                if not x.lo < x.hi:
                    part = 0.0
                elif is_priced and tape.op[k] in (c.MUL, c.DIV):
                    part = relative_width(domain, a) * (DISCRETE if domain.system.grain[a] else 1.0)
                elif tape.op[k] >= c.POWER:
                    part = 1.0
                else:
                    part = bounded(magnitude(tape.edge_slope(k, e, domain.ranges))) * spread(x)
                self.parts[a] = part
                total += part
            if total > 0:
                for e in range(first, tape.first[k + 1]):
                    domain.notes.blame[tape.arg[e]] += domain.notes.blame[k] * (
                        self.parts[tape.arg[e]] / total
                    )


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def bounded(size: float) -> float:
    return least(size, 1e100)


@cython.cfunc
@cython.exceptval(check=False)
def spread(x: Interval) -> float:
    """The width; an infinite one counts for less the farther out it starts."""
    return width(x) if width(x) < 1e100 else 1e100 / (1 + mignitude(x))


@cython.cfunc
@cython.exceptval(check=False)
def relative_width(domain: Domain, k: Index) -> float:
    """As a share of the width at the root, or of the node's own size if that one is vast."""
    x = domain.ranges[k]
    if width(x) == INF:
        return 1 + 1 / (1 + mignitude(x))
    return width(x) / least(width(domain.root_ranges[k]), 10 * (1 + magnitude(x)))
