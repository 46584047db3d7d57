"""Gives u * log(u / v), u * log(c * u) and u * (g + log(u)) their limit of 0 at u = 0.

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

# How many nodes of a product, or of a sum inside it, are looked into.
MAX_STEPS = 24


class Product(NamedTuple):
    scale: Real
    above: list[int]
    below: list[int]

    def without(self, factor: int) -> "Product":
        at = self.above.index(factor)
        return self._replace(above=self.above[:at] + self.above[at + 1 :])


def with_entropy_limits(problem: Problem) -> Problem:
    """The problem itself if it has no such term. New nodes go to the same DAG."""
    dag = problem.dag
    if not dag.has_logarithms:
        return problem
    signs, roots = Signs(dag, problem.lower), [problem.objective, *problem.rows]
    copies: dict[int, int] = {}
    for k in dag.reachable(roots):
        args = tuple([copies[a] for a in dag.args[k]])
        copies[k] = k if args == dag.args[k] else dag.node(dag.op[k], args, dag.data[k])
        if dag.op[k] is MUL:
            copies[k] = _with_limit(dag, copies[k], signs)
    objective, *rows = new_roots = [copies[k] for k in roots]
    if new_roots == roots:
        return problem
    return replace(problem, objective=objective, rows=rows, literal=problem)


def _with_limit(dag: Dag, node: int, signs: Signs) -> int:
    product = _factors(dag, node)
    for factor in product.above:
        terms, offset = _terms(dag, factor)
        arguments = {k: _factors(dag, dag.args[k][0]) for k, _ in terms if dag.op[k] is LOG}
        others = product.without(factor)
        for u in others.above if arguments else ():
            matches = {k: q for k, q in arguments.items() if u in q.above}
            if not matches or signs(u) == POSITIVE:
                continue
            parts = [
                (_times_log(dag, u, k, matches[k], signs), c) for k, c in terms if k in matches
            ]
            rest = [(k, c) for k, c in terms if k not in matches]
            if rest or offset:
                parts.append((dag.mul(u, _sum(dag, rest, offset)), 1.0))
            others = others.without(u)
            return _build(dag, others._replace(above=[_sum(dag, parts), *others.above]))
    return node


def _times_log(dag: Dag, u: int, logarithm: int, argument: Product, signs: Signs) -> int:
    """u * log(u * w)."""
    rest = argument.without(u)
    w = _build(dag, rest)
    if not (signs(u) or signs(w)):  # both may be negative
        return dag.node(DIV, (dag.node(Op.XLOGX, dag.args[logarithm]), w))
    parts = [(dag.node(Op.XLOGX, (u,)), 1.0)]
    if rest.below and not rest.above:
        w = _build(dag, Product(exact.div(1.0, rest.scale), rest.below, []))
        parts.append((dag.mul(u, dag.node(LOG, (w,))), -1.0))
    elif rest.above or rest.scale != 1:
        parts.append((dag.mul(u, dag.node(LOG, (w,))), 1.0))
    return _sum(dag, parts)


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
        elif op is SUM and len(args) == 1 and data[1] and not data[0]:
            stack.append(args[0])
            scale = exact.mul(scale, data[1])
        else:
            above.append(k)
    return Product(scale, above + stack, below)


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
