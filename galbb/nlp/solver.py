"""The local solver: its methods, and the projection that comes before and after them."""

from collections.abc import Sequence

import cython
from cython.cimports.galbb.interval import codes as c
from cython.cimports.galbb.interval.arithmetic import (
    INF,
    Index,
    Intervals,
    Vector,
    clamp,
    finite,
    midpoint,
)
from cython.cimports.galbb.interval.memory import Arena, floats
from cython.cimports.galbb.nlp.barrier import CONVERGED, EXHAUSTED, STUCK, Barrier
from cython.cimports.galbb.nlp.crossover import Crossover
from cython.cimports.galbb.nlp.kkt import Kkt
from cython.cimports.galbb.nlp.penalties import Penalties
from cython.cimports.galbb.nlp.program import Program, copy, fill
from cython.cimports.galbb.nlp.projection import Projection
from cython.cimports.galbb.nlp.successive import SuccessiveLps
from cython.cimports.galbb.tape.tape import Tape
from cython.cimports.libc.math import fabs

from galbb.runtime.limits import Limits

# The violation at which the barrier takes over from the first projection.
ROUGHLY_FEASIBLE = cython.declare(cython.double, 1e-2)
# The first barrier parameter and distance from the bounds, relative to the scales.
FIRST_OFFSET = cython.declare(cython.double, 3e-2)
NEAR_OFFSET = cython.declare(cython.double, 1e-6)
RESTARTS = cython.declare(Index, 4)
# The iterations for making the last point feasible, on top of the caller's.
POLISH_ITERATIONS = cython.declare(Index, 15)
# The violation to aim for, as a share of the tolerance.
POLISH = cython.declare(cython.double, 1e-4)


@cython.final
@cython.cclass
class LocalSolver:
    """Minimizes the node at tape position `objective`, with each of `rows` within its sides.

    A model too dense for second derivatives is only projected. One too dense even for that is
    declined: the start comes back, clamped to the box.
    """

    def __init__(
        self,
        tape: Tape,
        objective: int,
        rows: list[int],
        sides: list[tuple[float, float]],
        feas_tol: float,
        limits: Limits,
    ) -> None:
        self.arena = Arena()
        self.multipliers = self.arena.vector(len(rows))
        self.start = self.arena.vector(tape.n)
        self.program = program = Program(tape, objective, rows, sides, feas_tol / 2, limits)
        self.has_objective = tape.op[program.objective] != c.CONST
        if program.derivatives.order > 0:
            kkt = Kkt(program)
            self.projection = Projection(program, kkt)
            self.barrier = Barrier(program, kkt)
            self.crossover = Crossover(program, kkt)

    def solve(
        self, x: Vector, box: Intervals, max_iterations: Index, is_near: cython.bint
    ) -> cython.bint:
        """Replaces the start x by the best point found in the box. True if that is feasible.

        If x `is_near` a minimum, the barrier starts too low to leave it.
        """
        if not self.has_objective or self.program.derivatives.order < 2:
            feasible = self.restore(x, box, max_iterations)
            self.converged = feasible and not self.has_objective
            return feasible
        if begin(self, x, box, max_iterations):
            descend(self, x, NEAR_OFFSET if is_near else FIRST_OFFSET)
        return finish(self, x)

    def solve_by_lps(
        self, x: Vector, box: Intervals, max_iterations: Index, reach: float
    ) -> cython.bint:
        """As `solve`, by successive LPs. It gives no multipliers."""
        if begin(self, x, box, max_iterations):
            if self.successive is None:
                self.successive = SuccessiveLps(self.program)
            self.successive.run(x, reach)
            polish(self, x)
        return finish(self, x)

    def solve_by_penalties(self, x: Vector, box: Intervals) -> cython.bint:
        """As `solve`, by a first-order method. It gives no multipliers."""
        if begin(self, x, box, 1):
            if self.penalties is None:
                self.penalties = Penalties(self.program)
            self.penalties.run(x)
            polish(self, x)
        return finish(self, x)

    def restore(self, x: Vector, box: Intervals, max_iterations: Index) -> cython.bint:
        """As `solve`, but for a feasible point near x, whatever its objective."""
        program = self.program
        if begin(self, x, box, max_iterations):
            self.projection.run(x, POLISH * program.tolerance)
            if program.violation <= program.tolerance:
                program.best_violation = INF  # the polished point stands
        return finish(self, x)

    def run(
        self,
        start: Sequence[float],
        box: Sequence[tuple[float, float]],
        max_iterations: int = 200,
        feasibility_only: bool = False,
        reach: float = 0.0,
        by_penalties: bool = False,
    ) -> tuple[bool, list, list]:
        """`solve` or `restore` for Python: whether the point is feasible, it, its multipliers."""
        arena = Arena()
        x, bounds = arena.vector_of(start), arena.intervals_of(box)
        if feasibility_only:
            feasible = self.restore(x, bounds, max_iterations)
        elif by_penalties:
            feasible = self.solve_by_penalties(x, bounds)
        elif reach:
            feasible = self.solve_by_lps(x, bounds, max_iterations, reach)
        else:
            feasible = self.solve(x, bounds, max_iterations, False)
        return feasible, floats(x, self.program.n), floats(self.multipliers, self.program.m)


@cython.cfunc
def begin(self: LocalSolver, x: Vector, box: Intervals, max_iterations: Index) -> cython.bint:
    """Clamps x to the box. False if the model is declined."""
    self.program.begin(box, max_iterations)
    self.converged = False
    fill(self.multipliers, 0.0, self.program.m)
    for j in range(self.program.n):
        x[j] = clamp(x[j], box[j]) if finite(x[j]) else midpoint(box[j])
    self.program.evaluate(x)
    return self.program.derivatives.order > 0


@cython.cfunc
def descend(self: LocalSolver, x: Vector, offset: float) -> cython.int:
    """Projects, follows the central path, and projects again whenever that gets stuck."""
    program, projection = self.program, self.projection
    copy(self.start, x, program.n)
    projection.run(x, ROUGHLY_FEASIBLE)
    if program.violation > ROUGHLY_FEASIBLE:  # the barrier often does better than this dead end
        copy(x, self.start, program.n)
    for _ in range(RESTARTS):
        outcome = follow_path(self, x, offset)
        program.derivatives.radius = 0.0
        self.converged = outcome == CONVERGED
        if outcome != STUCK:
            break
        if not projection.run(x, program.tolerance) and program.iterations_left >= 0:
            return 0
        offset *= 0.1
    return polish(self, x)


@cython.cfunc
def polish(self: LocalSolver, x: Vector) -> cython.int:
    program = self.program
    program.iterations_left, program.deadline = POLISH_ITERATIONS, program.work + program.budget / 4
    self.projection.run(x, POLISH * program.tolerance)
    return 0


@cython.cfunc
def follow_path(self: LocalSolver, x: Vector, offset: float) -> Index:
    """Runs the barrier from x, and leaves its path as soon as the crossover succeeds."""
    program, barrier, crossover = self.program, self.barrier, self.crossover
    if program.iterations_left <= 0 or program.derivatives.order < 2:
        return EXHAUSTED
    if not barrier.start(x, offset):
        return STUCK
    outcome: Index = CONVERGED
    for stage in range(2):
        outcome = barrier.run(1e-10 if stage else 1e-6)
        if outcome != CONVERGED:
            break
        if not program.derivatives.kinked and crossover.run(barrier):
            copy(x, crossover.v, program.n)
            take_multipliers(self, crossover.y)
            return CONVERGED
        program.evaluate(barrier.v)
        program.differentiate()
    copy(x, barrier.v, program.n)
    take_multipliers(self, barrier.y)
    return outcome


@cython.cfunc
@cython.exceptval(check=False)
def take_multipliers(self: LocalSolver, y: Vector) -> cython.void:
    program = self.program
    for i in range(program.n, program.total):
        side = program.bounds[i].hi if y[i] > 0 else program.bounds[i].lo
        self.multipliers[i - program.n] = y[i] if finite(side) and finite(y[i]) else 0.0


@cython.cfunc
@cython.exceptval(check=False)
def finish(self: LocalSolver, x: Vector) -> cython.bint:
    """Keeps x, unless a point met on the way is clearly better."""
    program = self.program
    program.evaluate(x)
    if program.violation <= program.tolerance:
        # A point that is lower only by what its violation buys is not better.
        margin = 1e-5 * max(fabs(program.f), 0.1)
        for i in range(program.m):
            margin += 2 * fabs(self.multipliers[i]) * program.best_violation
        beaten = program.best_f < program.f - margin or program.is_unbounded()
    else:
        beaten = program.best_violation < program.violation
    if beaten:
        copy(x, program.best, program.n)
        program.evaluate(x)
        self.converged = False
    self.objective_value, self.violation = program.f, program.violation
    self.converged &= program.violation <= program.tolerance
    self.work = program.work + program.derivatives.work
    return program.violation <= program.tolerance
