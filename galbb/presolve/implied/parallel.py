"""Sums inside nonlinear terms that a row bounds."""

import math
from collections.abc import Iterator

from galbb.model import exact
from galbb.model.dag import DIV, MUL, POWER, SUM, Dag
from galbb.model.problem import Problem
from galbb.presolve.implied.row import MAX_TERMS, Row
from galbb.symbolic.curvature import Range


def parallel_rows(problem: Problem, nodes: list[int], ranges: Range) -> Iterator[Row]:
    """A row's sides, carried over to each inner sum that is a multiple of it plus a constant."""
    dag = problem.dag
    operands = {a for k in nodes if dag.op[k] is not SUM for a in dag.args[k]}
    # Propagation does as much for a sum of one term.
    yield from _carried(problem, {k for k in operands if len(dag.args[k]) > 1})
    yield from [row for row in sign_rows(problem, nodes) if len(dag.args[row[0]]) == 1]


def sign_rows(problem: Problem, nodes: list[int]) -> list[Row]:
    """The carried sides that give a factor or a denominator its sign, as x >= 1 does in 1/(x - 1).

    Propagation from the widened row would leave the sign open.
    """
    dag = problem.dag
    factors = {a for k in nodes if _takes_signs(dag, k) for a in dag.args[k]}
    return [row for row in _carried(problem, factors) if 0.0 in row[1:]]


def _takes_signs(dag: Dag, k: int) -> bool:
    return dag.op[k] in (MUL, DIV) or (dag.op[k] is POWER and dag.data[k] % 2 == 1)


def _carried(problem: Problem, inner: set[int]) -> Iterator[Row]:
    dag = problem.dag
    sums: dict[tuple[int, ...], list[int]] = {}
    for k in sorted([k for k in inner if dag.op[k] is SUM]):
        sums.setdefault(dag.args[k], []).append(k)
    for node, lo, hi in zip(problem.rows, problem.row_lower, problem.row_upper, strict=True):
        is_sum = dag.op[node] is SUM
        args, data = (dag.args[node], dag.data[node]) if is_sum else ((node,), (0.0, 1.0))
        for k in sums.get(args, [])[:MAX_TERMS]:
            (offset, *weights), (shift, *scaled) = data, dag.data[k]
            if k == node or not all(weights):
                continue
            ratio = exact.div(scaled[0], weights[0])
            if ratio and all(
                exact.mul(ratio, c) == d for c, d in zip(weights, scaled, strict=True)
            ):
                ends = [
                    exact.enclose(exact.add(exact.mul(ratio, exact.add(side, -offset)), shift))
                    if math.isfinite(side)
                    else (side if ratio > 0 else -side,) * 2
                    for side in (lo, hi)
                ]
                yield k, min(end[0] for end in ends), max(end[1] for end in ends)
