"""Semidefinite quadratic forms of unbounded variables, as sums of squares.

McCormick's rows say nothing of an unbounded product, but a square has tangents everywhere.
"""

import math
from collections.abc import Iterator

from galbb.model import exact
from galbb.model.dag import MUL, POWER, SUM, Dag
from galbb.model.exact import Real
from galbb.model.problem import Problem
from galbb.presolve.implied.row import VAST, Row
from galbb.symbolic.curvature import (
    MAX_EXACT_ORDER,
    Quadratic,
    Range,
    quadratic_blocks,
    squares,
    summands,
)


def square_rows(problem: Problem, nodes: list[int], ranges: Range) -> Iterator[Row]:
    dag = problem.dag
    functions = zip(problem.rows, problem.row_lower, problem.row_upper, strict=True)
    for at, (node, lo, hi) in enumerate([(problem.objective, -math.inf, 0.0), *functions]):
        if dag.op[node] is not SUM or all(dag.op[a] is not MUL for a in dag.args[node]):
            continue
        terms, offset = summands(dag, node)
        rewritten = dict(terms)
        for block in quadratic_blocks(dag, terms):
            for k, c in _as_squares(dag, block, ranges).items():
                rewritten[k] = exact.add(rewritten.get(k, 0.0), c)
        if rewritten != terms:
            kept = {k: c for k, c in rewritten.items() if c}
            twin = dag.sum(list(kept), list(kept.values()), offset)
            yield (twin, lo, hi) if at else (dag.sum([twin, node], [1.0, -1.0]), 0.0, 0.0)


def _as_squares(dag: Dag, block: dict[int, Real], ranges: Range) -> dict[int, Real]:
    """Terms that add up to zero: the block's squares, less the block. Empty if it is indefinite."""
    leaves = sorted({u for k in block for u in dag.args[k]})
    diagonal = [c for k, c in block.items() if dag.op[k] is POWER]
    is_vast = any(ranges(u)[1] - ranges(u)[0] > VAST for u in leaves)
    if not (is_vast and len(diagonal) == len(leaves) <= MAX_EXACT_ORDER):
        return {}
    sign = 1.0 if diagonal[0] > 0 else -1.0
    form: Quadratic = {
        (dag.args[k][0], dag.args[k][-1]): exact.mul(sign, c) for k, c in block.items()
    }
    parts = squares(form, leaves) if len(form) == len(block) else None
    if parts is None or any(exact.is_unwieldy(weight) for weight, _ in parts):
        return {}
    terms = {k: -c for k, c in block.items()}
    for weight, line in parts:
        square = dag.node(POWER, (dag.sum(list(line), list(line.values())),), 2.0)
        terms[square] = exact.add(terms.get(square, 0.0), exact.mul(sign, weight))
    return terms
