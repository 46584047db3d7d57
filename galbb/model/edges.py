"""Finds the edges of domains at which one ulp can decide whether a point is feasible.

An argument that glides across an edge does no harm, as one ulp moves the answer as little. So an
edge counts where the argument's range ends, and where an integer moves the argument in steps.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

from galbb.model import exact
from galbb.model.affine import affine_form
from galbb.model.dag import CONST, DIV, MUL, POWER, SUM, VAR, Dag, Op
from galbb.model.exact import Real
from galbb.model.problem import Problem
from galbb.model.short_fractions import meant

Range = tuple[Any, Any]

# The values of its first argument at which an operator's domain ends; for DIV, of its second.
EDGES: dict[Op, tuple[float, ...]] = {
    **dict.fromkeys([Op.SQRT, Op.LOG, Op.LOG10, Op.XLOGX, Op.POW, POWER, DIV, Op.ATAN2], (0.0,)),
    **dict.fromkeys([Op.ASIN, Op.ACOS, Op.ATANH], (-1.0, 1.0)),
    Op.ACOSH: (1.0,),
}
# These may be defined on both sides of their edge.
HOLED = (DIV, Op.POW, Op.ATAN2)
# Below this exponent, the power of one ulp is beyond the default gap.
STEEP = 0.4
# In floating point, each term of a sum moves outward by this share, which covers a few ulps. An end
# that has cancelled is then off its edge, but by no more than NEAR for terms up to 1e11.
SLACK, NEAR = 1e-14, 1e-3
ENTIRE: Range = (-math.inf, math.inf)
NONNEGATIVE: Range = (0, math.inf)


class Edge(NamedTuple):
    node: int
    argument: int
    value: float


def edge_argument(dag: Dag, k: int) -> int:
    return dag.args[k][dag.op[k] is DIV]


def has_edge(dag: Dag, k: int) -> bool:
    if dag.op[k] is POWER:
        return dag.data[k] < 0 or not exact.is_integer(dag.data[k])
    return dag.op[k] in EDGES and dag.op[edge_argument(dag, k)] is not CONST


def decisive_edges(problem: Problem, nodes: list[int]) -> list[int]:
    """Those among the problem's nodes."""
    dag = problem.dag
    edged = [k for k in nodes if dag.op[k] in EDGES and has_edge(dag, k)]
    edges = [Edge(k, edge_argument(dag, k), t) for k in edged for t in EDGES[dag.op[k]]]
    ranges = _ranges(problem, edges, exact.nearest, SLACK)
    edges = [Edge(k, u, t) for k, u, t in edges if ranges[u][0] <= t <= ranges[u][1]]
    if edges and any(k < dag.n and k not in problem.integers for k in ranges):
        dag, copies = _with_definitions(problem, nodes, list(ranges))
        if any(copies[u] != u for _, u, _ in edges):
            problem, edges = replace(problem, dag=dag), [Edge(k, copies[u], t) for k, u, t in edges]
            ranges = _ranges(problem, edges, exact.nearest, SLACK)
    edges = [Edge(k, u, t) for k, u, t in edges if ranges[u][0] < t < ranges[u][1]]
    below = dag.reachable([u for _, u, _ in edges])
    rounded = _above(dag, below, [k for k in below if _has_fraction(problem, dag, k)])
    stepping = _above(dag, below, problem.integers)
    found, gliding = set(), []
    for k, u, t in edges:
        is_steep = dag.op[k] is POWER and 0 < dag.data[k] < STEEP and u >= dag.n
        if u in rounded and (u in stepping or is_steep):
            found.add(k)
        elif u in rounded:
            gliding.append(Edge(k, u, t))
    if gliding:
        found.update(_touched(problem, gliding, ranges, edged))
    return sorted(found)


def _touched(
    problem: Problem, edges: list[Edge], ranges: dict[int, Range], edged: list[int]
) -> list[int]:
    """Those at which the argument's range ends if it is read with fractions, and only then."""
    dag = problem.dag
    literal, read = [_narrowed(problem, edged, each) for each in (exact.real, meant)]
    bounds = zip(problem.lower, problem.upper, literal.lower, literal.upper, strict=True)
    narrowed = [j for j, ends in enumerate(bounds) if ends[:2] != ends[2:]]
    near = _above(dag, list(ranges), narrowed)
    edges = [
        Edge(k, u, t)
        for k, u, t in edges
        if u in near or min([abs(end - t) for end in ranges[u]]) < NEAR
    ]
    after = _ranges(read, edges, lambda number: _fraction(meant(number)))
    edges = [Edge(k, u, t) for k, u, t in edges if t in after[u]]
    before = _ranges(literal, edges, _fraction)
    return [
        k for k, u, t in edges if any(a == t != b for a, b in zip(after[u], before[u], strict=True))
    ]


def _narrowed(problem: Problem, edged: list[int], read: Callable[[Real], Real]) -> Problem:
    """With the exact bounds that rows and domains give, where they are linear in one variable."""
    dag = problem.dag
    lower: list[Any] = list(map(read, problem.lower))
    upper: list[Any] = list(map(read, problem.upper))
    limits = list(zip(problem.rows, problem.row_lower, problem.row_upper, strict=True))
    for k in edged:
        is_hole = dag.op[k] in HOLED or (dag.op[k] is POWER and exact.is_integer(dag.data[k]))
        lo, hi, *_ = *EDGES[dag.op[k]], math.inf
        limits += [] if is_hole else [(dag.args[k][0], lo, hi)]
    for node, *sides in limits:
        if len(dag.args[node]) > 2:
            continue
        terms, offset = affine_form(dag, [(node, 1.0)], read)
        if len(terms) == 1 and (j := min(terms)) < dag.n:
            for side, is_upper in zip(sides, (terms[j] < 0, terms[j] > 0), strict=True):
                if math.isfinite(side):
                    end = exact.div(exact.add(read(side), -offset), terms[j])
                    ends, tighter = (upper, min) if is_upper else (lower, max)
                    ends[j] = tighter(ends[j], end)
    return replace(problem, lower=lower, upper=upper)


def _fraction(number: Real) -> Real:
    return number if number in ENTIRE else Fraction(number)


def _has_fraction(problem: Problem, dag: Dag, k: int) -> bool:
    op, data = dag.op[k], dag.data[k]
    if op is VAR:
        data = () if k in problem.integers else (problem.lower[k], problem.upper[k])
    elif op is not SUM:
        data = [data] if op is CONST else ()
    return any(meant(c) != c for c in data) or (op is DIV and dag.op[dag.args[k][1]] is CONST)


def _above(dag: Dag, nodes: list[int], start: Iterable[int]) -> set[int]:
    found = set(start)
    for k in nodes if found else ():
        if not found.isdisjoint(dag.args[k]):
            found.add(k)
    return found


def _with_definitions(
    problem: Problem, nodes: list[int], wanted: list[int]
) -> tuple[Dag, dict[int, int]]:
    """Copies of the wanted nodes, in which a real variable gives way to its definition if
    equalities determine it from the integers."""
    dag, sides = problem.dag.copy(), zip(problem.row_lower, problem.row_upper, strict=True)
    stack = [
        (k, dag.const(lo)) for k, (lo, hi) in zip(problem.rows, sides, strict=True) if lo == hi
    ]
    if not stack:
        return dag, {k: k for k in wanted}
    users, unknown, known = dag.users(nodes), {k: len(dag.args[k]) for k in nodes}, dict[int, int]()
    for k in nodes:
        is_fixed = k < dag.n and (k in problem.integers or problem.lower[k] == problem.upper[k])
        stack += [(k, k)] * (is_fixed or dag.op[k] is CONST)
    while stack:
        k, definition = stack.pop()
        if k in known:
            continue
        known[k] = definition
        for user in users[k]:
            unknown[user] -= 1
        for node in (k, *users[k]):
            op, args, data = dag.op[node], dag.args[node], dag.data[node]
            if node not in known and not unknown[node]:
                stack.append((node, dag.node(op, tuple([known[a] for a in args]), data)))
            elif node in known and unknown[node] == 1 and op is DIV and args[1] in known:
                stack.append((args[0], dag.node(MUL, (known[node], known[args[1]]))))
            elif node in known and unknown[node] == 1 and op is SUM:
                at = next(at for at, a in enumerate(args) if a not in known)
                terms = [known[node] if a not in known else known[a] for a in args]
                weights = [1.0 if place == at else -c for place, c in enumerate(data[1:])]
                rest = dag.sum(terms, weights, -data[0])
                if abs(pivot := data[at + 1]) == 1:
                    stack.append((args[at], dag.sum([rest], [pivot])))
                elif pivot:
                    stack.append((args[at], dag.node(DIV, (rest, dag.const(pivot)))))
    copies: dict[int, int] = {}
    for k in wanted:
        args = tuple([copies[a] for a in dag.args[k]])
        copies[k] = known.get(k, k) if k < dag.n else dag.node(dag.op[k], args, dag.data[k])
    return dag, copies


def _ranges(
    problem: Problem, edges: list[Edge], read: Callable[[Real], Real], slack: float = 0
) -> dict[int, Range]:
    """Of the nodes under the edges, in floats or fractions as `read` gives them. Some are crude."""
    dag, ranges = problem.dag, dict[int, Range]()
    for count, k in enumerate(dag.reachable([u for _, u, _ in edges]), 1):
        op, data, args = dag.op[k], dag.data[k], [ranges[a] for a in dag.args[k]]
        lo, hi = ENTIRE
        try:
            if op is VAR:
                lo, hi = sorted([read(problem.lower[k]), read(problem.upper[k])])
            elif op is CONST:
                lo = hi = read(data)
            elif op is SUM:
                lo, hi = _sum(list(map(read, data)), args, slack)
            elif op is MUL or (op is DIV and (args[1][0] > 0 or args[1][1] < 0)):
                right = [0 if t in ENTIRE else 1 / t for t in args[1]] if op is DIV else args[1]
                lo, *_, hi = sorted([a and b and a * b for a in args[0] for b in right])
            elif op is POWER and data == 2:
                lo, hi = sorted([end * end for end in args[0]])
                lo = 0 if args[0][0] < 0 < args[0][1] else lo
            elif op in (Op.SIN, Op.COS, Op.TANH):
                lo, hi = read(-1.0), read(1.0)
            elif op in (Op.SQRT, Op.EXP, Op.ABS) or (op is POWER and data % 2 != 1):
                lo, hi = NONNEGATIVE
            elif op in (POWER, DIV) and min(args)[0] >= 0:
                lo, hi = NONNEGATIVE
        except OverflowError:
            lo, hi = ENTIRE
        is_unwieldy = any([type(end) is Fraction and exact.is_unwieldy(end) for end in (lo, hi)])
        ranges[k] = (lo, hi) if lo <= hi and not is_unwieldy else ENTIRE
        if dag.poll and not count & 1023:
            dag.poll()
    return ranges


def _sum(data: list[Any], args: list[Range], slack: float) -> Range:
    lo, hi = data[0] - slack * abs(data[0]), data[0] + slack * abs(data[0])
    for c, (a, b) in zip(data[1:], args, strict=True):
        a, b = (c * a, c * b) if c > 0 else (c * b, c * a) if c else (0, 0)
        lo += a * (1 - slack if a > 0 else 1 + slack)
        hi += b * (1 + slack if b > 0 else 1 - slack)
    return lo, hi
