"""The nonlinear program as the local methods see it: a current point, scales and a budget."""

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
    width,
)
from cython.cimports.galbb.interval.memory import Arena
from cython.cimports.galbb.nlp.derivatives import Derivatives
from cython.cimports.galbb.nlp.program import copy, excess, fill
from cython.cimports.galbb.nlp.rules import well_inside
from cython.cimports.galbb.tape.tape import Tape
from cython.cimports.libc.math import fabs

from galbb.runtime.limits import Limits

UNBOUNDED = cython.declare(cython.double, -1e21)
# A row counts as met within this share of its size, however large the row is.
ROUNDING = cython.declare(cython.double, 1e-14)
POLL_WORK = cython.declare(cython.double, 2e6)
DOMAIN_ROUNDS = cython.declare(Index, 30)


@cython.final
@cython.cclass
class Program:
    """Remembers the best point it has evaluated: feasible with the least f, else least violated."""

    def __init__(
        self,
        tape: Tape,
        objective: int,
        rows: Sequence[int],
        sides: Sequence[tuple[float, float]],
        tolerance: float,
        limits: Limits,
    ) -> None:
        self.arena = arena = Arena()
        self.derivatives = Derivatives(tape, [objective, *rows])
        self.limits, self.tolerance, self.objective = limits, tolerance, objective
        self.n, self.m, self.floor = tape.n, len(rows), UNBOUNDED
        self.total, self.budget = self.n + self.m, INF
        self.node = arena.indices_of([*range(self.n), *rows])
        self.bounds = arena.intervals_of([*[(0.0, 0.0)] * self.n, *sides])
        self.at, self.size = arena.vector(self.total), arena.vector(self.total)
        self.gradient, self.best = arena.vector(self.n), arena.vector(self.n)

    def begin(self, box: Intervals, max_iterations: Index) -> cython.void:
        for j in range(self.n):
            self.bounds[j] = box[j]
        self.iterations_left, self.deadline = max_iterations, self.work + self.budget
        self.best_f = self.best_violation = INF
        self.unit = 1.0
        fill(self.size + self.n, 0.0, self.m)

    def poll(self) -> cython.void:
        """Ends the budget if its work is spent, or the run has reached a limit."""
        self.work += self.derivatives.work
        self.derivatives.work = 0.0
        if self.work >= self.next_poll:
            if self.limits.reached() or self.work > self.deadline:
                self.iterations_left = -1
            else:
                self.next_poll = self.work + POLL_WORK

    def proceed(self) -> cython.bint:
        """Takes one iteration from the budget, if there is one."""
        self.work += 100 + 30 * self.total
        self.iterations_left -= 1
        self.poll()
        return self.iterations_left >= 0 and self.derivatives.order > 0 and not self.is_unbounded()

    def is_unbounded(self) -> cython.bint:
        return self.best_f < self.floor and self.best_violation <= self.tolerance

    def evaluate(self, x: Vector) -> cython.bint:
        """Moves to x, which is in the box. False if a function is undefined there."""
        self.derivatives.evaluate(x)
        values = self.derivatives.values
        copy(self.at, x, self.n)
        self.f = values[self.objective]
        defined = finite(self.f)
        violation = 0.0
        for i in range(self.n, self.total):
            self.at[i] = values[self.node[i]]
            defined &= finite(self.at[i])
            miss = fabs(excess(self.at[i], self.bounds[i]))
            if self.tolerance < miss < ROUNDING * self.size[i]:
                miss = self.tolerance
            violation = max(violation, miss)
        self.work += 10 + 4 * self.total
        self.violation = violation if defined else INF
        if self.best_violation > self.tolerance:
            better = self.violation < self.best_violation
        else:
            better = self.violation <= self.tolerance and self.f < self.best_f
        if better and self.derivatives.radius == 0:
            copy(self.best, x, self.n)
            self.best_f, self.best_violation = self.f, violation
        return defined

    def differentiate(self) -> cython.bint:
        """False if a derivative overflows."""
        d = self.derivatives
        d.differentiate()
        fill(self.gradient, 0.0, self.n)
        total = 0.0
        for p in range(d.start[self.objective], d.start[self.objective + 1]):
            self.gradient[d.column[p]] = d.gradient[p]
            total += d.gradient[p]
        return finite(total)

    def curve(self, y: Vector) -> cython.void:
        """The Hessian of the Lagrangian, with row i's multiplier in y[i], from i = n."""
        adjoints = self.derivatives.adjoints
        adjoints[self.objective] += 1.0
        for i in range(self.n, self.total):
            adjoints[self.node[i]] += y[i]
        self.derivatives.curve()

    def rescale(self) -> cython.void:
        """A variable's scale is its magnitude; a function's is what such a move changes it by."""
        d = self.derivatives
        unit = 0.0
        for j in range(self.n):
            self.size[j] = min(max(fabs(self.at[j]), 1.0), width(self.bounds[j]))
            unit = max(unit, fabs(self.gradient[j]) * self.size[j])
        self.unit = max(unit, 1e-3)
        for i in range(self.n, self.total):
            size = 0.0
            for p in range(d.start[self.node[i]], d.start[self.node[i] + 1]):
                size = max(size, fabs(d.gradient[p]) * self.size[d.column[p]])
            self.size[i] = max(size, 1e-6)
        for j in range(self.n):
            self.size[j] = max(self.size[j], 1e-100)

    def row_times(self, i: Index, x: Vector) -> float:
        """The product of row i's gradient with x."""
        d = self.derivatives
        total = 0.0
        for p in range(d.start[self.node[i]], d.start[self.node[i] + 1]):
            total += d.gradient[p] * x[d.column[p]]
        return total

    def add_row(self, i: Index, weight: float, out: Vector) -> cython.void:
        """Adds a multiple of row i's gradient to `out`."""
        d = self.derivatives
        if weight != 0:
            for p in range(d.start[self.node[i]], d.start[self.node[i] + 1]):
                out[d.column[p]] += weight * d.gradient[p]

    def enter_domain(self, x: Vector) -> cython.bint:
        """Evaluates at x, moved if need be to where every function is defined."""
        d = self.derivatives
        tape, values = d.tape, d.values
        for _ in range(DOMAIN_ROUNDS):
            if self.evaluate(x):
                return True
            d.differentiate()
            for at in range(d.curved_count):
                k = d.curved[at]
                if finite(values[k]) or tape.op[k] == c.SUM:
                    continue
                left, right = tape.arg[tape.first[k]], tape.arg[tape.first[k + 1] - 1]
                if finite(values[left]) and finite(values[right]):
                    a = right if tape.op[k] == c.DIV else left
                    move_node(self, a, well_inside(tape.op[k], values[a]), x)
        return self.evaluate(x)


@cython.cfunc
@cython.exceptval(check=False)
def move_node(self: Program, k: Index, target: float, x: Vector) -> cython.void:
    """Projects x on the linearization of `node k = target`, taken at the point last evaluated."""
    d = self.derivatives
    missing = target - d.values[k]
    norm = 0.0
    for p in range(d.start[k], d.start[k + 1]):
        j = d.column[p]
        missing -= d.gradient[p] * (x[j] - self.at[j])
    if not missing * (target - d.values[k]) > 0:
        return
    for p in range(d.start[k], d.start[k + 1]):
        j = d.column[p]
        if x[j] != (self.bounds[j].hi if d.gradient[p] * missing > 0 else self.bounds[j].lo):
            norm += d.gradient[p] * d.gradient[p]
    for p in range(d.start[k], d.start[k + 1]):
        j = d.column[p]
        move = missing * d.gradient[p] / norm
        if not finite(move):  # a stationary point: any small move will do, if not all alike
            move = (0.01 + 0.01 * (j % 7)) * (1 if x[j] < self.bounds[j].hi else -1)
        x[j] = clamp(x[j] + move, self.bounds[j])
