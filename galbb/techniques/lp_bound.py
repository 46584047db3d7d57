"""The bound of the lifted LP, and the box reduction that its duals give for free."""

import cython
from cython.cimports.galbb.interval.arithmetic import (
    INF,
    Index,
    add_down,
    add_up,
    clamp,
    entire,
    factor,
    finite,
    interval,
    least,
    midpoint,
    mul,
    neg,
    point,
    width,
)
from cython.cimports.galbb.interval.codes import POWER, SUM
from cython.cimports.galbb.lp.highs import FAILED, INFEASIBLE, SOLVED
from cython.cimports.galbb.lp.lifted import LiftedLp
from cython.cimports.galbb.lp.rows import Rows
from cython.cimports.galbb.techniques.domain import Domain
from cython.cimports.galbb.techniques.technique import Technique
from cython.cimports.libc.math import fabs
from cython.cimports.libc.string import memset

from galbb.limits import Limits

MAX_NODES = cython.declare(Index, 50_000)
ROOT_CUT_ROUNDS = cython.declare(Index, 30)
CUT_ROUNDS = cython.declare(Index, 4)


@cython.final
@cython.cclass
class LpBound(Technique):
    def __init__(self, domain: Domain, limits: Limits) -> None:
        super().__init__("lifted LP", domain, limits)
        self.takes_plane = domain.needs.allows("alphaBB plane")

    def is_due(self) -> cython.bint:
        return self.domain.tape.size <= MAX_NODES and self.allowance() > 0

    def apply(self) -> cython.bint:
        domain = self.domain
        if self.lp is None:
            self.lp = LiftedLp()
            self.lp.prepare(self.system, domain.root_ranges, self.limits)
            self.lp.rows.has_irregular = domain.needs.allows("rows of irregular operators")
            if domain.journal is not None:
                self.lp.record()
        lp = self.lp
        before = lp.solver.work
        is_open = solve(self)
        domain.work += lp.solver.work - before + 150 * lp.rows.count
        return is_open

    def is_refuted(self) -> cython.bint:
        """Whether the solver's Farkas ray holds up."""
        domain, lp = self.domain, self.lp
        if not lp.safe.derive(cython.NULL, lp.solver.dual, domain.ranges) > 0:
            return False
        lp.safe.explain(domain.journal, lp.solver.dual, self.system.objective, 0)
        return not domain.raise_lower(INF)

    def reduce_by_duals(self, bound: float, ceiling: float) -> cython.bint:
        """No column's term can exceed its least value by more than ceiling - bound."""
        domain, safe, rows = self.domain, self.lp.safe, self.lp.rows
        room = add_up(ceiling, -bound)
        if not finite(room):
            return True
        for j in range(rows.width):
            k, reduced = rows.node[j], safe.reduced[j]
            x = domain.ranges[k]
            if reduced.lo > 0 or reduced.hi < 0:
                allowed = interval(-INF, add_up(mul(reduced, x).lo, room))
                if not domain.narrow(k, factor(entire(), reduced, allowed)):
                    return False
        return True


@cython.cfunc
def solve(step: LpBound) -> cython.bint:
    domain, lp = step.domain, step.lp
    step.is_solved, step.visit = False, domain.visits
    lp.build(domain.ranges, domain.point, domain.incumbent)
    add_underestimator(step)
    lp.solver.load(domain.ranges, lp.guess, lp.cost, domain.basis)
    last = -INF
    rounds = ROOT_CUT_ROUNDS if domain.depth == 0 else CUT_ROUNDS
    for cut_round in range(rounds + 1):
        status = lp.solver.solve(False)
        if status != SOLVED:
            step.is_solved = False
            if status == FAILED and domain.depth == 0 and domain.lower == -INF:
                solve_without_cost(step)
            return not (status == INFEASIBLE and step.is_refuted())
        bound = lp.safe.derive(lp.cost, lp.solver.dual, domain.ranges)
        lp.safe.explain(domain.journal, lp.solver.dual, step.system.objective, 1)
        ceiling = domain.ranges[step.system.objective].hi
        if not domain.raise_lower(add_down(bound, lp.cost_offset.lo)):
            return False
        if not step.reduce_by_duals(bound, add_up(ceiling, -lp.cost_offset.lo)):
            return False
        if cut_round == 0:
            domain.basis = lp.solver.highs.getBasis()
        lp.read_point()
        step.is_solved, step.is_void = True, bound == -INF
        value = lp.values[step.system.objective]
        gap = least(ceiling - value, 1 + fabs(value))
        if cut_round == rounds or value - last < (0.02 if domain.depth == 0 else 0.15) * gap:
            break
        if blame_nodes(step) < (0.0 if domain.depth == 0 else 0.1) * gap:
            break
        if step.limits.reached() or not lp.separate(domain.ranges):
            break
        lp.solver.load_new_rows()
        last = value
    blame_nodes(step)
    for j in range(step.system.n):
        domain.point[j] = clamp(lp.values[j], domain.ranges[j])
    domain.has_fresh_point = True
    return True


@cython.cfunc
def solve_without_cost(step: LpBound) -> cython.int:
    """An unbounded LP proves no bound, but box reduction can still find some in its rows."""
    lp = step.lp
    lp.solver.set_cost(step.arena.intervals(lp.rows.width))
    if lp.solver.solve(True) == SOLVED:
        lp.read_point()
        step.is_solved = step.is_void = True
    return 0


@cython.cfunc
def add_underestimator(step: LpBound) -> cython.int:
    """The row objective >= a tangent plane of the alphaBB underestimator, if there is one."""
    domain, rows = step.domain, step.lp.rows
    if domain.plane_offset == -INF or not step.takes_plane:
        return rows.close(entire(), -1)
    rows.add(step.system.objective, point(1.0))
    for j in range(step.system.n):
        rows.add(j, neg(domain.plane[j]))
    return rows.close(interval(domain.plane_offset, INF), -1)


@cython.cfunc
@cython.exceptval(check=False)
def blame_nodes(step: LpBound) -> float:
    """Weighs each node's error at the LP's point by its price. Returns what tangents could mend."""
    domain, lp, tape = step.domain, step.lp, step.domain.tape
    rows: Rows = lp.rows
    blame = domain.blame
    memset(blame, 0, tape.size * cython.sizeof(cython.double))
    for i in range(lp.solver.loaded):
        y = lp.solver.dual[i]
        if y != 0 and (i < lp.fixed_count or rows.owner[i] >= 0):
            for e in range(rows.first[i], rows.first[i + 1]):
                k = rows.node[rows.entry_column[e]]
                if rows.owner[i] == k or (rows.owner[i] >= 0 and rows.column[rows.owner[i]] < 0):
                    blame[k] += fabs(y * midpoint(rows.entry[e]))
    gap = least(domain.cutoff - domain.lower, 1 + fabs(domain.lower))
    total, curable, relative = 0.0, 0.0, 0.0
    for k in range(tape.size):
        lp.scratch[k].lo = 0.0
        if tape.op[k] <= SUM or not rows.needs[k]:
            blame[k] = 0.0
            continue
        error = fabs(tape.estimate(k, lp.values) - lp.values[k])
        span = width(domain.ranges[k])
        error = least(error, span if finite(span) else 1e6 * (1 + fabs(lp.values[k])))
        blame[k] = error * (blame[k] + fabs(midpoint(lp.safe.reduced[rows.column[k]])))
        lp.scratch[k].lo = error / least(width(lp.root[k]) + 1e-300, 1 + fabs(lp.values[k]))
        total += blame[k]
        relative += lp.scratch[k].lo
        curable += blame[k] if tape.op[k] >= POWER or lp.groups or step.system.base[k] >= 0 else 0
    # What the prices leave of the gap goes by the errors alone: degenerate LPs price nothing.
    priced = least(total / gap, 1.0) if 0 < total < INF and gap > 0 else 0.0
    for k in range(tape.n, tape.size):
        blame[k] = priced * blame[k] / total if priced > 0 else 0.0
        if relative > 1e-9:
            blame[k] += (0.05 + 0.2 * (1 - priced)) * lp.scratch[k].lo / relative
    domain.has_blame = relative > 1e-9
    return curable
