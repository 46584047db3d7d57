"""The bound of the lifted LP, and the box reduction that its duals give for free."""

import cython
from cython.cimports.galbb.bounds.cut_rounds import CutRounds
from cython.cimports.galbb.domain.domain import Domain
from cython.cimports.galbb.domain.technique import Technique
from cython.cimports.galbb.interval.arithmetic import (
    INF,
    Index,
    add,
    add_down,
    add_up,
    clamp,
    entire,
    factor,
    finite,
    interval,
    is_subset,
    least,
    midpoint,
    mul,
    neg,
    point,
    width,
)
from cython.cimports.galbb.interval.codes import POWER, SUM
from cython.cimports.galbb.interval.memory import Arena
from cython.cimports.galbb.relaxation.basis import Basis, basis_at
from cython.cimports.galbb.relaxation.cuts.cut import Cut
from cython.cimports.galbb.relaxation.cuts.implications import Implications
from cython.cimports.galbb.relaxation.lifted import LiftedLp
from cython.cimports.galbb.relaxation.lp.rows import Rows
from cython.cimports.galbb.relaxation.lp.scaled import (
    CUT_SHORT,
    FAILED,
    INFEASIBLE,
    SOLVED,
    UNBOUNDED,
)
from cython.cimports.libc.math import fabs
from cython.cimports.libc.string import memset

from galbb.bounds.separators import separators_for
from galbb.result import Tally
from galbb.runtime.limits import Limits

# One call may do this much work, and as much again as the whole search has done so far.
CALL_WORK = cython.declare(cython.double, 1e9)
# With less room under the memory limit, the search does without the LP.
MEGABYTES_PER_NODE = cython.declare(cython.double, 1.5e-3)
MAX_ROUNDS = cython.declare(Index, 30)


@cython.final
@cython.cclass
class LpBound(Technique):
    def __init__(self, domain: Domain, limits: Limits) -> None:
        super().__init__("lifted LP", domain, limits)
        self.takes_plane = domain.needs.allows("alphaBB plane")
        self.implications, self.rounds = Implications(), CutRounds(domain)

    def tallies(self) -> list:
        separators = self.lp.separators if self.lp else []
        own = Technique.tallies(self)[0]
        own = own._replace(seconds=own.seconds - sum([s.seconds for s in separators]))
        return [own, *[Tally(s.name, s.calls, s.seconds, s.cuts, 0) for s in separators]]

    def broken_cut(self, enclosures: list) -> str | None:
        """The step of a cut that a point breaks, though it is within the root and the cut's scope.

        The enclosures are those of the nodes at that point.
        """
        if self.lp is None:
            return None
        arena, pool = Arena(), self.lp.pool
        values = arena.intervals_of(enclosures)
        for k in range(self.domain.tape.size):
            is_given: cython.bint = k < self.system.n or k == self.system.objective
            if is_given and not is_subset(values[k], self.domain.root_ranges[k]):
                return None
        cut: Cut
        for cut in [*pool.kept, *(pool.written or ())]:
            total = point(0.0)
            for e in range(cut.count):
                total = add(total, mul(cut.entries[e], values[pool.rows.node[cut.columns[e]]]))
            if cut.holds_on(values) and (total.lo > cut.sides.hi or total.hi < cut.sides.lo):
                return cut.step
        return None

    def is_due(self) -> cython.bint:
        if self.lp is None and self.limits.room() < MEGABYTES_PER_NODE * self.domain.tape.size:
            return False
        return self.allowance() > 0 or (self.is_unfinished and self.domain.depth == 0)

    def apply(self) -> cython.bint:
        domain = self.domain
        if self.lp is None:
            self.lp = LiftedLp()
            self.lp.prepare(self.system, domain.root_ranges, self.limits)
            self.lp.rows.has_irregular = domain.needs.allows("rows of irregular operators")
            if domain.journal is not None:
                self.lp.record()
            self.lp.separators = separators_for(domain, self.lp, self.implications)
            self.lp.pool.root = domain.root_ranges
            self.errors = self.arena.vector(domain.tape.size)
        lp = self.lp
        before = lp.work()
        is_open = solve(self)
        domain.work += lp.work() - before
        return is_open

    def probe(self, work: float) -> float:
        """A bound of a case within the box, from the box's basis and with no new cuts."""
        domain, lp = self.domain, self.lp
        before, bound, self.is_solved = lp.work(), -INF, False
        lp.build(domain.ranges, domain.notes.point, domain.notes.incumbent)
        add_underestimator(self)
        lp.load(domain.ranges, domain.notes.basis)
        ceiling = add_up(domain.ranges[self.system.objective].hi, -lp.cost_offset.lo)
        status = lp.solver.resolve(ceiling, work)
        if status in (SOLVED, CUT_SHORT):
            bound = lp.safe.derive(lp.cost, lp.solver.dual, domain.ranges)
            bound = add_down(bound, lp.cost_offset.lo)
            lp.safe.explain(domain.journal, lp.solver.dual, self.system.objective, 1)
        elif status == INFEASIBLE and self.is_refuted():
            bound = INF
        domain.work += lp.work() - before
        return bound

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
    lp.build(domain.ranges, domain.notes.point, domain.notes.incumbent)
    add_underestimator(step)
    lp.load(domain.ranges, domain.notes.basis)
    lp.pool.is_root = domain.depth == 0
    step.rounds.start()
    deadline, rounds = lp.work() + CALL_WORK + domain.work, MAX_ROUNDS
    ceiling = add_up(domain.ranges[step.system.objective].hi, -lp.cost_offset.lo)
    for cut_round in range(rounds + 1):
        status = lp.solver.resolve(ceiling, deadline - lp.work())
        if status == CUT_SHORT:
            if not take_bound(step, ceiling):
                return False
            status = lp.solver.resolve(INF, deadline - lp.work())
        if status == INFEASIBLE and step.is_refuted():
            return False
        if status in (FAILED, INFEASIBLE):  # HiGHS may find a point, or a ray that holds up
            status, rounds = lp.solver.ask_highs(False, deadline - lp.work()), cut_round
        else:
            domain.notes.basis = basis_at(lp.solver.vertex, lp.pool)
        step.is_solved = status == SOLVED
        step.is_unfinished = status == CUT_SHORT and domain.depth == 0
        if status in (FAILED, UNBOUNDED):
            if domain.depth == 0 and domain.lower == -INF:
                solve_without_cost(step)
            return True
        if status == INFEASIBLE:
            return not step.is_refuted()
        if not take_bound(step, ceiling):
            return False
        if step.is_unfinished:
            return True
        lp.read_point()
        domain.notes.relaxed = lp.values[step.system.objective]
        curable = blame_nodes(step)
        if cut_round == rounds or status == CUT_SHORT or not step.rounds.go_on(lp, curable):
            break
        if step.limits.reached() or not lp.separate():
            break
    for j in range(step.system.n):
        domain.notes.point[j] = clamp(lp.values[j], domain.ranges[j])
    domain.notes.has_fresh_point = True
    if domain.depth == 0 and step.system.integer_count and domain.notes.basis is not None:
        lp.pool.keep_for_good(cython.cast(Basis, domain.notes.basis).cuts)
    return True


@cython.cfunc
def take_bound(step: LpBound, ceiling: float) -> cython.bint:
    """Applies what the solver's multipliers prove. False if that closes the box."""
    domain, lp = step.domain, step.lp
    bound = lp.safe.derive(lp.cost, lp.solver.dual, domain.ranges)
    lp.safe.explain(domain.journal, lp.solver.dual, step.system.objective, 1)
    step.is_void = bound == -INF
    if not domain.raise_lower(add_down(bound, lp.cost_offset.lo)):
        return False
    return step.reduce_by_duals(bound, ceiling)


@cython.cfunc
def solve_without_cost(step: LpBound) -> cython.int:
    """An unbounded LP proves no bound, but box reduction can still find some in its rows."""
    lp = step.lp
    lp.solver.set_cost(step.arena.intervals(lp.rows.width))
    if lp.solver.ask_highs(True, CALL_WORK) == SOLVED:
        lp.read_point()
        step.is_solved = step.is_void = True
    return 0


@cython.cfunc
def add_underestimator(step: LpBound) -> cython.int:
    """The row objective >= a tangent plane of the alphaBB underestimator, if there is one."""
    domain, rows = step.domain, step.lp.rows
    if domain.notes.plane_offset == -INF or not step.takes_plane:
        return rows.close(entire(), -1)
    rows.add(step.system.objective, point(1.0))
    for j in range(step.system.n):
        rows.add(j, neg(domain.notes.plane[j]))
    return rows.close(interval(domain.notes.plane_offset, INF), -1)


@cython.cfunc
@cython.exceptval(check=False)
def blame_nodes(step: LpBound) -> float:
    """Weighs each node's error at the LP's point by its price. Returns what tangents could mend."""
    domain, lp, tape = step.domain, step.lp, step.domain.tape
    rows: Rows = lp.rows
    blame = domain.notes.blame
    memset(blame, 0, tape.size * cython.sizeof(cython.double))
    for i in range(rows.count):
        y = lp.solver.dual[i]
        if y != 0 and (i < lp.fixed_count or rows.owner[i] >= 0):
            for e in range(rows.first[i], rows.first[i + 1]):
                k = rows.node[rows.entry_column[e]]
                if rows.owner[i] == k or (rows.owner[i] >= 0 and rows.column[rows.owner[i]] < 0):
                    blame[k] += fabs(y * midpoint(rows.entry[e]))
    gap = least(domain.cutoff - domain.lower, 1 + fabs(domain.lower))
    total, curable, relative = 0.0, 0.0, 0.0
    for k in range(tape.size):
        step.errors[k] = 0.0
        if tape.op[k] <= SUM or not rows.needs[k]:
            blame[k] = 0.0
            continue
        error = fabs(tape.estimate(k, lp.values) - lp.values[k])
        span = width(domain.ranges[k])
        error = least(error, span if finite(span) else 1e6 * (1 + fabs(lp.values[k])))
        blame[k] = error * (blame[k] + fabs(midpoint(lp.safe.reduced[rows.column[k]])))
        step.errors[k] = error / least(width(lp.root[k]) + 1e-300, 1 + fabs(lp.values[k]))
        total += blame[k]
        relative += step.errors[k]
        curable += (
            blame[k] if tape.op[k] >= POWER or lp.groups.count or step.system.base[k] >= 0 else 0
        )
    # What the prices leave of the gap goes by the errors alone: degenerate LPs price nothing.
    priced = least(total / gap, 1.0) if 0 < total < INF and gap > 0 else 0.0
    for k in range(tape.n, tape.size):
        blame[k] = priced * blame[k] / total if priced > 0 else 0.0
        if relative > 1e-9:
            blame[k] += (0.05 + 0.2 * (1 - priced)) * step.errors[k] / relative
    domain.notes.has_blame = relative > 1e-9
    return curable
