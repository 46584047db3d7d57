"""Successive linear programming, for networks and packings, whose optima are nearly vertices.

Their rows are often dependent, or lose their gradients where a flow is 0. That stalls a barrier
method, and does not trouble the simplex method. Each step is taken. A variable's step bound falls
when it turns back, and grows while it presses on (Baker and Lasdon 1985).
"""

import cython
from cython.cimports.galbb.interval.arithmetic import (
    INF,
    Index,
    Vector,
    clamp,
    interval,
    least,
    most,
    point,
    width,
)
from cython.cimports.galbb.interval.memory import Arena
from cython.cimports.galbb.nlp.program import Program, excess
from cython.cimports.galbb.relaxation.lp.rows import plain_rows
from cython.cimports.galbb.relaxation.lp.scaled import INFEASIBLE, SOLVED
from cython.cimports.galbb.relaxation.lp.solver import Solver
from cython.cimports.libc.math import fabs

# Of a step bound. While the linear rows cannot be met, it has to stay long enough to reach them.
SHRINK = cython.declare(cython.double, 0.7)
SLOW_SHRINK = cython.declare(cython.double, 0.9)
GROWTH = cython.declare(cython.double, 2.0)
# A row's penalty starts at this many times the objective's scale for its own, and rises while the
# row stays violated.
FIRST_PENALTY = cython.declare(cython.double, 2.0)
RISE = cython.declare(cython.double, 1.7)
# The run ends with a feasible step that gains less than this share of the objective.
SETTLED = cython.declare(cython.double, 1e-8)
# It also ends if this many steps gain less than this share.
SPAN, CRAWL = 10, 5e-4
# Or after this many steps that neither meet the linear rows nor lessen the violation.
PATIENCE = cython.declare(Index, 25)


@cython.final
@cython.cclass
class SuccessiveLps:
    def __init__(self, program: Program) -> None:
        self.program, self.rows = program, plain_rows(program.n)
        self.solver, self.arena = Solver(self.rows, program.limits), Arena()
        arena, n, d = self.arena, program.n, program.derivatives
        self.reach, self.last_step = arena.vector(n), arena.vector(n)
        self.zeros, self.slopes = arena.vector(n), arena.vector(n)
        self.steps, self.cost = arena.intervals(n), arena.intervals(n)
        self.held, self.sides = arena.indices(n), arena.indices(n)
        self.penalties, self.is_curved = arena.vector(program.total), arena.indices(n)
        for e in range(d.entries):
            self.is_curved[d.entry_row[e]] = self.is_curved[d.entry_column[e]] = True

    def run(self, x: Vector, reach: float) -> cython.int:
        """The first step bounds are `reach` times the variables' scales."""
        program = self.program
        if not (program.enter_domain(x) and program.differentiate()):
            return 0
        program.rescale()
        for j in range(program.n):
            span = width(program.bounds[j])
            size = span if span < 1e3 * program.size[j] else 10 * program.size[j]
            self.reach[j] = reach * size if self.is_curved[j] else INF
            self.held[j], self.last_step[j] = -1, 0.0
        for i in range(program.n, program.total):
            self.penalties[i] = FIRST_PENALTY * program.unit / program.size[i]
        is_consistent, record, waited = False, INF, 0
        steps, milestone = 0, INF
        while program.proceed() and waited < PATIENCE:
            # Once the linear rows can all be met, they are asked for outright.
            status = solve(self, is_consistent)
            if status == INFEASIBLE and is_consistent:
                status = solve(self, False)
            if status != SOLVED:
                break
            is_consistent = raise_penalties(self)
            before = program.f
            if not (
                move(self, x, SHRINK if is_consistent else SLOW_SHRINK) and program.differentiate()
            ):
                break
            is_feasible: cython.bint = program.violation <= program.tolerance
            if is_feasible and fabs(program.f - before) <= SETTLED * fabs(before):
                break
            steps += 1
            if steps % SPAN == 0:
                if is_consistent and fabs(program.f - milestone) < CRAWL * fabs(milestone):
                    break
                milestone = program.f
            waited = 0 if is_consistent or program.violation < 0.9 * record else waited + 1
            record = program.violation if waited == 0 else record
        return 0


@cython.cfunc
def solve(slp: SuccessiveLps, is_strict: cython.bint) -> Index:
    """Unless strict, a violated row may stay where it is, and gains its penalty by moving in."""
    program, rows, solver, d = slp.program, slp.rows, slp.solver, slp.program.derivatives
    n = program.n
    rows.truncate(0)
    for j in range(n):
        slp.slopes[j] = program.gradient[j]
    for i in range(n, program.total):
        sides = interval(program.bounds[i].lo - program.at[i], program.bounds[i].hi - program.at[i])
        miss = excess(0.0, sides)
        if fabs(miss) > 0.1 * program.tolerance and not is_strict:
            sides = interval(sides.hi, 0.0) if miss > 0 else interval(0.0, sides.lo)
            program.add_row(i, slp.penalties[i] if miss > 0 else -slp.penalties[i], slp.slopes)
        elif not is_strict:
            sides = interval(least(sides.lo, 0.0), most(sides.hi, 0.0))
        if sides.lo > -INF or sides.hi < INF:
            for p in range(d.start[program.node[i]], d.start[program.node[i] + 1]):
                rows.add(d.column[p], point(d.gradient[p]))
        rows.close(sides, -1)
    for j in range(n):
        x, reach = program.at[j], least(slp.reach[j], 1e6 * (1 + fabs(program.at[j])))
        slp.steps[j] = interval(
            most(program.bounds[j].lo - x, -reach), least(program.bounds[j].hi - x, reach)
        )
        slp.cost[j] = point(slp.slopes[j])
    before = solver.work()
    solver.load(slp.steps, slp.zeros, slp.cost)
    for place in range(n):
        if slp.held[place] >= 0:
            solver.vertex.hold(place, slp.held[place], slp.sides[place])
    status = solver.resolve(INF, program.deadline - program.work)
    if status == SOLVED:
        for place in range(n):
            slp.held[place] = solver.vertex.active[place]
            slp.sides[place] = solver.vertex.constraints[slp.held[place]].side
    program.work += solver.work() - before + 15 * rows.filled
    return status


@cython.cfunc
@cython.exceptval(check=False)
def raise_penalties(slp: SuccessiveLps) -> cython.bint:
    """Of the rows that the step leaves violated, to first order. True if there is none."""
    program, is_consistent = slp.program, True
    for i in range(program.n, program.total):
        miss = excess(program.at[i] + program.row_times(i, slp.solver.primal), program.bounds[i])
        if fabs(miss) > program.tolerance + 1e-7 * fabs(excess(program.at[i], program.bounds[i])):
            slp.penalties[i] *= RISE
            is_consistent = False
    return is_consistent


@cython.cfunc
@cython.exceptval(check=False)
def move(slp: SuccessiveLps, x: Vector, shrink: float) -> cython.bint:
    """Takes the step, or as much of it as keeps the functions defined."""
    program, step = slp.program, slp.solver.primal
    for j in range(program.n):
        slp.slopes[j] = x[j]
        if step[j] * slp.last_step[j] < 0 and slp.is_curved[j]:
            slp.reach[j] = shrink * least(
                slp.reach[j], 2 * most(fabs(step[j]), fabs(slp.last_step[j]))
            )
        elif step[j] * slp.last_step[j] > 0 and fabs(step[j]) > 0.99 * slp.reach[j]:
            slp.reach[j] *= GROWTH
        slp.last_step[j] = step[j] if fabs(step[j]) > 1e-9 * (1 + fabs(x[j])) else 0.0
    length = 1.0
    while length > 1e-3:
        for j in range(program.n):
            x[j] = clamp(slp.slopes[j] + length * step[j], program.bounds[j])
        if program.evaluate(x):
            return True
        length *= 0.3
    return False
