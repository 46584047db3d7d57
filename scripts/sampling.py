"""Feasible points of a model by dense sampling, found without any of the solver's kernels."""

import math
from collections.abc import Sequence
from itertools import product

import numpy as np

from galbb.model import exact
from galbb.model.dag import Dag, Op
from galbb.model.precise import precise_ranges
from galbb.model.problem import Problem

SAMPLES = 400
# Up to so many values of the integers are enumerated, each with so many draws of the others.
MAX_ASSIGNMENTS, DRAWS = 2048, 4
# An equality that was planted in floating point holds to about this, relative to its side.
ROUNDING = 1e-14

FUNCTIONS = {
    Op.MUL: np.multiply,
    Op.DIV: np.divide,
    Op.POW: np.power,
    Op.MIN: np.minimum,
    Op.MAX: np.maximum,
    Op.LT: np.less,
    Op.LE: np.less_equal,
    Op.EQ: np.equal,
    Op.ATAN2: lambda y, x: np.arctan2(y + 0.0, x + 0.0),
    Op.XLOGX: lambda u: np.where(u == 0, 0.0, u * np.log(u)),
}


def values_at(dag: Dag, roots: Sequence[int], points: np.ndarray) -> np.ndarray:
    """A row of values for each root, given one for each variable. NaN where undefined."""
    values = dict(enumerate(points))
    blank = np.zeros(points.shape[1])
    with np.errstate(all="ignore"):
        for k in dag.reachable(roots):
            op, data, args = dag.op[k], dag.data[k], [values[a] for a in dag.args[k]]
            if op is Op.VAR:
                continue
            if op in (Op.CONST, Op.SUM):
                offset, *weights = map(exact.nearest, data if args else [data])
                y = sum(map(np.multiply, weights, args), blank + offset)
            elif op is Op.IF:
                y = np.where(args[0] != 0, args[1], args[2]) + 0 * args[0]
            elif op is Op.POWER:
                y = np.power(args[0], exact.nearest(data)) + 0 * args[0]
            else:
                name = op.name.lower()
                function = (
                    FUNCTIONS.get(op) or getattr(np, name, None) or getattr(np, "arc" + name[1:])
                )
                y = function(*args) + 0 * args[0] + 0 * args[-1]
            values[k] = y + 0 * y  # an infinity becomes NaN
    return np.array([values[k] for k in roots])


def sample(problem: Problem, near: Sequence[float], seed: int, count: int = SAMPLES) -> np.ndarray:
    """Points all over the box, on its faces, at round numbers, far out, and round `near`."""
    rng = np.random.default_rng(seed)
    lo, hi, centre = [np.array(v, float)[:, None] for v in (problem.lower, problem.upper, near)]
    shape = (problem.n, count)
    left, right = np.maximum(lo, centre - 12), np.minimum(hi, centre + 12)
    spread = left + (right - left) * rng.uniform(-0.05, 1.05, shape)
    nearby = centre + rng.normal(size=shape) * 10 ** rng.uniform(-4, 5, shape)
    kinds = [spread, spread, spread, np.round(2 * spread) / 2, nearby, centre]
    points = np.choose(rng.integers(len(kinds), size=shape), kinds)
    points[:, :1] = centre
    points = np.clip(points, lo, hi) + 0.0
    return with_whole_values(problem, points, rng) if problem.integers else points


def assignments(problem: Problem, most: int) -> list[tuple[int, ...]] | None:
    """All values of the sorted integers together; None if there are more than `most`."""
    whole = problem.rounded()
    ends = [(whole.lower[j], whole.upper[j]) for j in sorted(problem.integers)]
    if not math.prod([max(hi - lo + 1, 0) for lo, hi in ends]) <= most or any(
        math.isinf(hi - lo) for lo, hi in ends
    ):
        return None
    if any(lo > hi for lo, hi in ends):
        return []
    return list(product(*[range(int(lo), int(hi) + 1) for lo, hi in ends]))


def with_whole_values(problem: Problem, points: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """The points rounded, and then some with each of the integers' values, if those are few."""
    integers, whole = sorted(problem.integers), problem.rounded()
    points[integers] = np.round(points[integers]) + 0.0
    lo, hi = np.array(whole.lower)[:, None], np.array(whole.upper)[:, None]
    if every := assignments(problem, MAX_ASSIGNMENTS):
        repeats = 1 if len(integers) == problem.n else DRAWS
        more = points[:, rng.integers(points.shape[1], size=repeats * len(every))]
        more = np.clip(np.where(rng.random(more.shape) < 0.4, 0.0, more), lo, hi)  # switched off
        more[integers] = np.tile(np.array(every, float).T, repeats)
        points = np.hstack([points, more])
    return points[:, ((lo <= points) & (points <= hi)).all(axis=0)]


def feasible_samples(problem: Problem, near: Sequence[float], seed: int) -> list[tuple]:
    """(x, objective) of the samples that look feasible, best first. A maximum is negated."""
    points = sample(problem, near, seed)
    objective, *rows = values_at(problem.dag, [problem.objective, *problem.rows], points)
    objective = -objective if problem.maximize else objective
    is_feasible = np.isfinite(objective)
    for row, lo, hi in zip(rows, problem.row_lower, problem.row_upper, strict=True):
        is_feasible &= (row >= lo - _slack(lo, hi)) & (row <= hi + _slack(lo, hi))
    found = dict(
        zip(
            map(tuple, points.T[is_feasible].tolist()), objective[is_feasible].tolist(), strict=True
        )
    )
    return sorted(found.items(), key=lambda item: item[1])


def _slack(lo: float, hi: float) -> float:
    return min(ROUNDING * (1 + abs(lo)), 1e-10) if lo == hi else 0.0


def true_objective(
    problem: Problem, x: Sequence[float], slack: float | None = None
) -> float | None:
    """A float just above the objective (negated for a maximum), if x is proven feasible.

    Rows may be off by `slack`; by default, equalities by their rounding. The value then allows for
    the move that would mend them.
    """
    ranges = precise_ranges(problem.dag, [problem.objective, *problem.rows], x)
    if ranges is None or not all(math.isfinite(lo + hi) for lo, hi in ranges):
        return None
    value = -ranges[0][0] if problem.maximize else ranges[0][1]
    miss = 0.0
    for (lo, hi), bottom, top in zip(ranges[1:], problem.row_lower, problem.row_upper, strict=True):
        miss = max(miss, bottom - lo, hi - top)
        if max(bottom - lo, hi - top) > (_slack(bottom, top) if slack is None else slack):
            return None
    return value + 1e-7 * (1 + abs(value)) if miss else value
