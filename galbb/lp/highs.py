"""HiGHS as an oracle for LP points and multipliers. Nothing that it says is trusted.

Columns are shifted and scaled to the box, so that HiGHS's tolerances shrink along with it.
"""

import cython
import numpy as np
from cython.cimports.galbb.interval.arithmetic import (
    INF,
    Index,
    Intervals,
    Vector,
    clamp,
    finite,
    interval,
    least,
    midpoint,
    most,
    width,
)
from cython.cimports.galbb.interval.memory import Arena, indices_view, vector_view
from cython.cimports.galbb.lp.highs import FAILED, INFEASIBLE, SOLVED
from cython.cimports.galbb.lp.rows import Rows
from cython.cimports.libc.math import fabs
from cython.cimports.libc.string import memcpy
from highspy import _core

from galbb.limits import Limits

SETTINGS = {
    "output_flag": False,
    "threads": 1,
    "presolve": "off",
    "solver": "simplex",
    "simplex_scale_strategy": 0,
    "simplex_dual_edge_weight_strategy": 1,  # Devex: exact weights cost more than a warm solve
    "small_matrix_value": 1e-12,
    "primal_feasibility_tolerance": 1e-8,
    "dual_feasibility_tolerance": 1e-8,
}
DUAL_SIMPLEX, PRIMAL_SIMPLEX = 1, 4
ROWWISE, MINIMIZE = int(_core.MatrixFormat.kRowwise), int(_core.ObjSense.kMinimize)
OK, ERROR, STATUS = _core.HighsStatus.kOk, _core.HighsStatus.kError, _core.HighsModelStatus
# Beyond this size, a scaled bound only spoils HiGHS's arithmetic, and is left out.
FAR = cython.declare(float, 1e12)


@cython.final
@cython.cclass
class Solver:
    def __init__(self, rows: Rows, limits: Limits) -> None:
        self.rows, self.limits = rows, limits
        self.arena = arena = Arena()
        self.highs = _core._Highs()
        for name, setting in SETTINGS.items():
            self.highs.setOptionValue(name, setting)
        # A run is cut into stretches of a few hundredths of a second, to poll the limits between.
        self.highs.setOptionValue("simplex_iteration_limit", max(50, 500_000 // (rows.width + 500)))
        n = rows.width
        self.primal, self.origin, self.unit = arena.vector(n), arena.vector(n), arena.vector(n)
        self.cost, self.column_lower = arena.vector(n), arena.vector(n)
        self.column_upper = arena.vector(n)
        self.column_arrays = (
            vector_view(self.cost, n),
            vector_view(self.column_lower, n),
            vector_view(self.column_upper, n),
        )
        self.all_columns, self.continuous = np.arange(n, dtype=np.intc), np.zeros(n, np.intc)

    def load(self, ranges: Intervals, near: Vector, cost: Intervals, basis: object) -> cython.int:
        """Passes all rows to HiGHS. `near` holds node values that set the scale of wide ranges."""
        rows: Rows = self.rows
        for j in range(rows.width):
            x, guess = ranges[rows.node[j]], near[rows.node[j]]
            origin = clamp(guess, x) if fabs(guess) < 1e15 else clamp(0.0, x)
            unit = most(least(width(x), 10 * (1 + fabs(origin))), 1e-7 * fabs(origin) + 1e-60)
            if not unit < 1e100:
                self.is_loaded = False  # products would overflow, and a NaN can hang HiGHS
                return 0
            self.origin[j], self.unit[j] = origin, unit
            self.column_lower[j] = within_reach((x.lo - origin) / unit, -INF)
            self.column_upper[j] = within_reach((x.hi - origin) / unit, INF)
        scale_cost(self, cost)
        self.loaded = 0
        count = scale_rows(self)
        self.nonzeros = count
        status = self.highs.passModel(
            *(rows.width, rows.count, count, ROWWISE, MINIMIZE, 0.0),
            *self.column_arrays,
            *self.row_arrays,
            self.continuous,
        )
        self.is_loaded, self.loaded = status != ERROR, rows.count
        if self.is_loaded and basis is not None:
            self.highs.setBasis(basis)
        self.work += 20_000 + 150 * (rows.count + rows.width) + 40 * count
        return 0

    def load_new_rows(self) -> cython.int:
        count = scale_rows(self)
        lower, upper, start, index, value = self.row_arrays
        new = self.rows.count - self.loaded
        status = self.highs.addRows(new, lower, upper, count, start, index, value)
        self.is_loaded, self.loaded = self.is_loaded and status != ERROR, self.rows.count
        self.nonzeros += count
        self.work += 20_000 + 100 * self.rows.count
        return 0

    def set_cost(self, cost: Intervals) -> cython.int:
        scale_cost(self, cost)
        self.highs.changeColsCost(self.rows.width, self.all_columns, self.column_arrays[0])
        return 0

    def update_sides(self, i: Index) -> cython.int:
        if not self.is_loaded:
            return 0
        sides, origin, unit = self.rows.sides[i], self.row_origin[i], self.row_unit[i]
        lower, upper = (sides.lo - origin) / unit, (sides.hi - origin) / unit
        self.highs.changeRowBounds(i, within_reach(lower, -INF), within_reach(upper, INF))
        return 0

    def solve(self, primal: cython.bint) -> Index:
        """Runs the primal or the dual simplex method, and fills in `primal` and `dual`."""
        rows: Rows = self.rows
        highs = self.highs
        if not self.is_loaded:
            return FAILED
        if primal != self.uses_primal:
            highs.setOptionValue("simplex_strategy", PRIMAL_SIMPLEX if primal else DUAL_SIMPLEX)
            self.uses_primal = primal
        size = rows.count + rows.width
        steps: float = 0.0
        while True:
            if highs.run() == ERROR:
                return FAILED
            status = highs.getModelStatus()
            known, count = highs.getInfoValue("simplex_iteration_count")
            taken: float = max(0, count) if known == OK else 0  # otherwise it is uninitialised
            self.work += 50_000 + 200 * size + 30 * self.nonzeros + taken * (2500 + 15 * size)
            steps += taken + 1
            if status != STATUS.kIterationLimit:
                break
            if steps > 1000 + 5 * size or self.limits.reached():
                return FAILED
        if status == STATUS.kInfeasible:
            if not highs.getDualRayExist()[1]:
                return seek_ray(self)
            return INFEASIBLE if take_duals(self, highs.getDualRay()[2].tolist(), 1.0) else FAILED
        if status != STATUS.kOptimal:
            return FAILED
        solution = highs.getSolution()
        values: list = solution.col_value
        if len(values) != rows.width or not take_duals(self, solution.row_dual, self.cost_unit):
            return FAILED
        for j in range(rows.width):
            value: float = values[j]
            self.primal[j] = self.origin[j] + (self.unit[j] * value if finite(value) else 0.0)
        return SOLVED


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def within_reach(bound: float, otherwise: float) -> float:
    return bound if fabs(bound) < FAR else otherwise


@cython.cfunc
def seek_ray(solver: Solver) -> Index:
    """Only the dual method leaves a Farkas ray, and on free columns it needs a zero cost to run."""
    if not solver.column_arrays[0].any():
        return FAILED
    solver.column_arrays[0].fill(0.0)
    solver.highs.changeColsCost(solver.rows.width, solver.all_columns, solver.column_arrays[0])
    return INFEASIBLE if solver.solve(False) == INFEASIBLE else FAILED


@cython.cfunc
def take_duals(solver: Solver, duals: list, unit: float) -> cython.bint:
    if len(duals) != solver.rows.count:
        return False
    for i in range(solver.rows.count):
        y: float = duals[i]
        y = y * unit / solver.row_unit[i] if fabs(y) > 1e-13 else 0.0
        sides = solver.rows.sides[i]
        solver.dual[i] = y if finite(y) and finite(sides.lo if y > 0 else sides.hi) else 0.0
    return True


@cython.cfunc
@cython.exceptval(check=False)
def scale_cost(solver: Solver, cost: Intervals) -> cython.void:
    largest = 1e-200
    for j in range(solver.rows.width):
        solver.cost[j] = clamp(midpoint(cost[j]), interval(-1e200, 1e200)) * solver.unit[j]
        largest = most(largest, fabs(solver.cost[j]))
    solver.cost_unit = largest / 100
    for j in range(solver.rows.width):
        solver.cost[j] /= solver.cost_unit


@cython.cfunc
def scale_rows(solver: Solver) -> Index:
    """Writes the rows that HiGHS lacks into the row arrays. Returns their number of entries."""
    rows: Rows = solver.rows
    if rows.row_capacity > solver.row_capacity or rows.entry_capacity > solver.entry_capacity:
        reserve(solver)
    count: Index = 0
    for i in range(solver.loaded, rows.count):
        at = i - solver.loaded
        unit, origin = 1e-200, 0.0
        for e in range(rows.first[i], rows.first[i + 1]):
            j, weight = rows.entry_column[e], midpoint(rows.entry[e])
            unit = most(unit, fabs(weight) * solver.unit[j])
            origin += weight * solver.origin[j]
        solver.start[at] = count
        solver.row_lower[at], solver.row_upper[at] = -INF, INF
        solver.row_unit[i], solver.row_origin[i] = unit, origin
        if not (finite(unit) and finite(origin)):
            continue
        for e in range(rows.first[i], rows.first[i + 1]):
            j = rows.entry_column[e]
            weight = midpoint(rows.entry[e]) * solver.unit[j] / unit
            if fabs(weight) > 2e-12:
                solver.index[count], solver.value[count] = j, weight
                count += 1
        solver.row_lower[at] = within_reach((rows.sides[i].lo - origin) / unit, -INF)
        solver.row_upper[at] = within_reach((rows.sides[i].hi - origin) / unit, INF)
    solver.start[rows.count - solver.loaded] = count
    return count


@cython.cfunc
def reserve(solver: Solver) -> cython.int:
    arena: Arena = solver.arena
    old_unit, old_origin = solver.row_unit, solver.row_origin
    m = solver.row_capacity = solver.rows.row_capacity
    entries = solver.entry_capacity = solver.rows.entry_capacity
    solver.dual, solver.start = arena.vector(m), arena.indices(m)
    solver.row_unit, solver.row_origin = arena.vector(m), arena.vector(m)
    solver.row_lower, solver.row_upper = arena.vector(m), arena.vector(m)
    solver.index, solver.value = arena.indices(entries), arena.vector(entries)
    if solver.loaded:
        memcpy(solver.row_unit, old_unit, solver.loaded * cython.sizeof(cython.double))
        memcpy(solver.row_origin, old_origin, solver.loaded * cython.sizeof(cython.double))
    solver.row_arrays = (
        vector_view(solver.row_lower, m),
        vector_view(solver.row_upper, m),
        indices_view(solver.start, m),
        indices_view(solver.index, entries),
        vector_view(solver.value, entries),
    )
    return 0
