"""Fixes the level of variables that can shift together for ever, as angles with no reference do.

Along such a direction of recession the objective and all nonlinear terms stay as they are, and
bounds and rows only gain slack. No LP bound survives its rounding errors, and no split ends it. So
each point is moved until one of the variables is 0. The bounds and rows that this may break give
way, and a point that is found is moved back until they hold.
"""

import math
from copy import copy
from dataclasses import replace
from typing import NamedTuple

from galbb.model import exact
from galbb.model.dag import SUM
from galbb.model.evaluate import evaluate
from galbb.model.exact import Real
from galbb.model.problem import Problem
from galbb.model.scaling import VAST, Scaling
from galbb.presolve.recession import Direction, Recession

# Two limits of a step that cross by this share do so by more than rounding.
OVERSTRETCHED = 1e-6
# The bounds that give way to one direction can open up another.
ROUNDS = 5


class Level(NamedTuple):
    """In the model's units. A step along the direction mends every bound and row but vast ones."""

    pivot: int  # the variable that is fixed at its origin
    direction: dict[int, float]
    rates: dict[int, float]  # of the rows that change
    is_rounded: bool  # the model changes along it, by no more than its data's rounding


def fix_levels(problem: Problem, scaling: Scaling) -> tuple[Problem, list[Level]]:
    """For a simplified problem in these units."""
    # `galbb.solver.linear` settles an LP as it is. With integers it bounds boxes on the model as
    # written, which is sound only if each point of a box can be moved back.
    is_linear = max(problem.dag.op, default=SUM) <= SUM
    if is_linear and problem.is_continuous:
        return problem, []
    vast = math.inf if is_linear else VAST
    directions: list[Direction] = []
    for _ in range(ROUNDS):
        if not (found := list(Recession(problem, scaling, vast).directions())):
            break
        ends = ("lower", "upper", "row_lower", "row_upper", "start")
        problem = replace(problem, **{name: copy(getattr(problem, name)) for name in ends})
        for direction in found:
            _fix(problem, direction)
        directions += found
    sizes = scaling.sizes
    return problem, [
        Level(
            pivot,
            {j: exact.nearest(step) * sizes[j] for j, step in steps.items()},
            {i: exact.nearest(rate) * 2.0 ** scaling.rows[i] for i, rate in rates.items()},
            is_rounded,
        )
        for pivot, steps, rates, is_rounded in directions
    ]


def moved_back(model: Problem, levels: list[Level], x: list[float]) -> list[float] | None:
    """The nearest point along the directions that meets the model's bounds and rows.

    None if it spans more than vast bounds allow, which the widened ones do not rule out.
    """
    # A bound or a row is mended by the first level that it gave way to, which moves last.
    shifting = {j: level for level in reversed(levels) for j in level.direction}
    changing = {i: level for level in reversed(levels) for i in level.rates}
    ends = enumerate(zip(x, model.lower, model.upper, strict=True))
    x = [v if j in shifting else min(max(v, lo), hi) for j, (v, lo, hi) in ends]
    values = evaluate(model.dag, x) if changing else []
    rows = {i: values[model.rows[i]] for i in changing}
    for level in reversed(levels):
        direction, rates = level.direction, level.rates
        limits = [
            (x[j], c, model.lower[j], model.upper[j])
            for j, c in direction.items()
            if shifting[j] is level
        ]
        limits += [
            (rows[i], c, model.row_lower[i], model.row_upper[i])
            for i, c in rates.items()
            if changing[i] is level
        ]
        spans = [sorted([(lo - v) / c, (hi - v) / c]) for v, c, lo, hi in limits]
        spans.append([-math.inf, math.inf])
        least, most = max([lo for lo, _ in spans]), min([hi for _, hi in spans])
        if least - most > OVERSTRETCHED * abs(least):
            return None
        step = min(max(0.0, least), most)
        for j, c in direction.items():
            x[j] += step * c
        for i, c in rates.items():
            rows[i] += step * c
    return x


def levelled(levels: list[Level], scaling: Scaling, x: list[float]) -> list[float]:
    """The model's point x, moved until each pivot is at its origin."""
    x = list(x)
    for pivot, direction, _, _ in levels:
        step = (x[pivot] - scaling.zeros[pivot]) / direction[pivot]
        for j, c in direction.items():
            x[j] -= step * c
    return x


def _fix(problem: Problem, direction: Direction) -> None:
    """Widens each range by as much as the move can change it."""
    pivot, steps, rates, _ = direction
    span, start = (problem.lower[pivot], problem.upper[pivot]), problem.start.get(pivot, 0.0)
    for lower, upper, changes in (
        (problem.lower, problem.upper, steps),
        (problem.row_lower, problem.row_upper, rates),
    ):
        for at, change in changes.items():
            share = exact.div(-change, steps[pivot])
            low, high = span if share > 0 else span[::-1]
            lower[at], upper[at] = _end(lower[at], share, low, 0), _end(upper[at], share, high, 1)
    problem.lower[pivot] = problem.upper[pivot] = 0.0
    for j in steps.keys() & problem.start.keys():
        problem.start[j] -= start * exact.nearest(exact.div(steps[j], steps[pivot]))


def _end(end: float, share: Real, level: float, side: int) -> float:
    if math.isinf(end) or math.isinf(level):
        return math.inf if side else -math.inf
    return exact.enclose(exact.add(end, exact.mul(share, level)))[side]
