"""Linear inequalities that one operator or one convex function gives.

Coefficients are intervals. A cut holds for some choice of reals within them.
"""

from typing import Any

from galbb.checker import operators, parsing
from galbb.checker.arithmetic import (
    INF,
    NONNEGATIVE,
    ONE,
    Interval,
    Q,
    hull,
    mul,
    neg,
    point,
    scale,
    sub,
)
from galbb.checker.convexity import is_convex
from galbb.checker.curves import Line, curve_of
from galbb.checker.graph import Sweep
from galbb.checker.operators import SMOOTH
from galbb.checker.parsing import Refused, items, number, require
from galbb.checker.state import State
from galbb.model.dag import Op

Cut = tuple[list[tuple[int, Interval]], Interval]  # the sum of the terms lies in the interval


def range_cut(state: State, node: Any) -> Cut:
    k = state.node(node)
    return [(k, point(ONE))], state.ranges[k]


def sum_cut(state: State, node: Any) -> Cut:
    form = state.graph.affine[state.node(node)]
    if form is None:
        raise Refused(f"node {node} is no sum")
    return [(node, point(-ONE)), *form[1]], neg(form[0])


def product_cut(state: State, node: Any, s: Any, a: Any, t: Any, b: Any) -> Cut:
    """McCormick's s (u - a) * t (v - b) >= 0. For a quotient, u is the node itself."""
    k, dag = state.node(node), state.problem.dag
    require(dag.op[k] in (Op.MUL, Op.DIV), f"node {k} is no product or quotient")
    (product, u), v = (k, dag.args[k][0])[:: 1 if dag.op[k] is Op.MUL else -1], dag.args[k][1]
    s, a, t, b = parsing.sign(s), number(a), parsing.sign(t), number(b)
    for side, corner, (lo, hi) in ((s, a, state.ranges[u]), (t, b, state.ranges[v])):
        require(lo >= corner if side > 0 else hi <= corner, "the corner is inside the ranges")
    terms = [(product, point(Q(s * t))), (u, point(-s * t * b)), (v, point(-s * t * a))]
    return terms, (-s * t * a * b, INF)


def extremum_cut(state: State, node: Any, argument: Any) -> Cut:
    k, a, dag = state.node(node), state.node(argument), state.problem.dag
    require(dag.op[k] in (Op.MIN, Op.MAX) and a in dag.args[k], f"node {k} is no such extremum")
    side = point(ONE if dag.op[k] is Op.MAX else -ONE)
    return [(k, side), (a, neg(side))], NONNEGATIVE


def line_cut(state: State, node: Any, sign: Any, base: Any, slope: Any, level: Any) -> Cut:
    k, a = state.node(node), state.node(base)
    line = Line(parsing.sign(sign), number(slope), number(level))
    require(curve_of(state, k, a).proves(state.ranges[a], [line]), "the line is not proven")
    return [(k, point(Q(line.sign))), (a, point(-line.slope))], (line.level, INF)


def tangent_cut(state: State, node: Any, sign: Any, touch: Any) -> Cut:
    k, sign = state.node(node), parsing.sign(sign)
    given = {state.node(items(pair, 2)[0]): point(number(pair[1])) for pair in items(touch)}
    leaves, at = tuple(given), dict(enumerate(given.values()))
    graph, f = state.graph.function(k, leaves)
    box = {j: hull(state.ranges[leaves[j]], t) for j, t in at.items()}
    require(is_convex(graph, f, sign, box), f"node {k} is not proven convex or concave")
    sweep = Sweep(graph, dict(at))
    require(sweep.regularity(f) == SMOOTH, f"node {k} has no tangent there")
    terms, level = [(k, point(Q(sign)))], scale(sign, sweep[f])
    for j, entry in graph.derivatives(1, f).items():
        slope = scale(sign, sweep.derivative(entry))
        terms.append((leaves[j], neg(slope)))
        level = sub(level, mul(at[j], slope))
    return terms, (level[0], INF)


def secant_cut(state: State, node: Any, sign: Any, base: Any, start: Any) -> Cut:
    """At all whole numbers, a convex function lies above the secant of any two neighbours."""
    k, sign, a, t = state.node(node), parsing.sign(sign), state.node(base), number(start)
    graph, f = state.graph.function(k, (a,))
    require(len(graph.dag.args[f]) == 1, f"node {k} has no single argument")
    (inner,), ends = graph.dag.args[f], [Sweep(graph, {0: point(t + step)}) for step in (0, 1)]
    is_lattice = state.is_whole(a) and t.denominator == 1 and {*graph.flatten(inner)[1]} == {0}
    require(is_lattice, f"node {k}'s argument is not affine in a whole number")
    require(all(end.regularity(f) for end in ends), f"node {k} is undefined on the secant")
    span = hull(state.ranges[state.graph.dag.args[k][0]], *[end[inner] for end in ends])
    is_bent = operators.is_convex(graph.dag.op[f], sign, span, graph.exponent.get(f))
    require(is_bent, f"node {k} is not proven convex or concave")
    left, right = [scale(sign, end[f]) for end in ends]
    slope = sub(right, left)
    return [(k, point(Q(sign))), (a, neg(slope))], (sub(left, scale(t, slope))[0], INF)
