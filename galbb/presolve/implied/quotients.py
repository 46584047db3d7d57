"""Quotients whose relaxation, as they are written, has no bound or hides their convexity."""

import math
from collections.abc import Iterator

from galbb.model import exact
from galbb.model.dag import DIV, LOG, MUL, POWER, Dag
from galbb.model.problem import Problem
from galbb.presolve.implied.row import Row
from galbb.symbolic.cones import crossed_sides
from galbb.symbolic.curvature import Range, summands


def quotient_rows(problem: Problem, nodes: list[int], ranges: Range) -> Iterator[Row]:
    """p * q^-0.5 as p over a norm. If that is at most c, McCormick's rows give p <= c norm."""
    dag = problem.dag
    norms = {k for k in nodes if dag.op[k] is POWER and dag.data[k] == -0.5 and is_norm(dag, k)}
    for k in nodes if norms else ():
        for top, bottom in (dag.args[k], dag.args[k][::-1]) if dag.op[k] is MUL else ():
            if bottom in norms:
                quotient = dag.node(DIV, (top, dag.node(POWER, dag.args[bottom], 0.5)))
                yield dag.sum([k, quotient], [1.0, -1.0]), 0.0, 0.0


def is_norm(dag: Dag, k: int) -> bool:
    terms, offset = summands(dag, dag.args[k][0])
    are_squares = all(c > 0 and dag.op[u] is POWER and dag.data[u] == 2 for u, c in terms.items())
    return (are_squares and offset >= 0) or bool(crossed_sides(dag, dag.args[k][0]))


def pole_rows(problem: Problem, nodes: list[int], ranges: Range) -> Iterator[Row]:
    """Beside p / s^k, log(s) as a logarithm of w = s^-k, so that w can outgrow it as s nears 0.

    A likelihood has such terms in its standard deviation.
    """
    dag = problem.dag
    logarithms = {
        dag.args[k][0]: k for k in nodes if dag.op[k] is LOG and ranges(k)[0] == -math.inf
    }
    for k in nodes if logarithms else ():
        if dag.op[k] is not DIV:
            continue
        top, bottom = dag.args[k]
        s, p = (dag.args[bottom][0], dag.data[bottom]) if dag.op[bottom] is POWER else (bottom, 1.0)
        if s in logarithms and p > 0:
            w = dag.node(POWER, (s,), -p)
            yield dag.sum([k, dag.mul(top, w)], [1.0, -1.0]), 0.0, 0.0
            yield dag.sum([dag.node(LOG, (w,)), logarithms[s]], [1.0, exact.real(p)]), 0.0, 0.0
