"""The augmented Lagrangian method with projected L-BFGS steps, for packings and their like.

It factors nothing, so a start costs little however many rows there are. While its penalties are
soft, the objects can pass through each other, and so settle into better optima.
"""

import cython
from cython.cimports.galbb.interval.arithmetic import (
    INF,
    Index,
    Vector,
    clamp,
    finite,
    least,
    most,
)
from cython.cimports.galbb.interval.memory import Arena
from cython.cimports.galbb.nlp.program import Program, copy, excess, fill
from cython.cimports.libc.math import fabs

# Soft penalties that harden slowly found the best points, on packings and on pools alike.
FIRST_RHO, GROWTH = cython.declare(cython.double, 0.1), cython.declare(cython.double, 1.5)
ROUNDS, STEPS = cython.declare(Index, 16), cython.declare(Index, 100)
MEMORY = cython.declare(Index, 6)
# Of the scaled rows. From here, a projection finishes the work.
ROUGHLY_FEASIBLE = cython.declare(cython.double, 1e-5)
# A round ends with a step that gains less than this share of the objective's scale.
SETTLED = cython.declare(cython.double, 1e-9)
# No variable moves by more than this share of its scale in one step.
LONGEST_STEP = cython.declare(cython.double, 0.5)
ARMIJO = cython.declare(cython.double, 1e-4)


@cython.final
@cython.cclass
class Penalties:
    def __init__(self, program: Program) -> None:
        self.program, self.arena = program, Arena()
        arena, n = self.arena, program.n
        self.multipliers, self.pulls = arena.vector(program.total), arena.vector(program.total)
        self.gradient, self.direction, self.trial = (
            arena.vector(n),
            arena.vector(n),
            arena.vector(n),
        )
        self.steps, self.turns = arena.vector(MEMORY * n), arena.vector(MEMORY * n)
        self.curvatures, self.shares = arena.vector(MEMORY), arena.vector(MEMORY)

    def run(self, x: Vector) -> cython.int:
        program = self.program
        if not (program.enter_domain(x) and program.differentiate()):
            return 0
        program.rescale()
        fill(self.multipliers, 0.0, program.total)
        self.rho = FIRST_RHO
        for _ in range(ROUNDS):
            if not minimize(self, x):
                break
            violation = 0.0
            for i in range(program.n, program.total):
                violation = most(violation, fabs(self.pulls[i] - self.multipliers[i]) / self.rho)
                self.multipliers[i] = self.pulls[i]
            if violation < ROUGHLY_FEASIBLE:
                break
            self.rho *= GROWTH
        return 0


@cython.cfunc
def minimize(method: Penalties, x: Vector) -> cython.bint:
    """Leaves `pulls` at the last x. False if the budget is spent, or a slope is not finite."""
    program, n = method.program, method.program.n
    value, method.count = merit(method, x), 0
    if not find_gradient(method):
        return False
    for _ in range(STEPS):
        program.poll()
        if program.iterations_left < 0 or program.is_unbounded():
            return False
        find_direction(method, x)
        reached = search_line(method, x, value)
        if not reached < value - SETTLED:
            merit(method, x)
            break
        slot: Index = method.count % MEMORY
        step, turn = method.steps + slot * n, method.turns + slot * n
        copy(turn, method.gradient, n)
        if not find_gradient(method):
            return False
        for j in range(n):
            step[j] = (method.trial[j] - x[j]) / program.size[j]
            turn[j] = method.gradient[j] - turn[j]
        method.curvatures[slot] = dot(step, turn, n)
        method.count = method.count + 1 if method.curvatures[slot] > 0 else 0
        copy(x, method.trial, n)
        value = reached
    return True


@cython.cfunc
@cython.exceptval(check=False)
def merit(method: Penalties, x: Vector) -> float:
    """The PHR function, but for a constant."""
    program, total = method.program, 0.0
    if not program.evaluate(x):
        return INF
    for i in range(program.n, program.total):
        shifted = program.at[i] + method.multipliers[i] / method.rho * program.size[i]
        method.pulls[i] = method.rho * excess(shifted, program.bounds[i]) / program.size[i]
        total += method.pulls[i] * method.pulls[i]
    program.work += 5 * program.total
    return program.f / program.unit + total / (2 * method.rho)


@cython.cfunc
@cython.exceptval(check=False)
def find_gradient(method: Penalties) -> cython.bint:
    program, gradient = method.program, method.gradient
    adjoints = program.derivatives.adjoints
    adjoints[program.objective] += 1 / program.unit
    for i in range(program.n, program.total):
        adjoints[program.node[i]] += method.pulls[i] / program.size[i]
    program.derivatives.pull_back(gradient)
    for j in range(program.n):
        gradient[j] *= program.size[j]
    program.work += 3 * program.total + 6 * MEMORY * program.n
    return finite(dot(gradient, gradient, program.n))


@cython.cfunc
@cython.exceptval(check=False)
def find_direction(method: Penalties, x: Vector) -> cython.void:
    """The two loops of Nocedal, for the variables that do not press on a bound."""
    n, d = method.program.n, method.direction
    for j in range(n):
        d[j] = 0.0 if is_held(method, x, j) else -method.gradient[j]
    oldest: Index = max(method.count - MEMORY, 0)
    for at in range(method.count - 1, oldest - 1, -1):
        slot: Index = at % MEMORY
        method.shares[slot] = dot(method.steps + slot * n, d, n) / method.curvatures[slot]
        add_multiple(d, -method.shares[slot], method.turns + slot * n, n)
    scale = 1 / method.rho
    if method.count:
        slot = (method.count - 1) % MEMORY
        scale = method.curvatures[slot] / dot(method.turns + slot * n, method.turns + slot * n, n)
    for j in range(n):
        d[j] *= scale
    for at in range(oldest, method.count):
        slot = at % MEMORY
        share = dot(method.turns + slot * n, d, n) / method.curvatures[slot]
        add_multiple(d, method.shares[slot] - share, method.steps + slot * n, n)
    for j in range(n):
        d[j] = 0.0 if is_held(method, x, j) else d[j]


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def is_held(method: Penalties, x: Vector, j: Index) -> cython.bint:
    ends = method.program.bounds[j]
    return x[j] <= ends.lo if method.gradient[j] > 0 else x[j] >= ends.hi


@cython.cfunc
@cython.exceptval(check=False)
def search_line(method: Penalties, x: Vector, value: float) -> float:
    """Backtracks along the projected direction. Returns the merit of `trial`."""
    program, longest = method.program, 1e-300
    for j in range(program.n):
        longest = most(longest, fabs(method.direction[j]))
    length = least(1.0, LONGEST_STEP / longest)
    for _ in range(12):
        slope = 0.0
        for j in range(program.n):
            move = length * method.direction[j] * program.size[j]
            method.trial[j] = clamp(x[j] + move, program.bounds[j])
            slope += method.gradient[j] * (method.trial[j] - x[j]) / program.size[j]
        if slope < 0 and (reached := merit(method, method.trial)) <= value + ARMIJO * slope:
            return reached
        length *= 0.3
    return INF


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def dot(a: Vector, b: Vector, n: Index) -> float:
    total = 0.0
    for j in range(n):
        total += a[j] * b[j]
    return total


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def add_multiple(target: Vector, weight: float, source: Vector, n: Index) -> cython.void:
    for j in range(n):
        target[j] += weight * source[j]
