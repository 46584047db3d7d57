"""From near the end of the central path to an exact KKT point: Newton on the active set."""

import cython
from cython.cimports.galbb.interval.arithmetic import Index, clamp, width
from cython.cimports.galbb.interval.memory import Arena
from cython.cimports.galbb.nlp.barrier import Barrier
from cython.cimports.galbb.nlp.kkt import Kkt
from cython.cimports.galbb.nlp.program import Program, excess
from cython.cimports.libc.math import fabs

NEWTON_STEPS = cython.declare(Index, 8)
ACCURACY = cython.declare(cython.double, 1e-11)


@cython.final
@cython.cclass
class Crossover:
    def __init__(self, program: Program, kkt: Kkt) -> None:
        self.program, self.kkt = program, kkt
        self.arena = arena = Arena()
        self.v, self.y = arena.vector(program.total), arena.vector(program.total)
        self.step = arena.vector(program.total)

    def run(self, barrier: Barrier) -> cython.bint:
        """True if `v` and `y` end as a KKT point, no worse than the barrier's point."""
        program, kkt, step = self.program, self.kkt, self.step
        ceiling = program.f + 1e-9 * fabs(program.f) + 10 * program.total * barrier.mu
        guess_active_set(self, barrier)
        error = previous = 1e300
        for steps in range(NEWTON_STEPS + 1):
            if not (program.evaluate(self.v) and program.differentiate()):
                return False
            error = find_residuals(self)
            if error < ACCURACY or error > 0.5 * previous or steps == NEWTON_STEPS:
                break
            previous = error if steps else previous
            program.curve(self.y)
            kkt.load(True)
            program.iterations_left += 1
            if not program.proceed() or (
                kkt.factor(1e-11, 1e-11) != 0 and kkt.factor(1e-6, 1e-8) != 0
            ):
                return False
            kkt.solve(step)
            take_step(self)
        return (
            error < 1e3 * ACCURACY
            and program.violation <= program.tolerance
            and program.f <= ceiling
            and has_right_signs(self)
        )


@cython.cfunc
@cython.exceptval(check=False)
def guess_active_set(self: Crossover, barrier: Barrier) -> cython.void:
    """A bound is active if its scaled multiplier exceeds its scaled gap."""
    program, kkt = self.program, self.kkt
    for j in range(program.total):
        bounds, v = program.bounds[j], barrier.v[j]
        ratio = program.size[j] ** 2 / program.unit
        active = True
        if width(barrier.bounds[j]) == 0:
            self.v[j] = v
        elif barrier.z_lo[j] * ratio > v - bounds.lo and barrier.z_lo[j] > barrier.z_hi[j]:
            self.v[j] = bounds.lo
        elif barrier.z_hi[j] * ratio > bounds.hi - v:
            self.v[j] = bounds.hi
        else:
            self.v[j], active = v, False
        kkt.omitted[j] = active == (j < program.n)
        # Some of the barrier's curvature stays, to keep steps short where the objective is flat.
        kkt.weight[j] = 0.01 * barrier.stiffness(j) if j < program.n else 0.0
        self.y[j] = barrier.y[j] if active else 0.0


@cython.cfunc
@cython.exceptval(check=False)
def find_residuals(self: Crossover) -> float:
    """Puts the right-hand side in `step`, and returns its scaled norm.

    Rows that have become violated join the active set.
    """
    program, step, omitted = self.program, self.step, self.kkt.omitted
    error = 0.0
    for j in range(program.n):
        step[j] = -program.gradient[j]
    for i in range(program.n, program.total):
        if omitted[i] and excess(program.at[i], program.bounds[i]) != 0:
            omitted[i], self.v[i] = False, clamp(program.at[i], program.bounds[i])
        step[i] = 0.0 if omitted[i] else self.v[i] - program.at[i]
        program.add_row(i, -self.y[i], step)
        error = max(error, fabs(step[i]) / program.size[i])
    for j in range(program.n):
        if not omitted[j]:
            error = max(error, fabs(step[j]) * program.size[j] / max(program.unit, 1.0))
    return error


@cython.cfunc
@cython.exceptval(check=False)
def take_step(self: Crossover) -> cython.void:
    """Variables that reach a bound stay there."""
    program = self.program
    for j in range(program.n):
        moved = self.v[j] + self.step[j]
        self.v[j] = clamp(moved, program.bounds[j])
        self.kkt.omitted[j] |= self.v[j] != moved
    for i in range(program.n, program.total):
        self.y[i] += self.step[i]


@cython.cfunc
@cython.exceptval(check=False)
def has_right_signs(self: Crossover) -> cython.bint:
    """Whether no active bound or side holds the point back from the wrong direction."""
    program = self.program
    for j in range(program.total):
        force = self.step[j] if j < program.n else self.y[j]
        blocked = self.v[j] == (program.bounds[j].hi if force > 0 else program.bounds[j].lo)
        wrong = not blocked and width(program.bounds[j]) > 0
        if wrong and fabs(force) * program.size[j] > 1e-7 * max(program.unit, 1.0):
            return False
    return True
