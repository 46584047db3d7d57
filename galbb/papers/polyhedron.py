"""An LP over columns that are no nodes of a tape, with a safe minimum."""

import math

import cython
from cython.cimports.galbb.interval.arithmetic import INF, Index, Intervals, add_down, most, mul
from cython.cimports.galbb.interval.memory import Arena
from cython.cimports.galbb.relaxation.lp.duality import SafeBound
from cython.cimports.galbb.relaxation.lp.rows import lift
from cython.cimports.galbb.relaxation.lp.scaled import INFEASIBLE, SOLVED
from cython.cimports.galbb.relaxation.lp.solver import Solver
from cython.cimports.galbb.tape.system import System

from galbb.model.dag import Dag
from galbb.model.problem import Problem
from galbb.runtime.limits import Limits


@cython.final
@cython.cclass
class Polyhedron:
    """Its user writes `rows`, `ranges`, `cost` and `near`, and then loads them."""

    def __init__(self, width: int, limits: Limits) -> None:
        dag = Dag(width)
        blank = Problem(
            dag=dag, lower=[-math.inf] * width, upper=[math.inf] * width, objective=dag.const(0.0)
        )
        self.arena = Arena()
        self.ranges, self.cost = self.arena.intervals(width + 1), self.arena.intervals(width)
        self.near = self.arena.vector(width)
        self.rows = lift(System(blank, 0.0), self.ranges)
        self.solver, self.safe = Solver(self.rows, limits), SafeBound(self.rows)

    def load(self) -> cython.int:
        return self.solver.load(self.ranges, self.near, self.cost)

    def minimize(self) -> float:
        status = self.solver.ask_highs(False, INF)
        self.is_solved = status == SOLVED
        on_box = 0.0
        for j in range(self.rows.width):
            on_box = add_down(on_box, mul(self.cost[j], self.ranges[j]).lo)
        return most(safe_minimum(self.solver, self.safe, self.cost, self.ranges, status), on_box)


def safe_minimum(
    solver: Solver, safe: SafeBound, cost: Intervals, ranges: Intervals, status: Index
) -> float:
    """What a solve with this status proves: infinite if there is no point at all."""
    if status == SOLVED:
        return safe.derive(cost, solver.dual, ranges)
    is_refuted = status == INFEASIBLE and safe.derive(cython.NULL, solver.dual, ranges) > 0
    return INF if is_refuted else -INF
