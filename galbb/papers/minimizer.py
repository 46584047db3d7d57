"""Minimizes S, or its underestimator, locally over a box and the linear rows.

The local solver gets a smooth form that stays well conditioned as rho grows: a penalized row is
moved by a free r, at the price y r + rho r^2 / 2. The numbers that define the q_i are further
variables, which each box fixes.
"""

import math

import cython
from cython.cimports.galbb.interval.arithmetic import (
    Index,
    Intervals,
    Vector,
    clamp,
    entire,
    midpoint,
    point,
)
from cython.cimports.galbb.interval.memory import Arena
from cython.cimports.galbb.nlp.solver import LocalSolver
from cython.cimports.galbb.papers.penalized import ShiftedLagrangian
from cython.cimports.galbb.tape.tape import Tape
from cython.cimports.libc.math import sqrt

from galbb.model.dag import POWER, Dag, Op
from galbb.papers.extension import extended

ITERATIONS = cython.declare(Index, 200)


def perturbation(dag: Dag, j: int, first: int, pieces: int) -> list:
    """The terms of -q_j: a slope from the lower end, and a parabola from the start of each piece.

    The parameters from `first` on are that slope, and then each piece's start and weight.
    """
    terms = []
    for k in range(pieces):
        t = dag.sum([j, first + 2 * k + 1], [1.0, -1.0])
        if k == 0:
            terms.append(dag.mul(first, t))
        else:
            t = dag.node(Op.MAX, (t, dag.const(0.0)))
        terms.append(dag.mul(first + 2 * k + 2, dag.node(POWER, (t,), 2.0)))
    return terms


@cython.final
@cython.cclass
class Minimizer:
    """For the multipliers that `function` has when this is made."""

    def __init__(self, function: ShiftedLagrangian, is_convex: bool, tolerance: float) -> None:
        problem, n, count = function.system.problem, function.n, function.penalized_count
        self.function, self.first_parameter = function, n + count
        self.stride = 2 * function.pieces + 1 if is_convex else 0
        extra = count + self.stride * function.count
        dag, (objective, *rows) = extended(problem.dag, [problem.objective, *problem.rows], extra)
        terms, weights = [objective], [1.0]
        unit = 1 / math.sqrt(function.rho)  # of r
        for at in range(count):
            i = function.penalized[at]
            rows[i] = dag.sum([rows[i], n + at], [1.0, -unit])
            terms += [n + at, dag.node(POWER, (n + at,), 2.0)]
            weights += [function.multipliers[i] * unit, 0.5]
        if is_convex:
            for c in range(function.count):
                first = self.first_parameter + c * self.stride
                terms += perturbation(dag, function.candidates[c], first, function.pieces)
        objective = dag.sum(terms, weights + [1.0] * (len(terms) - len(weights)))
        tape = Tape(dag, [objective, *rows])
        self.solver = LocalSolver(
            tape,
            tape.position[objective],
            [tape.position[k] for k in rows],
            list(zip(problem.row_lower, problem.row_upper, strict=True)),
            tolerance,
            function.limits,
        )
        self.arena = Arena()
        self.point, self.box = self.arena.vector(dag.n), self.arena.intervals(dag.n)

    def minimize(self, x: Vector, box: Intervals) -> cython.bint:
        """Replaces the start x. True if it then satisfies the linear rows."""
        function = self.function
        for j in range(function.n):
            self.box[j], self.point[j] = box[j], clamp(x[j], box[j])
        function.at(self.point)
        for at in range(function.penalized_count):
            i = function.penalized[at]
            step = midpoint(function.weight(i)) - function.multipliers[i]
            self.box[function.n + at], self.point[function.n + at] = (
                entire(),
                step / sqrt(function.rho),
            )
        if self.stride:
            for c in range(function.count):
                fix_parameters(self, c)
        before = self.solver.work
        is_feasible = self.solver.solve(self.point, self.box, ITERATIONS, False)
        function.work += self.solver.work - before + 2000
        for j in range(function.n):
            x[j] = clamp(self.point[j], box[j])
        return is_feasible


@cython.cfunc
@cython.exceptval(check=False)
def fix_parameters(self: Minimizer, c: Index) -> cython.void:
    function = self.function
    j = function.candidates[c]
    p, parameters = function.place[j], self.box + self.first_parameter + c * self.stride
    for k in range(self.stride):
        parameters[k] = point(0.0)
    if p >= 0:
        alpha, s = function.alpha + p * function.pieces, midpoint(function.spacing(p))
        parameters[0] = point(-alpha[0] * s - midpoint(function.beta[p * function.pieces]))
        for k in range(function.pieces):
            parameters[2 * k + 1] = point(function.box[j].lo + k * s)
            parameters[2 * k + 2] = point(alpha[k] - (alpha[k - 1] if k else 0.0))
