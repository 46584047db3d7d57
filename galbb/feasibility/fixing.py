"""A model with its integer variables at given values, folded into it in exact arithmetic.

In x + M z <= M with z = 1, the M cancels. So neither rounding nor a tolerance grows with it.
"""

import math
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from galbb.feasibility.witness import ROUNDING
from galbb.model import exact
from galbb.model.dag import CONST, DIV, MUL, POWER, SUM, Dag
from galbb.model.exact import Real
from galbb.model.problem import Problem


class Fixed(NamedTuple):
    problem: Problem  # continuous, with the model's variables and rows in their places
    shifts: list[float]  # what has been taken off each row and its sides


class Fixing:
    def __init__(self, problem: Problem) -> None:
        self.problem, dag = problem, problem.dag
        self.touched: list[int] = []  # the nodes that depend on an integer
        self.continuous = set(range(problem.n)) - problem.integers  # those that depend on another
        seen = set(problem.integers)
        for k in dag.reachable([problem.objective, *problem.rows]):
            if not self.continuous.isdisjoint(dag.args[k]):
                self.continuous.add(k)
            if not seen.isdisjoint(dag.args[k]):
                seen.add(k)
                self.touched.append(k)

    def at(self, x: list[float]) -> Fixed:
        """x has whole values, within their bounds, for the integers."""
        model, dag = self.problem, self.problem.dag.copy()
        copies = {j: dag.const(x[j]) for j in model.integers}
        for k in self.touched:
            copies[k] = _folded(dag, k, [copies.get(a, a) for a in dag.args[k]])
        fixed = replace(
            model,
            dag=dag,
            lower=[x[j] if j in copies else end for j, end in enumerate(model.lower)],
            upper=[x[j] if j in copies else end for j, end in enumerate(model.upper)],
            objective=copies.get(model.objective, model.objective),
            rows=[copies.get(k, k) for k in model.rows],
            row_lower=list(model.row_lower),
            row_upper=list(model.row_upper),
            integers=frozenset(),
        )
        shifts = [0.0] * model.m
        for i, k in enumerate(model.rows):
            if k in copies:
                shifts[i] = _cancel_side(fixed, i)
                _take_as_bound(fixed, i)
        return Fixed(fixed, shifts)


def coarse_rows(problem: Problem, feas_tol: float) -> list[int]:
    """The rows of integers alone whose data may have been rounded by more than is forgiven."""
    if not problem.integers:
        return []

    def is_coarse(value: Real) -> bool:
        size = abs(exact.nearest(value))
        return feas_tol < ROUNDING * size < math.inf and not _is_as_typed(size)

    dag = problem.dag.copy(polls=False)  # the run is over, and its limits may be spent
    continuous, coarse = Fixing(replace(problem, dag=dag)).continuous, set[int]()
    for k in dag.reachable(problem.rows):
        data = dag.data[k] if dag.op[k] is SUM else [dag.data[k]] if dag.op[k] is CONST else []
        if any(map(is_coarse, data)) or not coarse.isdisjoint(dag.args[k]):
            coarse.add(k)
    rows = zip(problem.rows, problem.row_lower, problem.row_upper, strict=True)
    return [
        i
        for i, (k, *sides) in enumerate(rows)
        if k not in continuous and (k in coarse or any(map(is_coarse, sides)))
    ]


def _is_as_typed(size: float) -> bool:
    """Whether 15 digits state it exactly, as they do a big M. Then it is as it was meant."""
    return size.is_integer() and Fraction(f"{size:.15g}") == size


def _folded(dag: Dag, k: int, args: list[int]) -> int:
    op, data, ops, values = dag.op[k], dag.data[k], dag.op, dag.data
    if op is SUM:
        total, terms, weights = data[0], [], []
        for a, weight in zip(args, data[1:], strict=True):
            if ops[a] is not CONST or exact.is_unwieldy(total):
                terms.append(a)
                weights.append(weight)
            elif values[a]:
                total = exact.add(total, exact.mul(weight, values[a]))
        return dag.sum(terms, weights, total)
    u, v = values[args[0]], values[args[-1]]
    is_known = ops[args[0]] is CONST and ops[args[-1]] is CONST
    value: Real | None = None
    if is_known and op is MUL:
        value = u and v and exact.mul(u, v)
    elif is_known and op is DIV and v:
        value = exact.div(u, v)
    elif is_known and op is POWER and u and exact.is_integer(data):
        value = exact.power(u, int(data))
    if value is not None and not exact.is_unwieldy(value):
        return dag.const(value)
    if op is MUL and CONST in (ops[args[0]], ops[args[1]]):
        return dag.mul(*args)
    return dag.node(op, tuple(args), data)


def _cancel_side(problem: Problem, i: int) -> float:
    """Takes row i's nearer side off its constant, unless the other side would then be inexact."""
    dag, k = problem.dag, problem.rows[i]
    if dag.op[k] not in (CONST, SUM):
        return 0.0
    constant, *weights = dag.data[k] if dag.op[k] is SUM else [dag.data[k]]
    sides = problem.row_lower[i], problem.row_upper[i]
    near = min(sides, key=lambda side: abs(side - exact.nearest(constant)))
    if not abs(exact.nearest(constant) - near) < abs(exact.nearest(constant)):
        return 0.0  # a larger constant would only add to the rounding that the row is allowed
    lower, upper = [exact.add(side, -near) if math.isfinite(side) else side for side in sides]
    if not (isinstance(lower, float) and isinstance(upper, float)):
        return 0.0
    problem.rows[i] = dag.sum(dag.args[k], weights, exact.add(constant, -near))
    problem.row_lower[i], problem.row_upper[i] = lower, upper
    return near


def _take_as_bound(problem: Problem, i: int) -> None:
    """A row that is left with one variable bounds it, so that what is switched off is exactly 0."""
    dag, k = problem.dag, problem.rows[i]
    if dag.op[k] is SUM and len(dag.args[k]) == 1 and dag.data[k][1]:
        j, (constant, weight) = dag.args[k][0], dag.data[k]
    else:
        j, constant, weight = k, 0.0, 1.0
    if j >= dag.n:
        return
    for side, is_upper in ((problem.row_lower[i], weight < 0), (problem.row_upper[i], weight > 0)):
        if math.isfinite(side):
            end = exact.div(exact.add(side, -constant), weight)
            if isinstance(end, float) and problem.lower[j] <= end <= problem.upper[j]:
                (problem.upper if is_upper else problem.lower)[j] = end + 0.0
