"""The lifted LP of a box: the problem's rows over the nodes, and each node's estimators."""

import cython
from cython.cimports.galbb.cuts.envelopes import relax_node, separate_node
from cython.cimports.galbb.cuts.groups import ConvexGroup
from cython.cimports.galbb.interval import codes as c
from cython.cimports.galbb.interval.arithmetic import (
    INF,
    Index,
    Interval,
    Intervals,
    Vector,
    entire,
    interval,
    midpoint,
    most,
    point,
    sub,
)
from cython.cimports.galbb.interval.memory import Arena
from cython.cimports.galbb.lp.duality import SafeBound
from cython.cimports.galbb.lp.highs import Solver
from cython.cimports.galbb.lp.rows import ABOVE, BELOW, Rows, lift
from cython.cimports.galbb.tape.system import System
from cython.cimports.libc.math import fabs
from cython.cimports.libc.string import memcpy

from galbb.limits import Limits


@cython.final
@cython.cclass
class LiftedLp:
    """Row 0 is the objective, free until `cap_objective`. Row i + 1 is the system's row i."""

    def prepare(self, system: System, root: Intervals, limits: Limits) -> cython.int:
        """Lays out the LP, given ranges that hold for every later box."""
        tape = system.tape
        self.system, self.arena = system, Arena()
        self.root = self.arena.intervals(tape.size)
        memcpy(self.root, root, tape.size * cython.sizeof(Interval))
        self.rows = rows = lift(system, root)
        self.solver, self.safe = Solver(rows, limits), SafeBound(rows)
        self.values, self.guess = self.arena.vector(tape.size), self.arena.vector(tape.size)
        self.best = self.arena.vector(tape.size)
        self.scratch = self.arena.intervals(tape.size)
        self.adjoints = self.arena.intervals(tape.size)

        self.cost = self.arena.intervals(rows.width)
        write_fixed_rows(self)
        self.groups = [
            ConvexGroup(tape, group)
            for group in system.groups
            if rows.needs[cython.cast(Index, tape.position[group.owner])]
            & (BELOW if group.sign > 0 else ABOVE)
        ]
        return 0

    def record(self) -> cython.int:
        """Has each row keep its reason, for a certificate."""
        system, rows = self.system, self.rows
        cuts: list = [(("range", system.objective), (2 * system.objective + 1,))]
        cuts += [(("range", system.rows[i]), ()) for i in range(system.total)]
        for j in range(system.n, rows.width):
            if system.tape.op[rows.node[j]] == c.SUM:
                cuts.append((("sum", rows.node[j]), ()))
        rows.cuts = dict(enumerate(cuts))
        return 0

    def build(self, ranges: Intervals, guess: Vector, best: Vector) -> cython.int:
        """Writes the estimators, touching at the points `guess` and, unless it is NULL, `best`."""
        rows: Rows = self.rows
        tape = self.system.tape
        size = tape.n * cython.sizeof(cython.double)
        memcpy(self.guess, guess, size)
        tape.evaluate(self.guess)
        if best != cython.NULL:
            memcpy(self.best, best, size)
            tape.evaluate(self.best)
            best = self.best
        if self.sharp_count != self.system.sharp_count:
            write_fixed_rows(self)
        rows.truncate(self.fixed_count)
        rows.sides[0] = entire()
        for k in range(tape.n, tape.size):
            if rows.needs[k] and (tape.op[k] > c.SUM or self.system.base[k] >= 0):
                relax_node(rows, k, self.root, ranges, self.guess, best)
        group: ConvexGroup
        for group in self.groups:
            group.tangent(rows, ranges, self.guess, self.scratch, self.adjoints)
            if best == cython.NULL:
                rows.close(entire(), group.node)
            else:
                group.tangent(rows, ranges, best, self.scratch, self.adjoints)
        return 0

    def read_point(self) -> cython.void:
        tape = self.system.tape
        for k in range(tape.size):
            j = self.rows.column[k]
            self.values[k] = self.solver.primal[j] if j >= 0 else tape.estimate(k, self.values)

    def separate(self, ranges: Intervals) -> Index:
        """Adds estimators that cut off the LP's point, and counts them."""
        rows: Rows = self.rows
        before = rows.count
        for k in range(self.system.n, self.system.tape.size):
            if rows.needs[k] and separate_node(rows, k, ranges, self.values):
                keep_if_violated(self)
        group: ConvexGroup
        for group in self.groups:
            group.tangent(rows, ranges, self.values, self.scratch, self.adjoints)
            keep_if_violated(self)
        return rows.count - before

    def cap_objective(self, cutoff: float) -> cython.int:
        self.rows.sides[0] = sub(interval(-INF, cutoff), self.cost_offset)
        return self.solver.update_sides(0)


@cython.cfunc
def write_fixed_rows(lp: LiftedLp) -> cython.int:
    rows: Rows = lp.rows
    system, tape = lp.system, lp.system.tape
    rows.truncate(0)
    rows.add(system.objective, point(1.0))
    lp.cost_offset = rows.offset
    for e in range(rows.filled):
        lp.cost[rows.entry_column[e]] = rows.entry[e]
    rows.close(entire(), -1)
    for i in range(system.total):
        if system.sides[i].lo > -INF or system.sides[i].hi < INF:
            rows.add(system.rows[i], point(1.0))
        rows.close(system.sides[i], -1)
    for j in range(tape.n, rows.width):
        if tape.op[rows.node[j]] == c.SUM:
            rows.add(rows.node[j], point(-1.0))
            rows.add_arguments(rows.node[j], point(1.0))
            rows.close(point(0.0), -1)
    lp.fixed_count, lp.sharp_count = rows.count, system.sharp_count
    return 0


@cython.cfunc
@cython.exceptval(check=False)
def keep_if_violated(lp: LiftedLp) -> cython.void:
    rows: Rows = lp.rows
    i = rows.count - 1
    activity, size = 0.0, 0.0
    for e in range(rows.first[i], rows.first[i + 1]):
        j, weight = rows.entry_column[e], midpoint(rows.entry[e])
        activity += weight * lp.solver.primal[j]
        size = most(size, fabs(weight) * lp.solver.unit[j])
    if not rows.sides[i].lo - activity > 1e-7 * size:
        rows.truncate(i)
