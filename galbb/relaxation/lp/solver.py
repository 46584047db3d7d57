"""Solves the LP of some rows in floating point, by galbb's simplex method or by HiGHS."""

import cython
from cython.cimports.galbb.interval.arithmetic import Index, Intervals, Vector, finite
from cython.cimports.galbb.interval.memory import Arena
from cython.cimports.galbb.relaxation.lp.highs import Highs
from cython.cimports.galbb.relaxation.lp.rows import Rows
from cython.cimports.galbb.relaxation.lp.scaled import (
    CUT_SHORT,
    FAILED,
    INFEASIBLE,
    SOLVED,
    ScaledLp,
)
from cython.cimports.galbb.relaxation.lp.simplex import Simplex
from cython.cimports.galbb.relaxation.lp.vertex import Vertex
from cython.cimports.libc.math import fabs
from cython.cimports.libc.string import memset

from galbb.runtime.limits import Limits

# What HiGHS takes for each constraint.
HIGHS_MEGABYTES = cython.declare(cython.double, 1e-3)
# A smaller scaled multiplier is taken for 0.
NOISE = cython.declare(cython.double, 1e-13)
# A smaller one is within the solvers' tolerances.
SLIGHT = cython.declare(cython.double, 1e-8)


@cython.final
@cython.cclass
class Solver:
    def __init__(self, rows: Rows, limits: Limits) -> None:
        self.rows, self.limits, self.arena = rows, limits, Arena()
        self.scaled = ScaledLp(rows)
        self.vertex = Vertex(self.scaled)
        self.simplex = Simplex(self.vertex, limits)
        self.primal = self.arena.vector(rows.width)

    def work(self) -> float:
        return self.scaled.work + self.simplex.work() + (self.highs.work if self.highs else 0.0)

    def load(self, ranges: Intervals, near: Vector, cost: Intervals) -> cython.int:
        """Takes in all rows. Before `resolve`, the vertex may be told what to hold."""
        self.scaled.load(ranges, near)
        self.scaled.set_cost(cost)
        self.vertex.reset()
        self.has_vertex = self.is_feasible = False
        if self.highs:
            self.highs.loaded = 0
        return reserve(self)

    def load_new_rows(self) -> cython.int:
        self.scaled.load_new_rows()
        self.vertex.take_new_rows()
        self.is_feasible = False
        return reserve(self)

    def set_cost(self, cost: Intervals) -> cython.int:
        """For `descend` or HiGHS, as is `update_sides`."""
        self.scaled.set_cost(cost)
        return self.highs.update_cost() if self.highs else 0

    def update_sides(self, i: Index) -> cython.int:
        self.scaled.update_sides(i)
        return self.highs.update_sides(i) if self.highs else 0

    def resolve(self, ceiling: float, work: float) -> Index:
        """Goes on from the vertex, until the cost is known to pass `ceiling` or `work` is spent."""
        lp, vertex, simplex = self.scaled, self.vertex, self.simplex
        if not lp.is_usable:
            return FAILED
        if not self.has_vertex:
            simplex.start()
            self.has_vertex = True
        status = simplex.solve((ceiling - lp.cost_origin) / lp.cost_unit, work)
        memset(self.dual, 0, self.rows.count * cython.sizeof(cython.double))
        if status == INFEASIBLE:
            side, weights = simplex.culprit_side, vertex.weights
            take_multiplier(self, simplex.culprit, side, 1.0)
            for e in range(weights.filled):
                take_multiplier(
                    self, vertex.active[weights.index[e]], -side * weights.value[e], 1.0
                )
        elif status in (SOLVED, CUT_SHORT):
            read_vertex(self)
        self.is_feasible = status == SOLVED
        return status

    def descend(self, work: float) -> Index:
        """Solves for a new cost, from where the last solve ended."""
        if self.is_feasible:
            status = self.simplex.descend(work)
            if status == SOLVED:
                memset(self.dual, 0, self.rows.count * cython.sizeof(cython.double))
                read_vertex(self)
            if status != FAILED:
                return status
            self.is_feasible = False
        return self.ask_highs(True, work)

    def ask_highs(self, primal: cython.bint, work: float) -> Index:
        """HiGHS starts where it last ended on this LP, or else at the vertex if there is one."""
        lp = self.scaled
        if self.highs is None:
            if self.limits.room() < HIGHS_MEGABYTES * lp.matrix.count:
                return FAILED
            self.highs = Highs(lp, self.limits)
        highs = self.highs
        is_fresh = not highs.loaded
        if not (lp.is_usable and highs.load()):
            return FAILED
        if is_fresh and self.has_vertex:
            highs.start_at(self.vertex)
        status = highs.solve(primal, work)
        if status in (SOLVED, INFEASIBLE):
            unit = lp.cost_unit if status == SOLVED else 1.0
            for i in range(self.rows.count):
                take_multiplier(self, lp.n + i, highs.multipliers[i], unit)
        if status == SOLVED:
            for j in range(lp.n):
                take_value(self, j, highs.point[j])
        elif status == FAILED:
            highs.loaded = 0  # it may have ended far out, where the next LP would fail too
        return status

    def drop_slight_multipliers(self) -> cython.void:
        lp = self.scaled
        for i in range(self.rows.count):
            if fabs(self.dual[i]) * lp.unit[lp.n + i] < SLIGHT * lp.cost_unit:
                self.dual[i] = 0.0


@cython.cfunc
@cython.exceptval(check=False)
def read_vertex(solver: Solver) -> cython.void:
    lp, vertex = solver.scaled, solver.vertex
    for j in range(lp.n):
        i = vertex.active[j]
        take_multiplier(solver, i, vertex.constraints[i].multiplier, lp.cost_unit)
        take_value(solver, j, vertex.constraints[j].value)


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def take_multiplier(solver: Solver, constraint: Index, y: float, unit: float) -> cython.void:
    i = constraint - solver.scaled.n
    if i >= 0:
        y = y * unit / solver.scaled.unit[constraint] if fabs(y) > NOISE else 0.0
        sides = solver.rows.sides[i]
        solver.dual[i] = y if finite(y) and finite(sides.lo if y > 0 else sides.hi) else 0.0


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def take_value(solver: Solver, j: Index, value: float) -> cython.void:
    lp = solver.scaled
    solver.primal[j] = lp.origin[j] + (lp.unit[j] * value if finite(value) else 0.0)


@cython.cfunc
def reserve(solver: Solver) -> cython.int:
    if solver.capacity < solver.scaled.capacity:
        solver.capacity = solver.scaled.capacity
        solver.dual = solver.arena.vector(solver.capacity)
    return 0
