"""Interval gradients by the reverse mode."""

from collections.abc import Collection
from functools import lru_cache
from typing import Any

from galbb.checker.arithmetic import ONE, ZERO, Interval, add, mul, point, shorten
from galbb.checker.graph import Graph, Sweep
from galbb.checker.operators import SMOOTH
from galbb.checker.parsing import require
from galbb.model.dag import Dag, Op

# At a kink, the range of the derivative's formula holds every slope.
KINKS = (Op.ABS, Op.MIN, Op.MAX)


def slopes(box: Sweep, k: int, moving: Collection[int]) -> dict[int, Interval]:
    """By moving variable. Between two points of the box that differ only in those, node k changes
    by the sum of some such slopes times the steps."""
    graph, dag = box.graph, box.graph.dag
    require(box.regularity(k), "a function may be undefined")
    active: dict[int, None] = {}
    for u in graph.below(k):
        if u in moving or any(a in active for a in dag.args[u]):
            active[u] = None
    adjoints = {k: point(ONE)} if active else {}
    for u in reversed(active):
        if u >= dag.n and u in adjoints:
            adjoint = shorten(adjoints.pop(u))
            for a, slope in edges(box, u, active):
                adjoints[a] = add(adjoints.get(a, point(ZERO)), mul(slope, adjoint))
    return adjoints


def edges(box: Sweep, k: int, active: Collection[int]) -> list[tuple[int, Interval]]:
    """The slopes of node k in those of its arguments that are active."""
    graph, op, args = box.graph, box.graph.dag.op[k], box.graph.dag.args[k]
    if form := graph.affine[k]:
        return [(a, c) for a, c in form[1] if a in active]
    if op is Op.MUL:
        return [(a, box[b]) for a, b in (args, args[::-1]) if a in active]
    is_smooth = op in KINKS or graph.regularity(k, box.ranges, box[k]) == SMOOTH
    require(is_smooth, "a function is not smooth")
    if op is Op.IF:
        return [(a, point(ONE)) for a in graph.inputs(k, box.ranges)[1:] if a in active]
    own, entries = _derivatives(op, len(args), graph.exponent.get(k))
    at = Sweep(own, {place: box[a] for place, a in enumerate(args)})
    found = [(args[p], at.derivative(entry)) for p, entry in entries.items() if args[p] in active]
    # The formulas give a tie to neither argument of a minimum or a maximum.
    is_tied = op in KINKS[1:] and graph.regularity(k, box.ranges, box[k]) < SMOOTH
    return [(a, (ZERO, ONE)) for a, _ in found] if is_tied else found


@lru_cache(maxsize=256)
def _derivatives(op: Op, count: int, exponent: Any) -> tuple[Graph, dict[int, int]]:
    dag = Dag(count)
    k = dag.node(op, tuple(range(count)), exponent)
    graph = Graph(dag)
    return graph, graph.derivatives(1, k)
