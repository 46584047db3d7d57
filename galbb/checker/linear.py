"""The rule `linear`: a weighted sum of linear relaxations, each derived here from a hint.

Coefficients are intervals. A cut, and so the sum, holds for some choice of reals within them.
"""

from typing import Any

from galbb.checker import parsing
from galbb.checker.arithmetic import (
    INF,
    NONNEGATIVE,
    ONE,
    ZERO,
    Interval,
    Q,
    add,
    div,
    has_zero,
    hull,
    mul,
    neg,
    point,
    scale,
    shorten,
    sub,
)
from galbb.checker.convexity import is_convex
from galbb.checker.curves import Line, curve_of
from galbb.checker.graph import Sweep
from galbb.checker.operators import SMOOTH
from galbb.checker.parsing import Refused, index, items, number, require
from galbb.checker.propagation import at_most
from galbb.checker.state import Judge, State
from galbb.model.dag import Op

Cut = tuple[list[tuple[int, Interval]], Interval]  # the sum of the terms lies in the interval
Row = tuple[dict[int, Interval], Interval]  # the same, with affine nodes written out
NOTHING = point(ZERO)


def linear(state: State, goal: Any, sign: Any, sums: Any, cuts: Any, repairs: Any) -> Judge:
    """sign * goal = (sign * goal - sum of weight * cut) + sum of weight * cut."""
    cost = [(state.node(goal), point(Q(0 if sign == 0 else parsing.sign(sign))))]
    kept = frozenset(state.node(k) for k in items(sums))
    reduced, sides = write_out(state, (cost, NOTHING), kept)
    rows, weights = list[Row](), list[Interval]()
    for i, hint in enumerate(items(cuts)):
        try:
            name, rest = parsing.tagged(items(hint)[1:], CUTS, "cut")
            derive, count = CUTS[name]
            rows.append(write_out(state, derive(state, *items(rest, count)), kept))
        except Refused as refusal:
            raise Refused(f"cut {i + 1}: {refusal}") from None
        weights.append(point(number(hint[0])))
        subtract(reduced, weights[i], rows[i][0])
    pairs = [(index(items(p, 2)[0], len(rows)), state.node(p[1])) for p in items(repairs)]
    for (i, _), step in zip(pairs, cancelling_steps(rows, reduced, pairs), strict=True):
        weights[i] = add(weights[i], step)
        subtract(reduced, step, rows[i][0])
    reduced |= {k: NOTHING for _, k in pairs}

    ceiling = sides[1] - sum(mul(w, row[1])[0] for w, row in zip(weights, rows, strict=True))
    return at_most(state, [(cost[0][0], neg(cost[0][1])), *reduced.items()], ceiling)


def subtract(total: dict[int, Interval], weight: Interval, entries: dict[int, Interval]) -> None:
    for k, entry in entries.items():
        total[k] = sub(total.get(k, NOTHING), mul(weight, entry))


def cancelling_steps(
    rows: list[Row], reduced: dict[int, Interval], pairs: list[tuple[int, int]]
) -> list[Interval]:
    """Encloses the changes of these cuts' weights that make these nodes' coefficients exactly 0.

    It is Gaussian elimination, with each pair (cut, node) as a pivot in turn.
    """
    n = len(pairs)
    equations = [
        {p: rows[i][0][k] for p, (i, _) in enumerate(pairs) if k in rows[i][0]}
        | {n: reduced.get(k, NOTHING)}
        for _, k in pairs
    ]
    for p, pivot in enumerate(equations):
        require(not has_zero(pivot.get(p, NOTHING)), f"repair {p + 1} cannot cancel its node")
        inverse = div(point(ONE), pivot.pop(p))
        pivot |= {q: shorten(mul(inverse, c)) for q, c in pivot.items()}
        for other in equations:
            if p in other:
                subtract(other, other.pop(p), pivot)
    return [equation[n] for equation in equations]


def write_out(state: State, cut: Cut, kept: frozenset[int]) -> Row:
    if state.cache.get(("kept",)) != kept:
        state.cache["kept",], state.cache["flat",] = kept, {}
    known, (terms, sides), entries = state.cache["flat",], cut, dict[int, Interval]()
    for k, weight in terms:
        if k not in known:
            known[k] = state.graph.flatten(state.node(k), kept)
        offset, parts = known[k]
        if offset != NOTHING:
            sides = sub(sides, mul(weight, offset))
        for a, c in parts.items():
            entries[a] = add(entries[a], mul(weight, c)) if a in entries else mul(weight, c)
    return entries, sides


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


CUTS: dict[str, tuple[Any, int]] = {
    "range": (range_cut, 1),
    "sum": (sum_cut, 1),
    "product": (product_cut, 5),
    "extremum": (extremum_cut, 2),
    "line": (line_cut, 5),
    "tangent": (tangent_cut, 3),
}
