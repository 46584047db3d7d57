"""The papers' work on a box: interval tests, the 2n LPs, and the convex bound of alphaBB."""

import cython
from cython.cimports.galbb.domain.domain import Domain
from cython.cimports.galbb.domain.technique import Technique
from cython.cimports.galbb.interval.arithmetic import (
    INF,
    Index,
    Intervals,
    add_down,
    clamp,
    interval,
    least,
    point,
    scale,
)
from cython.cimports.galbb.papers.polyhedron import safe_minimum
from cython.cimports.galbb.papers.termwise import Term, TermwiseLp
from cython.cimports.galbb.relaxation.lifted import LiftedLp
from cython.cimports.galbb.relaxation.lp.duality import SafeBound
from cython.cimports.galbb.relaxation.lp.scaled import SOLVED
from cython.cimports.galbb.relaxation.lp.solver import Solver
from cython.cimports.libc.math import fabs

from galbb.runtime.limits import Limits

CUT_ROUNDS = cython.declare(Index, 40)
# A tangent is added if it cuts off this share of its term's range.
DEEP_CUT = cython.declare(cython.double, 1e-5)


@cython.cfunc
@cython.exceptval(check=False)
def enclose_nodes(domain: Domain) -> cython.bint:
    """Meets each node's range with its natural enclosure. False if a row or the cutoff fails."""
    domain.sweep()
    for k in range(domain.tape.n, domain.tape.size):
        if not domain.tape.required[k]:
            domain.overwrite(k, domain.natural.ranges[k])
        elif not domain.narrow(k, domain.natural.ranges[k]):
            return False
    return True


@cython.final
@cython.cclass
class IntervalTests(Technique):
    """Closes a box on which a row cannot hold, or the objective cannot reach the cutoff."""

    def __init__(self, domain: Domain, limits: Limits) -> None:
        super().__init__("interval tests", domain, limits)

    @cython.ccall
    def apply(self) -> cython.bint:
        return enclose_nodes(self.domain)


@cython.cclass
class Reduction(Technique):
    """Minimizes and maximizes each variable over an LP, at the root only or on every box."""

    cost: Intervals
    is_reached: list  # by end: an LP point lies on it, so it cannot move
    is_root_only: cython.bint

    def __init__(self, domain: Domain, limits: Limits, columns: int, is_root_only: bool) -> None:
        super().__init__("box-reduction LPs", domain, limits)
        self.cost, self.is_root_only = self.arena.intervals(columns), is_root_only

    @cython.ccall
    def is_due(self) -> cython.bint:
        return self.domain.depth == 0 or not self.is_root_only

    @cython.cfunc
    def reduce(self, solver: Solver, safe: SafeBound, ranges: Intervals) -> cython.bint:
        """The solver holds the LP, and `ranges` are those of its columns' nodes."""
        domain, n = self.domain, self.system.n
        self.is_reached = [
            domain.ranges[e // 2].lo == domain.ranges[e // 2].hi for e in range(2 * n)
        ]
        before, is_warm = solver.work(), False
        for end in range(2 * n):
            if self.is_reached[end] or self.limits.reached():
                continue
            j, sign = end // 2, -1.0 if end & 1 else 1.0
            self.cost[j] = point(sign)
            solver.set_cost(self.cost)
            status = solver.ask_highs(is_warm, INF)
            floor = safe_minimum(solver, safe, self.cost, ranges, status)
            self.cost[j] = point(0.0)
            domain.work += solver.work() - before
            before, is_warm = solver.work(), status == SOLVED
            if floor == INF or not domain.narrow(j, scale(sign, interval(floor, INF))):
                return False
            if is_warm:
                for other in range(j, n):
                    x, value = domain.ranges[other], solver.primal[other]
                    if value <= x.lo + 1e-6 * (x.hi - x.lo):
                        self.is_reached[2 * other] = True
                    if value >= x.hi - 1e-6 * (x.hi - x.lo):
                        self.is_reached[2 * other + 1] = True
        return True


@cython.final
@cython.cclass
class LinearReduction(Reduction):
    """Over the linear rows, linear relaxations of the others, and the objective's cut."""

    lp: LiftedLp

    def __init__(self, domain: Domain, limits: Limits, is_root_only: bool) -> None:
        super().__init__(domain, limits, domain.tape.size, is_root_only)
        domain.sweep()
        self.lp = LiftedLp()
        self.lp.prepare(self.system, domain.natural.ranges, limits)

    @cython.ccall
    def apply(self) -> cython.bint:
        domain, lp = self.domain, self.lp
        if not enclose_nodes(domain):
            return False
        lp.build(domain.ranges, domain.notes.point, cython.NULL)
        lp.solver.load(domain.ranges, lp.guess, self.cost)
        if not lp.solver.scaled.is_usable:
            return True
        lp.cap_objective(domain.cutoff)
        return self.reduce(lp.solver, lp.safe, domain.ranges)


@cython.final
@cython.cclass
class ConvexBound(Technique):
    """Minimizes the term-wise convex relaxation by Kelley's cutting planes."""

    relaxation: TermwiseLp
    counted: float  # the solver's work that the domain has been charged

    def __init__(self, domain: Domain, limits: Limits, alpha: str, pieces: int) -> None:
        super().__init__("convex relaxation", domain, limits)
        self.relaxation = TermwiseLp(self.system, alpha, pieces, limits)

    @cython.ccall
    def apply(self) -> cython.bint:
        return self.minimize(INF)

    @cython.cfunc
    def minimize(self, cap: float) -> cython.bint:
        """Leaves the LP loaded, with the objective held below `cap`."""
        domain, relaxation, lp = self.domain, self.relaxation, self.relaxation.lp
        relaxation.build(domain.ranges, domain.notes.point, cap)
        lp.load()
        last = -INF
        idle: Index = 0
        for _ in range(CUT_ROUNDS):
            bound = lp.minimize()
            bound = add_down(bound, relaxation.offset.lo) if bound < INF else INF
            self.count_work()
            if not domain.raise_lower(bound):
                return False
            if not lp.is_solved:
                break
            for j in range(self.system.n):
                domain.notes.point[j] = clamp(lp.solver.primal[j], domain.ranges[j])
            domain.notes.has_fresh_point = True
            idle = (
                idle + 1 if bound - last < 0.01 * least(domain.cutoff - bound, fabs(bound)) else 0
            )
            if idle > 1 or self.limits.reached() or not relaxation.separate(DEEP_CUT):
                break
            lp.solver.load_new_rows()
            last = bound
        return True

    @cython.cfunc
    def count_work(self) -> cython.int:
        solver = self.relaxation.lp.solver
        self.domain.work += solver.work() - self.counted
        self.counted = solver.work()
        term: Term
        for term in self.relaxation.terms:
            self.domain.work += term.work
            term.next_poll -= term.work
            term.work = 0.0
        return 0


@cython.final
@cython.cclass
class BoundUpdate(Reduction):
    """Over the convex relaxation, with the tangents that its minimization has added."""

    bound: ConvexBound

    def __init__(self, bound: ConvexBound, is_root_only: bool) -> None:
        super().__init__(bound.domain, bound.limits, bound.relaxation.lp.rows.width, is_root_only)
        self.bound = bound

    @cython.ccall
    def apply(self) -> cython.bint:
        lp = self.bound.relaxation.lp
        if not self.bound.minimize(self.domain.cutoff):
            return False
        is_open = self.reduce(lp.solver, lp.safe, lp.ranges)
        self.bound.counted = lp.solver.work()
        return is_open
