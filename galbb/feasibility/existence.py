"""Proofs that an exactly feasible point lies beside a nearly feasible one."""

import math
from fractions import Fraction

from galbb.feasibility.krawczyk import solution_box
from galbb.feasibility.redundancy import implied_values
from galbb.feasibility.witness import Examiner
from galbb.model import exact
from galbb.model.dag import Op
from galbb.model.precise import RATIONAL, precise_ranges
from galbb.result import Existence

# A short fraction has at most this denominator, and stands for the doubles this close to it.
MAX_DENOMINATOR = 10_000
CLOSE = 1e-7


def by_newton(examiner: Examiner) -> Existence | None:
    """At the point last polished. Krawczyk's test serves the rows that have a pivot. Every other
    row must hold on the whole box, or follow from those exactly."""
    problem, tape = examiner.problem, examiner.tape
    box = solution_box(examiner.active)
    if box is None:
        return None
    (objective, *rows), is_defined = examiner.over(box)
    if not (is_defined and math.isfinite(objective[0] + objective[1])):
        return None
    targets = examiner.active.pivots()
    doubtful = [i for i, v in enumerate(examiner.violations(rows)) if v and i not in targets]
    if any(
        rows[i][0] > problem.row_upper[i] or rows[i][1] < problem.row_lower[i] for i in doubtful
    ):
        return None
    values = dict(targets)
    if doubtful:
        ranges = zip(tape.nodes, tape.ranges(box)[0], strict=True)
        fixed = {k: lo for k, (lo, hi) in ranges if lo == hi}
        implied = implied_values(problem, fixed, targets, doubtful)
        if implied is None:
            return None
        values |= implied
    holds = all([problem.row_lower[i] <= v <= problem.row_upper[i] for i, v in values.items()])
    pairs = zip(targets.items(), examiner.active.pivot_variables(), strict=True)
    pivots = [(i, j, v) for (i, v), j in pairs]
    return Existence(box, objective, pivots) if holds else None


def by_fractions(examiner: Examiner, x: list[float], units: list[float]) -> Existence | None:
    """Tries the short fractions next to x, such as (3/5, 4/5), in exact arithmetic."""
    problem, dag = examiner.problem, examiner.problem.dag
    exact_ops = {Op.VAR, Op.CONST, Op.SUM, Op.POWER, Op.SQRT, Op.ABS, *RATIONAL}
    if not exact_ops.issuperset([dag.op[k] for k in examiner.tape.nodes]):
        return None
    point: list[exact.Real] = []
    for v, unit, lo, hi in dag.polled(zip(x, units, problem.lower, problem.upper, strict=True)):
        step = Fraction(2) ** round(math.log2(unit))
        short = (Fraction(v) / step).limit_denominator(MAX_DENOMINATOR) * step
        is_close = abs(short - Fraction(v)) <= CLOSE * max(abs(v), unit) and lo <= short <= hi
        point.append(exact.demote(short) if is_close and v not in (lo, hi) else v)
    box = [exact.enclose(q) for q in point]
    rows = zip(examiner.over(box)[0][1:], problem.row_lower, problem.row_upper, strict=True)
    if point == x or any(lo > top or hi < bottom for (lo, hi), bottom, top in rows):
        return None
    ranges = precise_ranges(dag, examiner.roots, point, dag.poll)
    if ranges is None or any(examiner.violations(ranges[1:])) or math.isinf(sum(ranges[0])):
        return None
    return Existence(box, ranges[0], (), point)
