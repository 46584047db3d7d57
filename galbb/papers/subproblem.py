"""The global minimization of one augmented Lagrangian, by Algorithm 4.1 of 2007 or of 2012.

All values are those of S, which differs from L_rho by a constant. As S <= f at feasible points, the
tree's bound is a bound on f too. It does not rest on `upper`, which only says when to stop.
"""

from collections import deque
from collections.abc import Sequence

import cython
from cython.cimports.galbb.branching.rule import Rule
from cython.cimports.galbb.domain.domain import Domain
from cython.cimports.galbb.domain.technique import Technique
from cython.cimports.galbb.interval.arithmetic import (
    INF,
    Interval,
    Vector,
    add_down,
    finite,
    least,
    midpoint,
    most,
    mul,
    point,
    sub,
)
from cython.cimports.galbb.interval.memory import floats
from cython.cimports.galbb.papers.minimizer import Minimizer
from cython.cimports.galbb.papers.penalized import ShiftedLagrangian
from cython.cimports.galbb.papers.polyhedron import Polyhedron
from cython.cimports.galbb.papers.tree import PlainTree
from cython.cimports.galbb.search.box import Box, new_box
from cython.cimports.libc.math import fabs
from cython.cimports.libc.string import memcpy, memset

from galbb.runtime.limits import Limits


@cython.final
@cython.cclass
class Subproblem:
    """What the steps on a box share: the function, the best point, and the bounds."""

    function: ShiftedLagrangian
    convex: Minimizer
    local: Minimizer
    tolerance: float
    upper = cython.declare(cython.double, visibility="readonly")
    x = cython.declare(list, visibility="readonly")
    multipliers = cython.declare(list, visibility="readonly")  # of all rows, at x
    level: float  # a box whose bound reaches this is discarded
    lower: float  # on the box in hand
    discarded: float  # the least bound of a discarded box

    def __init__(self, function: ShiftedLagrangian, feas_tol: float) -> None:
        self.function, self.tolerance = function, least(1e-8, feas_tol / 10)

    @cython.cfunc
    def pose(self, multipliers: Sequence[float], rho: float) -> cython.int:
        self.function.set_multipliers(multipliers, rho)
        self.convex = Minimizer(self.function, True, self.tolerance)
        self.local = Minimizer(self.function, False, self.tolerance)
        self.upper = self.level = self.discarded = INF
        return 0

    @cython.cfunc
    @cython.exceptval(check=False)
    def keeps(self, bound: float) -> cython.bint:
        """Takes a bound of the box in hand. False if that discards it."""
        self.lower = most(bound, self.lower)
        if self.lower < least(self.level, self.upper):
            return True
        self.discarded = least(self.discarded, self.lower)
        return False


@cython.cclass
class Step(Technique):
    subproblem: Subproblem

    def __init__(self, name: str, domain: Domain, limits: Limits, subproblem: Subproblem) -> None:
        super().__init__(name, domain, limits)
        self.subproblem = subproblem

    @cython.ccall
    def apply(self) -> cython.bint:
        before = self.subproblem.function.work
        is_open = self.run()
        self.domain.work += self.subproblem.function.work - before
        return is_open

    @cython.cfunc
    def run(self) -> cython.bint:
        raise NotImplementedError


@cython.final
@cython.cclass
class IntervalBound(Step):
    @cython.cfunc
    def run(self) -> cython.bint:
        return self.subproblem.keeps(self.subproblem.function.enclose(self.domain.ranges).lo)


@cython.final
@cython.cclass
class AlphaBound(Step):
    """The underestimator's tangent plane at its rough minimizer, minimized over the linear rows."""

    lp: Polyhedron

    def __init__(self, name: str, domain: Domain, limits: Limits, subproblem: Subproblem) -> None:
        super().__init__(name, domain, limits, subproblem)
        system, tape = self.system, self.system.tape
        self.lp = Polyhedron(system.n, limits)
        # An affine row is its value at the origin, plus its gradient times x.
        origin, slopes = self.arena.intervals(tape.size), self.arena.intervals(tape.size)
        tape.sweep(origin, self.arena.indices(tape.size), tape.size)
        for i in range(system.m):
            k = system.rows[i]
            if system.is_linear[k]:
                memset(slopes, 0, tape.size * cython.sizeof(Interval))
                slopes[k] = point(1.0)
                tape.adjoin(origin, slopes, k + 1)
                for j in range(system.n):
                    self.lp.rows.add(j, slopes[j])
                self.lp.rows.close(sub(system.sides[i], origin[k]), -1)

    @cython.cfunc
    def run(self) -> cython.bint:
        domain, function, lp = self.domain, self.subproblem.function, self.lp
        if not function.fit(domain.ranges):
            return True
        self.subproblem.convex.minimize(domain.notes.point, domain.ranges)
        intercept = function.tangent(domain.notes.point).lo
        if not finite(intercept):
            return True
        bound = intercept
        for j in range(self.system.n):
            lp.ranges[j], lp.cost[j], lp.near[j] = (
                domain.ranges[j],
                function.gradient[j],
                domain.notes.point[j],
            )
            bound = add_down(bound, mul(lp.cost[j], lp.ranges[j]).lo)
        if not self.subproblem.keeps(bound):
            return False
        if lp.rows.count == 0:
            return True
        before = lp.solver.work()
        lp.load()
        bound = lp.minimize()
        domain.work += lp.solver.work() - before
        return self.subproblem.keeps(add_down(intercept, bound) if bound < INF else INF)


@cython.final
@cython.cclass
class LocalMinimization(Step):
    """Within the box. A new best point then descends on all of Omega, for better multipliers."""

    x: Vector

    def __init__(self, name: str, domain: Domain, limits: Limits, subproblem: Subproblem) -> None:
        super().__init__(name, domain, limits, subproblem)
        self.x = self.arena.vector(self.system.n)

    @cython.cfunc
    def run(self) -> cython.bint:
        local = self.subproblem.local
        memcpy(self.x, self.domain.notes.point, self.system.n * cython.sizeof(cython.double))
        if local.minimize(self.x, self.domain.ranges) and self.improves(1e-12):
            if local.minimize(self.x, self.system.bounds):
                self.improves(-1e-13)
        return True

    @cython.cfunc
    def improves(self, margin: float) -> cython.bint:
        subproblem, system = self.subproblem, self.system
        y = subproblem.local.solver.multipliers
        value = midpoint(subproblem.function.at(self.x))
        # The bounds hold for widened linear rows, so they stay this far below the value.
        for i in range(system.m):
            wide: Interval = system.sides[i]
            if system.is_linear[system.rows[i]] and y[i] != 0:
                exact = system.exact_sides[i]
                value -= fabs(y[i] * (wide.hi - exact.hi if y[i] > 0 else wide.lo - exact.lo))
        if not value + margin * (1 + fabs(value)) < subproblem.upper:
            return False
        subproblem.upper, subproblem.x = value, floats(self.x, system.n)
        subproblem.multipliers = floats(y, system.m)
        return True


@cython.final
@cython.cclass
class SubproblemTree(PlainTree):
    """Starts afresh for each subproblem. Open boxes wait in a queue, or else go best first."""

    subproblem: Subproblem
    queue: deque
    is_queue: cython.bint
    root: Box
    is_solved = cython.declare(cython.bint, visibility="readonly")

    def __init__(
        self,
        domain: Domain,
        first_steps: list,
        rule: Rule,
        limits: Limits,
        subproblem: Subproblem,
        is_queue: bool,
    ) -> None:
        steps = [
            IntervalBound("interval bound of L", domain, limits, subproblem),
            AlphaBound("alphaBB on L", domain, limits, subproblem),
            LocalMinimization("local minimization", domain, limits, subproblem),
        ]
        self.subproblem, self.queue, self.is_queue = subproblem, deque(), is_queue
        super().__init__(domain, first_steps + steps, rule, limits)
        self.root = new_box(domain.system.n, domain.ranges, domain.notes.point, -INF, 0)

    def restart(self, multipliers: Sequence[float], rho: float) -> None:
        self.subproblem.pose(multipliers, rho)
        self.clear()
        self.is_solved = False
        self.queue.clear()
        self.add(self.root)

    def waiting(self) -> int:
        return len(self.open) + len(self.queue)

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def add(self, box: Box) -> cython.int:
        if not self.is_queue:
            return PlainTree.add(self, box)
        self.queue.append(box)
        return 0

    @cython.ccall
    def bound(self) -> float:
        bound = least(self.open.least_bound(), least(self.floor, self.subproblem.discarded))
        box: Box
        for box in self.queue:
            bound = least(bound, box.lower)
        return least(bound, self.domain.cutoff)

    def search(self, target: float, work: float) -> None:
        """Goes on until no open box is below `target`, the best point moves, or `work` is spent."""
        domain, subproblem = self.domain, self.subproblem
        upper, deadline = subproblem.upper, domain.work + work
        subproblem.level = target if self.is_queue else INF
        box: Box
        while subproblem.upper == upper and domain.work < deadline:
            while self.queue and cython.cast(Box, self.queue[0]).lower >= target:
                box = self.queue.popleft()
                subproblem.discarded = least(subproblem.discarded, box.lower)
            self.is_solved = not self.queue and self.open.least_bound() >= target
            if self.is_solved or not self.may_go_on():
                return
            box = self.queue.popleft() if self.queue else self.open.pop()
            self.nodes += 1
            subproblem.lower = box.lower
            if self.enter(box, -INF) and self.work_on_box():
                domain.lower = subproblem.lower
                self.branch()
