"""Sums inside nonlinear terms that a row bounds."""

import math
from collections.abc import Iterator

from galbb.model import exact
from galbb.model.curvature import Range
from galbb.model.dag import SUM
from galbb.model.implied.row import MAX_TERMS, Row
from galbb.model.problem import Problem


def parallel_rows(problem: Problem, nodes: list[int], ranges: Range) -> Iterator[Row]:
    """A row's sides, carried over to each inner sum that is a multiple of it plus a constant."""
    dag = problem.dag
    operands = {a for k in nodes if dag.op[k] is not SUM for a in dag.args[k]}
    sums: dict[tuple[int, ...], list[int]] = {}
    for k in sorted(operands):
        if dag.op[k] is SUM and len(dag.args[k]) > 1:
            sums.setdefault(dag.args[k], []).append(k)
    for node, lo, hi in zip(problem.rows, problem.row_lower, problem.row_upper, strict=True):
        for k in sums.get(dag.args[node], [])[:MAX_TERMS] if dag.op[node] is SUM else ():
            (offset, *weights), (shift, *scaled) = dag.data[node], dag.data[k]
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
