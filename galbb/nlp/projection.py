"""Towards a feasible point, by a Levenberg-Marquardt method that stays in the box."""

import cython
from cython.cimports.galbb.interval.arithmetic import INF, Index, Vector, clamp, width
from cython.cimports.galbb.interval.memory import Arena
from cython.cimports.galbb.nlp.kkt import Kkt
from cython.cimports.galbb.nlp.program import Program, copy, excess, fill
from cython.cimports.libc.math import fabs, sqrt

# How often one step may add the bounds and rows that it runs into.
PASSES = cython.declare(Index, 4)
# The iterations to wait for real progress.
PATIENCE = cython.declare(Index, 6)
# A step may raise the misfit by this factor, which carries it out of many local minima.
LEEWAY = cython.declare(cython.double, 10)


@cython.final
@cython.cclass
class Projection:
    def __init__(self, program: Program, kkt: Kkt) -> None:
        self.program, self.kkt = program, kkt
        self.arena = arena = Arena()
        self.base, self.target = arena.vector(program.total), arena.vector(program.total)
        self.step, self.trial = arena.vector(program.total), arena.vector(program.n)
        self.held = arena.vector(program.n)

    def run(self, x: Vector, goal: float) -> cython.bint:
        """Moves x until no row is violated by more than `goal`, or progress ends.

        Leaves the program at x, and says whether x is feasible within the tolerance.
        """
        program = self.program
        if not program.enter_domain(x):
            return False
        caution, record, least = 1e-3, INF, INF
        waited: Index = 0
        while program.violation > goal and program.proceed():
            program.differentiate()
            program.rescale()
            copy(self.base, program.at, program.total)
            before = misfit(self)
            waited += 1
            if before < 0.5 * record or program.violation < 0.5 * least:
                record, least, waited = min(before, record), min(program.violation, least), 0
            if waited > (PATIENCE if program.violation > program.tolerance else 1):
                break
            caution = advance(self, before, caution, LEEWAY if program.violation > 1e-4 else 0.9999)
            if caution == INF:
                program.evaluate(x)
                break
            copy(x, self.trial, program.n)
        return program.violation <= program.tolerance


@cython.cfunc
@cython.exceptval(check=False)
def misfit(self: Projection) -> float:
    """The sum of the squares of the scaled violations."""
    program = self.program
    total = 0.0
    for i in range(program.n, program.total):
        total += (excess(program.at[i], program.bounds[i]) / program.size[i]) ** 2
    return total


@cython.cfunc
@cython.exceptval(check=False)
def try_step(self: Projection, length: float) -> float:
    """Moves the program to `trial`, and returns the misfit there."""
    program = self.program
    for j in range(program.n):
        self.trial[j] = clamp(self.base[j] + length * self.step[j], program.bounds[j])
    return misfit(self) if program.evaluate(self.trial) else INF


@cython.cfunc
@cython.exceptval(check=False)
def extend(self: Projection, reached: float) -> cython.void:
    """Doubles the step while that pays: Newton's falls short on powers and exponentials."""
    length = 1.0
    while length < 64:
        further = try_step(self, 2 * length)
        if not further < 0.9 * reached:
            try_step(self, length)
            return
        length, reached = 2 * length, further


@cython.cfunc
def advance(self: Projection, before: float, caution: float, leeway: float) -> float:
    """Moves the program to a new `trial`. Returns the next caution, or INF if there is none."""
    program = self.program
    self.kkt.load(False)
    for _ in range(8):
        # Damping in proportion to the residual keeps Newton's rate (Fan and Yuan).
        if find_step(self, max(caution * min(sqrt(before), 1.0), 1e-18)):
            length = 1.0
            for halvings in range(3):
                after = try_step(self, length)
                if after < leeway * before:
                    if not halvings and 0.03 * before < after < before:
                        extend(self, after)
                    return caution * 4 if halvings or after > before else max(caution / 8, 1e-12)
                length *= 0.4
        if before < 1e-28 or program.iterations_left < 0:
            break
        caution = max(30 * caution, 1e-4)
    return INF


@cython.cfunc
def find_step(self: Projection, damping: float) -> cython.bint:
    """The damped Gauss-Newton step, on a working set that grows with what the step violates."""
    program, kkt = self.program, self.kkt
    n, bounds, base, step = program.n, program.bounds, self.base, self.step
    fill(kkt.weight, 0.0, program.total)
    fill(self.held, 0.0, n)
    fill(step, 0.0, n)
    for i in range(n, program.total):
        self.target[i] = clamp(base[i], bounds[i])
        kkt.omitted[i] = bounds[i].lo < base[i] < bounds[i].hi
        program.add_row(i, (self.target[i] - base[i]) / program.size[i] ** 2, step)
    for j in range(n):
        kkt.omitted[j] = (
            width(bounds[j]) == 0
            or (base[j] <= bounds[j].lo and step[j] < 0)
            or (base[j] >= bounds[j].hi and step[j] > 0)
        )
    for _ in range(PASSES):
        if kkt.factor(sqrt(damping), sqrt(damping)) != 0:
            return False
        fill(step, 0.0, n)
        for i in range(n, program.total):
            step[i] = self.target[i] - base[i] - program.row_times(i, self.held)
        kkt.solve(step)
        grown = False
        for j in range(n):
            if kkt.omitted[j]:
                step[j] = self.held[j]
            elif excess(base[j] + step[j], bounds[j]) != 0:
                step[j] = self.held[j] = clamp(base[j] + step[j], bounds[j]) - base[j]
                kkt.omitted[j] = grown = True
        for i in range(n, program.total):
            if kkt.omitted[i]:
                predicted = base[i] + program.row_times(i, step)
                if fabs(excess(predicted, bounds[i])) > 0:
                    self.target[i] = clamp(predicted, bounds[i])
                    kkt.omitted[i], grown = False, True
        program.work += 20 * program.total
        if not grown:
            break
    return True
