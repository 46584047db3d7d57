"""Rows that compare one rising function at two arguments, as x^2 <= y^2 does for x, y >= 0.

Relaxed term by term, such a row needs tiny boxes all along its edge. Its inverse is linear.
"""

import math
from collections.abc import Iterator

from galbb.model import exact
from galbb.model.dag import POWER, Op
from galbb.model.operators import OPERATORS, RISING
from galbb.model.problem import Problem
from galbb.presolve.implied.row import Row, linear_form
from galbb.symbolic.curvature import Range


def inverse_rows(problem: Problem, nodes: list[int], ranges: Range) -> Iterator[Row]:
    dag = problem.dag
    for node, lo, hi in zip(problem.rows, problem.row_lower, problem.row_upper, strict=True):
        terms, offset = linear_form(dag, node)
        if len(terms) != 2 or offset not in (lo, hi):
            continue
        # The row is a * f(u) - b * f(v), with a and b positive.
        (first, a), (second, b) = sorted(terms.items(), key=lambda term: -term[1])
        op, p = dag.op[first], dag.data[first]
        if not a > 0 > b or (op, p) != (dag.op[second], dag.data[second]) or op not in OPERATORS:
            continue
        u, v, ratio = dag.args[first][0], dag.args[second][0], exact.div(-b, a)
        if op is POWER and p > 0 and (p % 2 == 1 or min(ranges(u)[0], ranges(v)[0]) >= 0):
            if ratio != 1:
                inverse = dag.const(exact.div(1.0, p))
                v = dag.mul(dag.node(Op.POW, (dag.const(ratio), inverse)), v)
        elif not (OPERATORS[op].slope == RISING and ratio == 1):
            continue
        sides = 0.0 if lo == offset else -math.inf, 0.0 if hi == offset else math.inf
        yield dag.sum([u, v], [1.0, -1.0]), *sides
