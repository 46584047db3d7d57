"""The rules `forward`, `natural` and `backward`: operators narrow their nodes or arguments."""

from typing import Any

from galbb.checker.arithmetic import (
    EMPTY,
    ENTIRE,
    INF,
    ZERO,
    Interval,
    factor,
    floor_of,
    is_empty,
    is_within,
    meet,
    mul,
    neg,
    point,
)
from galbb.checker.budget import budget
from galbb.checker.operators import DOMAINS, images, unary
from galbb.checker.parsing import index, require
from galbb.checker.state import Judge, State, outside
from galbb.model.dag import Op


def forward(state: State, node: Any) -> Judge:
    k = index(node, state.size)
    require(k >= state.problem.dag.n, "a variable has no operator")
    derived = meet(state.ranges[k], state.graph.enclose(k, state.ranges))
    return lambda target, claim: target == k and is_within(derived, claim)


def natural(state: State) -> Judge:
    """Each node lies in its enclosure over the variables' ranges, with nothing rounded between."""
    sweep = state.sweep()
    return lambda k, claim: is_within(meet(state.ranges[k], sweep[k]), claim)


def backward(state: State, node: Any) -> Judge:
    k, graph, ranges = state.node(node), state.graph, state.ranges
    op, args, z = graph.dag.op[k], graph.dag.args[k], ranges[k]
    require(op is not Op.IF and state.defined.issuperset(args), "an argument may be undefined")
    if form := graph.affine[k]:
        offset, terms = form
        upper = at_most(state, terms, z[1] - offset[0])
        lower = at_most(state, [(a, neg(c)) for a, c in terms], offset[1] - z[0])
        return lambda target, claim: upper(target, claim) or lower(target, claim)
    if len(args) == 1:
        p = graph.exponent.get(k)
        return lambda a, claim: a in args and misses(op, p, *outside(ranges[a], claim), z)
    require(args, "a variable has no operator")
    derived = list(zip(args, invert(op, ranges[args[0]], ranges[args[1]], z), strict=True))
    return lambda target, claim: any(a == target and is_within(x, claim) for a, x in derived)


def at_most(state: State, terms: list[tuple[int, Interval]], ceiling: Any) -> Judge:
    """The consequences of: the sum of coefficient * node is at most the ceiling."""
    if ceiling == INF:
        return lambda target, claim: False
    budget.spend(len(terms))
    ranges, room, unbounded = state.ranges, ceiling, 0
    floors: dict[int, list[tuple[Interval, Any]]] = {}
    for k, coefficient in terms:
        floor = floor_of(coefficient, ranges[k])
        floors.setdefault(k, []).append((coefficient, floor))
        if floor == -INF:
            unbounded += 1
        else:
            room -= floor

    def judge(k: int, claim: Interval) -> bool:
        return (room < 0 and not unbounded) or any(
            is_within(factor(ranges[k], c, (-INF, room if unbounded else room + floor)), claim)
            for c, floor in floors.get(k, ())
            if unbounded == (floor == -INF)
        )

    return judge


def misses(op: Op, p: Any, x: Interval, end: Any, z: Interval) -> bool:
    """Whether a unary operator takes no value in z on x, except perhaps at x's end `end`."""
    x = meet(x, DOMAINS.get(op, ENTIRE))
    for lo, hi in (meet(x, (-INF, ZERO)), meet(x, (ZERO, INF))):
        if lo > hi or lo == hi == end:
            continue
        # On one side of 0 most operators are one-to-one, so they take an end's value just there.
        is_injective = op not in (Op.XLOGX, Op.FLOOR, Op.CEIL) and p != 0
        if op in (Op.SIN, Op.COS, Op.TAN):
            is_injective = -3 < lo and hi < 3  # only the value at 0 is exact, and so matters
        for image in images(op, (lo, hi), p):
            touch = meet(image, z)
            if not is_empty(touch) and not (
                is_injective and touch[0] == touch[1] and touch in _excused(op, p, lo, hi, end)
            ):
                return False
    return True


def _excused(op: Op, p: Any, lo: Any, hi: Any, end: Any) -> list[Interval]:
    """The values at the end that does not count, and limits that are never reached."""
    values = images(op, point(end), p) if end in (lo, hi) else []
    if op is Op.EXP or (op is Op.POWER and p < 0):
        values.append(point(ZERO))
    return [*values, (1, 1), (-1, -1)] if op is Op.TANH else values


def invert(op: Op, x: Interval, y: Interval, z: Interval) -> tuple[Interval, Interval]:
    """Narrows each argument of a binary operator, given the other one and the result z."""
    if op is Op.MUL:
        return factor(x, y, z), factor(y, x, z)
    if op is Op.DIV:
        return meet(x, mul(z, y)), factor(y, z, x)
    if op is Op.POW and x[0] > 0:
        product = unary(Op.LOG, z)
        y = EMPTY if is_empty(product) else factor(y, unary(Op.LOG, x), product)
        logarithm = EMPTY if is_empty(y) else factor(ENTIRE, y, product)
        return (EMPTY if is_empty(logarithm) else meet(x, unary(Op.EXP, logarithm))), y
    if op in (Op.MIN, Op.MAX):
        side = (z[0], INF) if op is Op.MIN else (-INF, z[1])
        return (
            meet(x, z if is_empty(meet(y, z)) else side),
            meet(y, z if is_empty(meet(x, z)) else side),
        )
    return x, y
