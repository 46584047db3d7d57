"""The lifted LP of a box: the problem's rows over the nodes, and each node's estimators."""

import cython
from cython.cimports.galbb.interval import codes as c
from cython.cimports.galbb.interval.arithmetic import (
    INF,
    Index,
    Interval,
    Intervals,
    Vector,
    entire,
    interval,
    point,
    sub,
    width,
)
from cython.cimports.galbb.interval.clock import now
from cython.cimports.galbb.interval.memory import Arena
from cython.cimports.galbb.relaxation.basis import Basis
from cython.cimports.galbb.relaxation.cuts.cut import Cut
from cython.cimports.galbb.relaxation.cuts.envelopes import relax_node
from cython.cimports.galbb.relaxation.cuts.groups import ConvexGroups
from cython.cimports.galbb.relaxation.cuts.pool import Pool
from cython.cimports.galbb.relaxation.cuts.separator import Separator
from cython.cimports.galbb.relaxation.lp.duality import SafeBound
from cython.cimports.galbb.relaxation.lp.rows import Rows, lift
from cython.cimports.galbb.relaxation.lp.solver import Solver
from cython.cimports.galbb.relaxation.lp.vertex import AT_LOWER
from cython.cimports.galbb.tape.system import System
from cython.cimports.libc.string import memcpy

from galbb.runtime.limits import Limits

ROW_WORK = cython.declare(cython.double, 70.0)
# A first vertex holds the rows that are this narrow. Long ones would fill its factors.
NARROW, LONG_ROW = cython.declare(cython.double, 1e-8), cython.declare(Index, 100)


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
        self.groups, self.pool, self.separators = ConvexGroups(rows), Pool(rows), []
        self.values, self.guess = self.arena.vector(tape.size), self.arena.vector(tape.size)
        self.best = self.arena.vector(tape.size)

        self.cost = self.arena.intervals(rows.width)
        write_fixed_rows(self)
        return 0

    def record(self) -> cython.int:
        """Has each row keep its reason, for a certificate."""
        system, rows = self.system, self.rows
        cuts: list = [(("range", system.objective), (2 * system.objective + 1,))]
        cuts += [(("range", system.rows[i]), ()) for i in range(system.total)]
        nodes = [rows.node[j] for j in range(rows.width)]
        rows.sums = [k for k in nodes if system.tape.op[cython.cast(Index, k)] == c.SUM]
        rows.reasons = dict(enumerate(cuts + [(("sum", k), ()) for k in rows.sums]))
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
            best = self.pool.best = self.best
        if self.sharp_count != self.system.sharp_count:
            write_fixed_rows(self)
        rows.truncate(self.fixed_count)
        rows.sides[0] = entire()
        for k in range(tape.n, tape.size):
            if rows.needs[k] and (tape.op[k] > c.SUM or self.system.base[k] >= 0):
                relax_node(rows, k, self.root, ranges, self.guess, best)
        for index in range(self.groups.count):
            self.groups.tangent(index, ranges, self.guess)
            self.groups.tangent(index, ranges, best)
            self.groups.flank(index, self.root, ranges, self.guess)
        self.build_work += ROW_WORK * (rows.count - self.fixed_count) + 5 * tape.edges
        return 0

    def load(self, ranges: Intervals, basis: Basis) -> cython.int:
        """Hands the solver the rows, and the basis with its cuts unless that is None."""
        pool, solver = self.pool, self.solver
        pool.begin(ranges)
        if basis is not None:
            basis.write_cuts(pool)
        solver.load(ranges, self.guess, self.cost)
        if basis is not None:
            basis.restore(solver.vertex, pool)
        else:
            crash(self)
        return 0

    def work(self) -> float:
        return (
            self.build_work + self.rows.work + self.pool.work + self.solver.work() + self.safe.work
        )

    def read_point(self) -> cython.void:
        tape = self.system.tape
        for k in range(tape.size):
            j = self.rows.column[k]
            self.values[k] = self.solver.primal[j] if j >= 0 else tape.estimate(k, self.values)

    def separate(self) -> Index:
        """Loads cuts that cut off the point of `read_point`, and counts them."""
        rows, pool = self.rows, self.pool
        before = rows.count
        pool.values, pool.point, pool.unit = (
            self.values,
            self.solver.primal,
            self.solver.scaled.unit,
        )
        pool.recall()
        separator: Separator
        cut: Cut
        for separator in self.separators:
            if not (pool.is_root or separator.work < separator.share * self.work()):
                continue
            started, count, work = now(), rows.count, pool.work
            separator.separate()
            for cut in pool.written[count - pool.first_row :]:
                cut.step = separator.name
            separator.work += pool.work - work
            separator.calls += 1
            separator.cuts += rows.count - count
            separator.seconds += now() - started
        if rows.count > before:
            self.solver.load_new_rows()
        return rows.count - before

    def cap_objective(self, cutoff: float) -> cython.int:
        self.rows.sides[0] = sub(interval(-INF, cutoff), self.cost_offset)
        return self.solver.update_sides(0)


@cython.cfunc
@cython.exceptval(check=False)
def crash(lp: LiftedLp) -> cython.void:
    """Starts on the equalities, where every solve has to end."""
    rows: Rows = lp.rows
    place: Index = 0
    for i in range(lp.fixed_count):
        is_short: cython.bint = 0 < rows.first[i + 1] - rows.first[i] <= LONG_ROW
        if is_short and width(rows.sides[i]) < NARROW and place < rows.width:
            lp.solver.vertex.hold(place, rows.width + i, AT_LOWER)
            place += 1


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
