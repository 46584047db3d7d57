"""Gives u * log(u / v), u * (g + T * log(c * u)) and the like their limit of 0 at u = 0.

Everywhere else, values and domains stay as they are.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from typing import NamedTuple

from galbb.model import exact
from galbb.model.dag import CONST, DIV, LOG, MUL, SUM, Dag, Op
from galbb.model.exact import Real
from galbb.model.problem import Problem
from galbb.model.signs import POSITIVE, Signs

# How many nodes of a product or a sum are looked into, and how deep a logarithm may lie in it.
MAX_STEPS, MAX_DEPTH = 24, 6


class Product(NamedTuple):
    scale: Real
    above: list[int]
    below: list[int]

    def without(self, factor: int) -> "Product":
        at = self.above.index(factor)
        return self._replace(above=self.above[:at] + self.above[at + 1 :])

    def reciprocal(self, dag: Dag) -> "Product":
        parts = [_factors(dag, k) for k in self.below]
        scale = reduce(exact.mul, [part.scale for part in parts], exact.div(1.0, self.scale))
        if any(part.below for part in parts):  # their zeros would leave the domain
            return Product(exact.div(1.0, self.scale), self.below, self.above)
        return Product(scale, [k for part in parts for k in part.above], self.above)


def with_entropy_limits(problem: Problem) -> Problem:
    """The problem itself if it has no such term. New nodes go to the same DAG."""
    dag = problem.dag
    if LOG not in dag.op and Op.LOG10 not in dag.op:
        return problem
    limits, roots = Limits(dag, Signs(dag, problem.lower)), [problem.objective, *problem.rows]
    copies: dict[int, int] = {}
    for k in dag.reachable(roots):
        args = tuple([copies[a] for a in dag.args[k]])
        copies[k] = k if args == dag.args[k] else dag.node(dag.op[k], args, dag.data[k])
        if dag.op[k] is MUL:
            copies[k] = limits.of_product(copies[k])
    objective, *rows = new_roots = [copies[k] for k in roots]
    if new_roots == roots:
        return problem
    return replace(problem, objective=objective, rows=rows, literal=problem)


class Limits:
    def __init__(self, dag: Dag, signs: Signs) -> None:
        self.dag, self.signs = dag, signs
        self.steps = 0  # left for the product in hand
        self.depths: list[int] = []  # by node: how far below it the nearest logarithm is

    def of_product(self, node: int) -> int:
        """Moves each factor that can be 0 into a factor that holds its logarithm."""
        if not self._holds_logarithm(node):
            return node
        product = original = _factors(self.dag, node)
        self.steps = MAX_STEPS**2
        for u in original.above:
            if u not in product.above or self.signs(u) == POSITIVE:
                continue
            others = product.without(u)
            for factor in others.above:
                if (joined := self._times(u, factor, MAX_DEPTH)) is not None:
                    others = others.without(factor)
                    product = others._replace(above=[joined, *others.above])
                    break
        return node if product is original else _build(self.dag, product)

    def _holds_logarithm(self, node: int, within: int = MAX_DEPTH) -> bool:
        dag, depths = self.dag, self.depths
        for k in range(len(depths), node + 1):
            below = dag.args[k] if dag.op[k] in (SUM, MUL, DIV) else ()
            depth = 1 + min([depths[a] for a in below], default=MAX_DEPTH)
            depths.append(0 if dag.op[k] in (LOG, Op.LOG10) else depth)
        return depths[node] <= within

    def _times(self, u: int, node: int, depth: int) -> int | None:
        """u * node, with its limit. None if the node holds no logarithm of u."""
        dag = self.dag
        op, args = dag.op[node], dag.args[node]
        self.steps -= len(args)
        if not self._holds_logarithm(node, depth) or self.steps < 0:
            return None
        if op in (LOG, Op.LOG10):
            natural = self._times_log(u, args[0])
            if natural is None or op is LOG:
                return natural
            return dag.node(DIV, (natural, dag.node(LOG, (dag.const(10.0),))))
        parts = [self._times(u, a, depth - 1) for a in (args[:1] if op is DIV else args)]
        found = [at for at, part in enumerate(parts) if part is not None]
        if not found:
            return None
        if op is not SUM:
            return dag.node(op, (parts[found[0]] or 0, args[1 - found[0]]))
        offset, *weights = dag.data[node]
        rest = [(a, c) for a, c, part in zip(args, weights, parts, strict=True) if part is None]
        terms = [(parts[at] or 0, weights[at]) for at in found]
        if rest or offset:
            terms.append((dag.mul(u, _sum(dag, rest, offset)), 1.0))
        return _sum(dag, terms)

    def _times_log(self, u: int, argument: int) -> int | None:
        """u * log(argument), if a multiple v of u is a factor of the argument or its reciprocal."""
        dag, factors = self.dag, _factors(self.dag, argument)
        for sign, q in ((1.0, factors), (-1.0, factors.reciprocal(dag))):
            for v in q.above:
                if ratio := _ratio(dag, u, v):
                    return _sum(dag, [(self._entropy(v, q), exact.mul(sign, ratio))])
        return None

    def _entropy(self, v: int, q: Product) -> int:
        """v * log(q), for q = v * w."""
        dag, rest = self.dag, q.without(v)
        w = _build(dag, rest)
        if not (self.signs(v) or self.signs(w)):  # both may be negative
            return dag.node(DIV, (dag.node(Op.XLOGX, (_build(dag, q),)), w))
        terms = [(dag.node(Op.XLOGX, (v,)), 1.0)]
        if rest.below and not rest.above:
            w = _build(dag, Product(exact.div(1.0, rest.scale), rest.below, []))
            terms.append((dag.node(MUL, (v, dag.node(LOG, (w,)))), -1.0))
        elif rest.above or rest.scale != 1:
            terms.append((dag.node(MUL, (v, dag.node(LOG, (w,)))), 1.0))
        return _sum(dag, terms)


def _factors(dag: Dag, node: int) -> Product:
    scale: Real = 1.0
    above, below, stack = [], [], [node]
    for _ in range(MAX_STEPS):
        if not stack:
            break
        k = stack.pop()
        op, args, data = dag.op[k], dag.args[k], dag.data[k]
        if op is MUL:
            stack += args
        elif op is DIV:
            stack.append(args[0])
            below.append(args[1])
        elif op is CONST and data:
            scale = exact.mul(scale, data)
        elif op is SUM and len(args) == 1 and data[1] and not data[0]:
            stack.append(args[0])
            scale = exact.mul(scale, data[1])
        else:
            above.append(k)
    return Product(scale, above + stack, below)


def _ratio(dag: Dag, u: int, v: int) -> Real:
    """The number u / v, or 0 if that is not seen to be one."""
    if u == v:
        return 1.0
    (top, a), (bottom, b) = _terms(dag, u), _terms(dag, v)
    top, bottom = sorted(top), sorted(bottom)
    if not (top and [k for k, _ in top] == [k for k, _ in bottom] and bottom[0][1]):
        return 0.0
    ratio = exact.div(top[0][1], bottom[0][1])
    pairs = [(a, b), *[(c, d) for (_, c), (_, d) in zip(top, bottom, strict=True)]]
    return ratio if all(c == exact.mul(ratio, d) for c, d in pairs) else 0.0


def _terms(dag: Dag, node: int) -> tuple[list[tuple[int, Real]], Real]:
    offset: Real = 0.0
    terms: list[tuple[int, Real]] = []
    stack: list[tuple[int, Real]] = [(node, 1.0)]
    for _ in range(MAX_STEPS):
        if not stack:
            break
        k, weight = stack.pop()
        if dag.op[k] is CONST:
            offset = exact.add(offset, exact.mul(weight, dag.data[k]))
        elif dag.op[k] is SUM and len(dag.args[k]) <= MAX_STEPS:
            shift, *weights = [exact.mul(weight, c) for c in dag.data[k]]
            offset = exact.add(offset, shift)
            stack += zip(dag.args[k], weights, strict=True)
        else:
            terms.append((k, weight))
    return terms + stack, offset


def _sum(dag: Dag, terms: Sequence[tuple[int, Real]], offset: Real = 0.0) -> int:
    return dag.sum([k for k, _ in terms], [c for _, c in terms], offset)


def _build(dag: Dag, product: Product) -> int:
    node = reduce(dag.mul, product.above, dag.const(product.scale))
    return reduce(lambda top, bottom: dag.node(DIV, (top, bottom)), product.below, node)
