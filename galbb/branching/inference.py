"""Bisection of the variables that interval inference holds responsible."""

from collections.abc import Iterable

import cython
from cython.cimports.galbb.branching.least_reduced_axis import LeastReducedAxis, middle
from cython.cimports.galbb.domain.domain import Domain
from cython.cimports.galbb.interval import codes as c
from cython.cimports.galbb.interval.arithmetic import (
    Index,
    is_bounded,
    is_empty,
    is_subset,
    least,
    magnitude,
    most,
    mul,
)
from cython.cimports.galbb.tape.tape import Tape
from cython.cimports.libc.math import fabs

from galbb.branching.occurrences import Occurrences

# IIR labels by size, not by width. So that it stays balanced, it passes over a variable that has
# shrunk to this share of the least reduced one.
BALANCE = cython.declare(cython.double, 1 / 16)
MAX_PARALLEL = 5


@cython.final
@cython.cclass
class Inference(LeastReducedAxis):
    """The interval inference rule (IIR) of Pedamallu, Özdamar and Csendes, section 2.4.

    A tree that splits one variable at a time takes the least reduced of those that it selects.
    """

    def __init__(self, domain: Domain, variables: Iterable[int]) -> None:
        super().__init__(domain, variables)
        size, problem = domain.tape.size, domain.system.problem
        self.occurrences = [Occurrences(problem.dag, row) for row in problem.rows]
        self.visited, self.path = self.arena.indices(size), self.arena.indices(size)
        self.is_upper = self.arena.indices(size)

    def uncertainty(self, i: Index) -> float:
        """PG or PH: how far row i's enclosure reaches beyond its sides."""
        system = self.domain.system
        g, sides = self.domain.natural.ranges[system.rows[i]], system.exact_sides[i]
        if is_empty(g) or is_subset(g, system.sides[i]):
            return 0.0
        over = g.hi - sides.hi if g.hi > sides.hi else 0.0
        return least(over + (sides.lo - g.lo if g.lo < sides.lo else 0.0), 1e100)

    def total_uncertainty(self) -> float:
        """INF_Y of the box in hand."""
        self.domain.sweep()
        total = 0.0
        for i in range(self.domain.system.m):
            total += self.uncertainty(i)
        return total

    def sources_of_row(self, i: Index, floor: float = 0.0) -> list:
        """The two variables behind the end that lies farther outside row i's sides."""
        system = self.domain.system
        self.domain.sweep()
        g, sides = self.domain.natural.ranges[system.rows[i]], system.exact_sides[i]
        is_over = g.hi > sides.hi and not sides.lo - g.lo > g.hi - sides.hi
        return sources(self, system.rows[i], is_over, floor)

    def select(self) -> list:
        """The objective's source variables, then the rows' whose weight is above the mean."""
        domain, system = self.domain, self.domain.system
        widest = self.measure()
        if widest < 0:
            return []
        domain.sweep()
        floor = most(BALANCE * self.shares[widest], 1e-300)
        chosen = sources(self, system.objective, False, floor)
        blamed: dict = {}  # by variable: the rows whose source it is
        worst = cython.declare(cython.double[2], [0.0, 0.0])  # of inequalities, and of equalities
        for i in range(system.m):
            doubt, sides = self.uncertainty(i), system.exact_sides[i]
            if doubt > 0:
                kind: Index = sides.lo == sides.hi
                worst[kind] = most(worst[kind], doubt)
                for j in self.sources_of_row(i, floor):
                    blamed.setdefault(j, []).append(i)
        weights = {}
        for j, rows in blamed.items():
            total = 0.0
            for row in rows:
                at: Index = row
                kind = system.exact_sides[at].lo == system.exact_sides[at].hi
                total += self.uncertainty(at) / worst[kind]
            counts = [self.occurrences[row].of(j) for row in rows]
            for column in zip(*counts, strict=True):
                total += sum(column) / max(*column, 1)
            weights[j] = total / 5
        domain.work += 2000 * (1 + len(weights))
        mean = sum(weights.values()) / max(len(weights), 1) * (1 + 1e-12)
        ranked = sorted(weights, key=weights.__getitem__, reverse=True)
        # With equal weights none is above the mean, so the first pair stands in.
        heavy = [j for j in ranked if weights[j] > mean] or ranked[:2]
        chosen += [j for j in heavy if j not in chosen]
        return chosen[:MAX_PARALLEL] or [widest]

    def choose(self) -> Index:
        best: Index = -1
        j: Index
        for j in self.select():
            if best < 0 or self.shares[j] > self.shares[best]:
                best = j
        if best >= 0:
            self.cut = middle(self.domain.ranges[best])
        return best


@cython.cfunc
def sources(rule: Inference, root: Index, is_upper: cython.bint, floor: float) -> list:
    """IIR_Tree: follows a labelled end down to a variable, and backtracks to a second one."""
    tape: Tape = rule.domain.tape
    if rule.traversal > 2_000_000_000:
        rule.visited, rule.traversal = rule.arena.indices(tape.size), 0
    rule.traversal += 1
    found: list = []
    depth: Index = 0
    rule.path[0], rule.is_upper[root] = root, is_upper
    while depth >= 0 and len(found) < 2:
        k = rule.path[depth]
        rule.visited[k] = rule.traversal
        if k < tape.n and rule.shares[k] >= floor:
            found.append(k)
        top, size = -1, -1.0
        for e in range(tape.first[k], tape.first[k + 1]):
            a = tape.arg[e]
            if rule.visited[a] != rule.traversal and not is_empty(rule.domain.natural.ranges[a]):
                rule.is_upper[a] = labels_upper(rule, k, e)
                x = rule.domain.natural.ranges[a]
                label = fabs(x.hi if rule.is_upper[a] else x.lo)
                label *= magnitude(tape.coefficient[e]) if tape.op[k] == c.SUM else 1.0
                if label > size:
                    top, size = a, label
        rule.domain.work += 20 * (1 + tape.first[k + 1] - tape.first[k])
        depth += 1 if top >= 0 else -1
        if top >= 0:
            rule.path[depth] = top
    return found


@cython.cfunc
@cython.exceptval(check=False)
def labels_upper(rule: Inference, k: Index, e: Index) -> cython.bint:
    """Whether it is the upper end of arg[e] that gives the labelled end of node k."""
    tape: Tape = rule.domain.tape
    values, is_upper = rule.domain.natural.ranges, rule.is_upper[k]
    x, slope = values[tape.arg[e]], tape.edge_slope(k, e, values)
    if slope.lo >= 0 or slope.hi <= 0:
        return is_upper == (slope.lo >= 0)
    if tape.op[k] == c.MUL and is_bounded(x):
        high, low = x, x
        high.lo, low.hi = x.hi, x.lo
        high, low = mul(high, slope), mul(low, slope)
        return high.hi >= low.hi if is_upper else high.lo <= low.lo
    return is_upper == (x.hi >= -x.lo)
