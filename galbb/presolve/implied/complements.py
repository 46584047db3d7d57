"""x + M z <= M as x + M (z - 1) <= 0, in which a big M leaves no rounding error at z = 1."""

import math
from collections.abc import Iterator

from galbb.model import exact
from galbb.model.problem import Problem
from galbb.presolve.implied.row import VAST, Row, linear_form
from galbb.symbolic.curvature import Range


def complement_rows(problem: Problem, nodes: list[int], ranges: Range) -> Iterator[Row]:
    dag, binaries = problem.dag, problem.binaries()
    rows = zip(problem.rows, problem.row_lower, problem.row_upper, strict=True)
    for node, lo, hi in rows if binaries else ():
        for side, sides in ((lo, (0.0, math.inf)), (hi, (-math.inf, 0.0))):
            if not VAST < abs(side) < math.inf:
                continue
            terms, offset = linear_form(dag, node)
            offset, args = exact.add(offset, -side), list(terms)
            for at, (k, c) in enumerate(terms.items()):
                if (
                    k in binaries
                    and _size(c) > VAST
                    and _size(exact.add(offset, c)) < _size(offset)
                ):
                    offset, args[at] = exact.add(offset, c), dag.sum([k], [1.0], -1.0)
            if _size(offset) < VAST:
                yield dag.sum(args, list(terms.values()), offset), *sides


def _size(number: exact.Real) -> float:
    return abs(exact.nearest(number))
