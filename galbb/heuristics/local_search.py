"""The search for feasible points: local solves, from many starts and from the boxes."""

import cython
from cython.cimports.galbb.domain.domain import Domain
from cython.cimports.galbb.domain.technique import Technique
from cython.cimports.galbb.heuristics.budget import HeuristicBudget
from cython.cimports.galbb.interval.arithmetic import (
    INF,
    Index,
    Interval,
    Intervals,
    Vector,
    centre,
    clamp,
    contains,
    finite,
    interval,
    magnitude,
    meet,
    mignitude,
    point,
)
from cython.cimports.galbb.interval.codes import EQ, FLOOR, IF_ELSE, LT, MUL, POWER, SUM
from cython.cimports.galbb.interval.memory import floats, pairs
from cython.cimports.galbb.nlp.solver import LocalSolver
from cython.cimports.galbb.nlp.starts import Starts
from cython.cimports.galbb.tape.curve import Curve
from cython.cimports.galbb.tape.tape import Tape
from cython.cimports.libc.math import ceil, copysign, exp2, fabs, log2, round
from cython.cimports.libc.string import memcpy

from galbb.feasibility.incumbent import RUNAWAY, Incumbent
from galbb.nlp.methods import BARRIER, LPS, PENALTIES
from galbb.runtime.limits import Limits

ITERATIONS = cython.declare(Index, 200)
ROOT_STARTS = cython.declare(Index, 10)
FIRST_POINT_WORK = cython.declare(float, 3e6)
# One solve may do this much work, and as much again as the search has done.
SOLVE_WORK = cython.declare(float, 1e9)
POLISH_WORK = cython.declare(float, 1e8)
# The first step bounds of the successive LPs, as a share of the variables' scales.
REACH = cython.declare(float, 0.3)
# With fewer separable terms, the root's LP finds their lows as soon.
MANY_TERMS = cython.declare(Index, 20)
# After so many points have leaned on the tolerance, a box's point has to wait for the budget too.
MAX_REFUSALS = cython.declare(Index, 5)
# The local solves with the jumps held in place may have this share of all work.
JUMP_SHARE = cython.declare(float, 0.1)
# A row counts as met within this share of its terms, however large those are.
ROUNDING = cython.declare(float, 1e-13)


@cython.cclass
class LocalSearch(Technique):
    """Tries each box's point as it is. On a budget, it runs the local solver from that point and,
    by turns, from a random one."""

    def __init__(self, domain: Domain, limits: Limits, incumbent: Incumbent, seed: int = 0) -> None:
        super().__init__("local search", domain, limits)
        system, arena, n = self.system, self.arena, self.system.n
        self.incumbent, self.feas_tol, self.value = incumbent, incumbent.options.feas_tol, INF
        sides = list(zip(system.problem.row_lower, system.problem.row_upper, strict=True))
        rows = [
            regular_row(system.tape, k, ends)
            for k, ends in zip(system.row_positions(), sides, strict=True)
        ]
        self.solver = LocalSolver(
            system.tape,
            system.objective,
            [k for k, _ in rows],
            [ends for _, ends in rows],
            self.feas_tol,
            limits,
        )
        self.has_lps = not all(system.linear_rows())
        incumbent.methods.expect(
            n, all([system.tape.op[k] <= MUL for k in range(system.tape.size)])
        )
        # Without a bound, a solve may run off for ever. With one, it is to end at a minimum.
        self.solver.program.floor = -INF if domain.lower > -INF else 10 * RUNAWAY * incumbent.vast
        self.budget = HeuristicBudget(domain)
        self.choose_method()
        self.starts = Starts(n, seed + incumbent.seed)
        self.best, self.x, self.values = (
            arena.vector(n),
            arena.vector(n),
            arena.vector(system.tape.size),
        )
        self.region = arena.intervals_of(incumbent.region or domain.node_ranges()[:n])
        if not incumbent.region:
            for j in range(n):
                # A derived bound must not be active, or it takes a share of its row's multiplier.
                lo, hi = self.region[j].lo, self.region[j].hi
                loose = interval(lo - 1e-2 * (1 + fabs(lo)), hi + 1e-2 * (1 + fabs(hi)))
                self.region[j] = meet(system.bounds[j], loose)
        incumbent.region = pairs(self.region, n)
        self.start = arena.vector(n)
        for j in range(n):
            self.start[j] = clamp(
                system.problem.start.get(j, domain.notes.point[j]), self.region[j]
            )
            domain.notes.point[j] = self.start[j]
        outputs = [system.tape.position.get(k, -1) for k in incumbent.presolved.variables]
        self.outputs, self.output_count = arena.indices_of(outputs), len(outputs)
        poles = system.pole_rows()
        self.poles, self.pole_count = arena.indices_of(poles), len(poles)
        jumpers = under_jumps(system.tape)
        self.jumpers, self.jumper_count = arena.indices_of(jumpers), len(jumpers)
        self.pinned = arena.intervals(n if jumpers else 0)
        if incumbent.point is not None:
            self.adopt()
            self.budget.spent_at_gain = sum(incumbent.methods.work)
            memcpy(domain.notes.point, self.best, n * cython.sizeof(cython.double))

    def first_points(self) -> list:
        """Solves from the model's start, and from a few random points if that finds nothing.

        Returns the feasible points found: one or none.
        """
        self.incumbent.seed += 1
        memcpy(self.x, self.start, self.system.n * cython.sizeof(cython.double))
        while not self.descend(self.region) and self.budget.spent < FIRST_POINT_WORK:
            if self.solves >= ROOT_STARTS or self.limits.reached():
                break
            self.starts.draw(self.x, self.region, self.start)
        if self.value == INF and PENALTIES in self.incumbent.methods.usable:
            # Where the barrier stalls on large rows, soft penalties often get through.
            self.method = PENALTIES
            self.starts.draw(self.x, self.region, cython.NULL)
            self.descend(self.region)
        elif self.method == LPS and self.incumbent.multipliers is None:
            memcpy(self.x, self.start, self.system.n * cython.sizeof(cython.double))
            self.descend(self.region)
        return [self.incumbent.point] if self.value < INF else []

    def is_due(self) -> cython.bint:
        return True

    def apply(self) -> cython.bint:
        domain = self.domain
        program = self.solver.program
        if self.is_content():
            return True
        size = self.system.n * cython.sizeof(cython.double)
        for j in range(self.system.n):
            domain.notes.point[j] = clamp(domain.notes.point[j], domain.ranges[j])
        is_promising = self.merit(domain.notes.point) < domain.cutoff
        is_promising &= self.refusals < MAX_REFUSALS or self.can_afford()
        is_affordable = self.can_afford() and self.box_work <= self.budget.spent / 2
        is_fresh: cython.bint = domain.depth == 0 and domain.notes.has_fresh_point
        if self.incumbent.seed == 0:
            self.first_points()
        elif is_promising or is_affordable or (is_fresh and self.budget.has_credit()):
            memcpy(self.x, domain.notes.point, size)
            self.box_work -= self.budget.spent
            self.descend(self.region if self.solves & 2 or is_promising else domain.ranges)
            self.box_work += self.budget.spent
        domain.notes.has_fresh_point = False
        if domain.depth == 0 and domain.round == 0 and self.start_at_lows():
            self.descend(self.region)
        # A point that leans on the tolerance is taken only if the polished one is clearly worse.
        if is_promising and self.merit(domain.notes.point) < domain.cutoff:
            self.offer(domain.notes.point, False)
        if self.refusals:
            self.try_middle()
        self.try_jumps()
        while self.can_afford():
            if domain.lower > domain.cutoff or self.limits.reached():
                break
            if self.value < program.floor:
                break
            near = self.best if self.value < INF else self.start
            self.starts.draw(self.x, domain.root_ranges if self.solves & 1 else self.region, near)
            self.descend(self.region)
        return True

    def is_content(self) -> cython.bint:
        """Whether the value is so vast, with no bound, that a lower one would say nothing new."""
        domain, program = self.domain, self.solver.program
        if program.floor > -INF:
            if self.incumbent.has_bound or (domain.depth == 0 and domain.lower > -INF):
                program.floor = -INF
        return self.value < program.floor and self.incumbent.is_vast

    def start_at_lows(self) -> cython.bint:
        """Puts each variable of a long separable sum where its own term is least."""
        system, tape, domain = self.system, self.system.tape, self.domain
        if tape.op[system.objective] != SUM:
            return False
        memcpy(self.x, domain.notes.point, system.n * cython.sizeof(cython.double))
        moved: Index = 0
        for e in range(tape.first[system.objective], tape.first[system.objective + 1]):
            j = system.base[tape.arg[e]]
            curve: Curve = system.curves[tape.arg[e]]
            if curve is not None and j < system.n:
                curve.support(domain.ranges[j], 1 if tape.coefficient[e].lo > 0 else -1, 0.0)
                self.x[j] = curve.touch
                moved += 1
        return moved >= MANY_TERMS

    def try_middle(self) -> cython.int:
        """Where a row is too flat for the local solver, bisection still closes in on its edge."""
        system = self.system
        for j in range(system.n):
            self.x[j] = centre(self.domain.ranges[j])
        if not self.merit(self.x) < self.domain.cutoff:
            return 0
        for i in range(system.m):
            if not contains(system.exact_sides[i], self.values[system.rows[i]]):
                return 0
        return self.offer(self.x, False)

    def try_jumps(self) -> cython.int:
        """An optimum exactly on a jump is a point that neither a local solve nor bisection hits.

        The model's reading puts jumps at short doubles, so the shortest in the box are tried.
        """
        domain, system = self.domain, self.system
        if not self.jumper_count:
            return 0
        for j in range(system.n):
            self.pinned[j] = domain.ranges[j]
            self.x[j] = clamp(domain.notes.point[j], domain.ranges[j])
            if system.grain[j] > 0:
                self.pinned[j] = point(round(self.x[j]))
        for at in range(self.jumper_count):
            self.pinned[self.jumpers[at]] = point(shortest(domain.ranges[self.jumpers[at]]))
        is_free = False
        for j in range(system.n):
            self.x[j] = clamp(self.x[j], self.pinned[j])
            is_free |= self.pinned[j].lo < self.pinned[j].hi
        value = self.merit(self.x)
        if is_free and value >= domain.cutoff and self.jump_work <= JUMP_SHARE * domain.work:
            self.jump_work -= self.budget.spent
            value = self.solve(self.pinned, BARRIER, False)
            self.jump_work += self.budget.spent
        return value < domain.cutoff and self.offer(self.x, False)

    def can_afford(self) -> cython.bint:
        return self.budget.can_afford(self.share, self.value)

    def merit(self, x: Vector) -> float:
        """The objective in floating point, or infinity if x looks infeasible."""
        system = self.system
        memcpy(self.values, x, system.n * cython.sizeof(cython.double))
        system.tape.evaluate(self.values)
        self.domain.work += 3 * (system.tape.size + system.tape.edges)
        for i in range(system.m):
            value = self.values[system.rows[i]]
            miss = fabs(value - clamp(value, system.exact_sides[i]))
            if not (miss <= self.feas_tol or miss <= ROUNDING * self.terms(system.rows[i])):
                return INF
        for at in range(self.pole_count):
            # Just across a pole, a point within the tolerance has nothing to do with the model.
            value, sides = self.values[system.rows[self.poles[at]]], system.sides[self.poles[at]]
            if (value < 0 and sides.lo == 0) or (value > 0 and sides.hi == 0):
                return INF
        return self.values[system.objective] if finite(self.values[system.objective]) else INF

    def terms(self, k: Index) -> float:
        """The size of node k's terms, where `merit` has just been taken."""
        tape, size = self.system.tape, fabs(self.values[k])
        if tape.op[k] == SUM:
            for e in range(tape.first[k], tape.first[k + 1]):
                size += fabs(tape.coefficient[e].lo * self.values[tape.arg[e]])
        return size if finite(size) else 0.0

    def choose_method(self) -> cython.int:
        methods = self.incumbent.methods
        self.method = methods.next() if self.has_lps else BARRIER
        self.budget.price = methods.last_work[self.method]
        return 0

    def descend(self, box: Intervals) -> cython.bint:
        """Runs a local method from x. True if that gave a new incumbent."""
        method, value, before = self.method, self.value, self.budget.spent
        reached = self.solve(box, method, False)
        is_cheap = self.incumbent.methods.last_work[BARRIER] < 2 * (self.budget.spent - before)
        if method == PENALTIES and is_cheap and value <= reached < INF:
            reached = self.solve(box, BARRIER, True)  # the value was too rough to be compared
        is_better = self.is_better(reached) and self.settle(box, method)
        is_as_good = reached < value + 1e-4 * fabs(value)
        self.budget.record(value, self.value, is_as_good)
        self.incumbent.methods.record(method, self.budget.spent - before, is_as_good, is_better)
        self.choose_method()
        return is_better

    def solve(self, box: Intervals, method: Index, is_near: cython.bint) -> float:
        """Returns the `merit` of where x ends."""
        solver = self.solver
        before, solver.program.budget = solver.work, SOLVE_WORK + self.domain.work
        if method == LPS:
            is_feasible = solver.solve_by_lps(self.x, box, ITERATIONS, REACH)
        elif method == PENALTIES:
            is_feasible = solver.solve_by_penalties(self.x, box)
        else:
            if is_near:
                solver.program.budget = POLISH_WORK
            is_feasible = solver.solve(self.x, box, ITERATIONS, is_near)
        self.solves += 1
        self.budget.pay(solver.work - before + 2000)
        return self.merit(self.x) if is_feasible else INF

    def is_better(self, value: float) -> cython.bint:
        margin = 1e-9 * (1 + fabs(self.value)) if self.value < INF else 0.0
        if 0 < self.value - self.domain.cutoff < margin:
            margin = self.value - self.domain.cutoff
        return value < self.value - margin

    def settle(self, box: Intervals, method: Index) -> cython.bint:
        """Offers x, as a KKT point of the whole region if it can be made one."""
        if box == self.region and method == BARRIER:
            return self.offer(self.x, self.solver.converged)
        if method != BARRIER and self.incumbent.methods.last_work[BARRIER] > SOLVE_WORK / 2:
            return self.offer(self.x, False)
        held, value = floats(self.x, self.system.n), self.values[self.system.objective]
        reached = self.solve(self.region, BARRIER, method != BARRIER)
        is_taken = self.is_better(reached) and self.offer(self.x, self.solver.converged)
        if is_taken and reached < value + 1e-6 * (1 + fabs(value)):
            return True
        for j in range(self.system.n):
            self.x[j] = held[j]
        return (self.merit(self.x) < INF and self.offer(self.x, False)) or is_taken

    def offer(self, x: Vector, has_multipliers: cython.bint) -> cython.bint:
        """Hands the incumbent a point at which `merit` has just been taken."""
        system = self.system
        # A fixed variable has no node, and is put on its bound by the examiner.
        original = [
            self.values[self.outputs[j]] if self.outputs[j] >= 0 else 0.0
            for j in range(self.output_count)
        ]
        multipliers = floats(self.solver.multipliers, system.m) if has_multipliers else None
        incumbent, spent = self.incumbent, -self.incumbent.check.work
        model_point = incumbent.presolved.scaling.to_model(original)
        is_taken = incumbent.offer(floats(x, system.n), model_point, multipliers)
        self.budget.pay(spent + incumbent.check.work)
        if is_taken:
            self.adopt()
        if not is_taken or self.values[system.objective] < self.domain.cutoff:
            self.refusals += 1
            system.sharpen(incumbent.sharp_rows)
        return is_taken

    def adopt(self) -> cython.int:
        """Lets the search see the incumbent."""
        incumbent = self.incumbent
        for j in range(self.system.n):
            self.best[j] = incumbent.point[j]
        self.value, self.domain.cutoff = incumbent.value, incumbent.cutoff
        self.domain.notes.incumbent = self.best
        return 0


@cython.cfunc
def under_jumps(tape: Tape) -> list:
    """The variables that the argument of a jump, or the test of an `if`, depends on."""
    is_under = [False] * tape.size
    for k in range(tape.size - 1, tape.n - 1, -1):
        is_jump: cython.bint = tape.op[k] >= FLOOR or LT <= tape.op[k] <= EQ
        for e in range(tape.first[k], tape.first[k + 1]):
            if is_jump or is_under[k] or (tape.op[k] == IF_ELSE and e == tape.first[k]):
                is_under[tape.arg[e]] = True
    return [j for j in range(tape.n) if is_under[j]]


@cython.cfunc
@cython.exceptval(check=False)
def shortest(x: Interval) -> float:
    """A number of the range that has the fewest bits."""
    if contains(x, 0.0):
        return 0.0
    near, far = mignitude(x), magnitude(x)
    step = exp2(ceil(log2(near)))
    while step > 0 and ceil(near / step) * step > far:
        step /= 2
    return clamp(copysign(ceil(near / step) * step if step > 0 else near, x.lo), x)


@cython.cfunc
def regular_row(tape: Tape, k: Index, sides: tuple) -> tuple:
    """u^2 <= 0 has no gradient where it holds, so the local solver is given u = 0."""
    if tape.op[k] == POWER and tape.constant[k].lo == tape.constant[k].hi == 2 and sides[1] == 0:
        return tape.arg[tape.first[k]], (0.0, 0.0)
    return k, sides
