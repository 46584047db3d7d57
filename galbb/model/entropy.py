"""Gives u * log(u / v), u * (g + T * log(c * u)) and the like their limit of 0 at u = 0.

Everywhere else, values and domains stay as they are.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial, reduce
from heapq import heappop, heappush
from typing import NamedTuple

from galbb.model import exact
from galbb.model.dag import CONST, DIV, LOG, MUL, SUM, Dag, Op
from galbb.model.exact import Real
from galbb.model.problem import Problem
from galbb.model.signs import POSITIVE, Signs

Form = tuple[dict[int, Real], Real]  # coefficients by node, and a constant

# No product is too long or too deep, since its meaning is at stake. But where thousands of them
# share thousands of logarithms, the search would take quadratic time. So all draw on one credit.
CREDIT, STEPS_PER_NODE = 500_000, 10
# Once that is spent, a product still gets so many steps, if a logarithm lies this near its top.
LEAST_STEPS, SHALLOW = 600, 6
# So many factors or terms are always looked into.
SMALL = 24
CUT_SHORT = (
    "too many products share too many logarithms to look into all. A term such as u*log(u/v) may "
    "count as undefined at u = 0, and not as 0. Keep u above 0, or write it as u*log(u) - u*log(v)."
)


class Product(NamedTuple):
    scale: Real
    above: list[int]
    below: list[int]

    def without(self, factor: int) -> "Product":
        at = self.above.index(factor)
        return self._replace(above=self.above[:at] + self.above[at + 1 :])


def with_entropy_limits(problem: Problem, warnings: list[str] | None = None) -> Problem:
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
    if limits.is_cut_short and warnings is not None:
        warnings.append(CUT_SHORT)
    objective, *rows = new_roots = [copies[k] for k in roots]
    if new_roots == roots:
        return problem
    return replace(problem, objective=objective, rows=rows, literal=problem)


class Limits:
    def __init__(self, dag: Dag, signs: Signs) -> None:
        self.dag, self.signs = dag, signs
        self.steps = CREDIT + STEPS_PER_NODE * len(dag)  # that are left
        self.is_cut_short = False
        self.depths: list[float] = []  # by node: how far below it the nearest logarithm is
        self.carriers: dict[int, list[int]] = {}  # by node: its arguments that hold a logarithm
        self.forms: dict[int, Form] = {}

    def of_product(self, node: int) -> int:
        """Moves each factor that can be 0 into a factor that holds its logarithm."""
        depth = self._depth(node)
        if depth == math.inf or (depth > SHALLOW and self.steps <= LEAST_STEPS):
            self.is_cut_short |= depth < math.inf
            return node
        self.steps = max(self.steps, LEAST_STEPS)
        product = original = self._factors(node)
        for u in original.above:
            if self.steps < 0 or self.signs(u) == POSITIVE or u not in product.above:
                continue
            others = product.without(u)
            self.steps -= len(others.above)
            for factor in others.above:
                if self._depth(factor) < math.inf and (joined := self._times(u, factor)):
                    others = others.without(factor)
                    product = others._replace(above=[joined, *others.above])
                    break
        self.is_cut_short |= self.steps < 0
        return node if product is original else _build(self.dag, product)

    def _depth(self, node: int) -> float:
        dag, depths = self.dag, self.depths
        for k in range(len(depths), node + 1):
            below = dag.args[k] if dag.op[k] in (SUM, MUL, DIV) else ()
            depth = 1 + min([depths[a] for a in below], default=math.inf)
            depths.append(0 if dag.op[k] in (LOG, Op.LOG10) else depth)
        return depths[node]

    def _carriers(self, node: int) -> list[int]:
        if node not in self.carriers:
            op, args = self.dag.op[node], self.dag.args[node]
            args = args[:1] if op is DIV else args if op in (SUM, MUL) else ()
            self.carriers[node] = [a for a in args if self._depth(a) < math.inf]
        return self.carriers[node]

    def _times(self, u: int, root: int) -> int | None:
        """u * root, with its limit. None if the root holds no logarithm of u."""
        parts: dict[int, int | None] = {}
        stack = [root]
        while stack and self.steps >= 0:
            node = stack[-1]
            self.steps -= len(self._carriers(node)) or 1
            if missing := [a for a in self._carriers(node) if a not in parts]:
                stack += reversed(missing)
            elif stack.pop() not in parts:
                parts[node] = self._joined(u, node, parts)
        return parts.get(root)

    def _joined(self, u: int, node: int, parts: dict[int, int | None]) -> int | None:
        """As `_times`, given the same for the node's arguments."""
        dag = self.dag
        op, args = dag.op[node], dag.args[node]
        if op in (LOG, Op.LOG10):
            natural = self._times_log(u, args[0])
            if natural is None or op is LOG:
                return natural
            return dag.node(DIV, (natural, dag.node(LOG, (dag.const(10.0),))))
        found = {a: part for a in self._carriers(node) if (part := parts[a]) is not None}
        if not found:
            return None
        if op is not SUM:
            at = int(args[0] not in found)
            return dag.node(op, (found[args[at]], args[1 - at]))
        self.steps -= len(args)
        offset, *weights = dag.data[node]
        pairs = list(zip(args, weights, strict=True))
        rest = [(a, c) for a, c in pairs if a not in found]
        terms = [(found[a], c) for a, c in pairs if a in found]
        if rest or offset:
            terms.append((dag.mul(u, _sum(dag, rest, offset)), 1.0))
        return _sum(dag, terms)

    def _times_log(self, u: int, argument: int) -> int | None:
        """u * log(argument), if a multiple v of u is a factor of the argument or its reciprocal."""
        factors = self._factors(argument)
        for sign, q in ((1.0, factors), (-1.0, self._reciprocal(factors))):
            for v in q.above:
                if ratio := self._ratio(u, v):
                    return _sum(self.dag, [(self._entropy(v, q), exact.mul(sign, ratio))])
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

    def _factors(self, node: int) -> Product:
        dag, scale = self.dag, exact.real(1.0)
        above, below, stack, seen = list[int](), list[int](), [node], set[int]()
        while stack and len(seen) < max(self.steps, SMALL) and not exact.is_unwieldy(scale):
            k = stack.pop()
            op, args, data = dag.op[k], dag.args[k], dag.data[k]
            if k in seen and args and len(above) + len(below) + len(stack) > SMALL:
                above.append(k)  # repeated squares have exponentially many factors
            elif op is MUL:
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
            seen.add(k)
        self.steps -= len(seen)
        return Product(scale, above + stack, below)

    def _reciprocal(self, product: Product) -> Product:
        parts, inverse = list(map(self._factors, product.below)), exact.div(1.0, product.scale)
        if any(part.below for part in parts):  # their zeros would leave the domain
            return Product(inverse, product.below, product.above)
        scale = reduce(exact.mul, [part.scale for part in parts], inverse)
        return Product(scale, [k for part in parts for k in part.above], product.above)

    def _ratio(self, u: int, v: int) -> Real:
        """The number u / v, or 0 if that is not seen to be one."""
        if u == v:
            return 1.0
        (top, a), (bottom, b) = self._form(u), self._form(v)
        if not (top and top.keys() == bottom.keys()):
            return 0.0
        first = next(iter(top))
        ratio = exact.div(top[first], bottom[first])
        pairs = [(a, b), *[(c, bottom[k]) for k, c in top.items()]]
        return ratio if all(c == exact.mul(ratio, d) for c, d in pairs) else 0.0

    def _form(self, node: int) -> Form:
        """With the sums within sums multiplied out, each once."""
        if node not in self.forms:
            dag, offset = self.dag, exact.real(0.0)
            weights: dict[int, Real] = {node: 1.0}
            heap, steps = [-node], max(self.steps, SMALL)
            while heap and steps > 0:
                if dag.op[k := -heappop(heap)] is CONST:
                    offset = exact.add(offset, exact.mul(weights.pop(k), dag.data[k]))
                elif dag.op[k] is SUM and not exact.is_unwieldy(weights[k]):
                    shift, *rest = map(partial(exact.mul, weights.pop(k)), dag.data[k])
                    offset, steps = exact.add(offset, shift), steps - len(rest)
                    self.steps -= len(rest)
                    for a, c in zip(dag.args[k], rest, strict=True):
                        if a not in weights:
                            heappush(heap, -a)
                        weights[a] = exact.add(weights.get(a, 0.0), c)
            self.forms[node] = {k: c for k, c in weights.items() if c}, offset
        return self.forms[node]


def _sum(dag: Dag, terms: Sequence[tuple[int, Real]], offset: Real = 0.0) -> int:
    return dag.sum([k for k, _ in terms], [c for _, c in terms], offset)


def _build(dag: Dag, product: Product) -> int:
    node = reduce(dag.mul, product.above, dag.const(product.scale))
    return reduce(lambda top, bottom: dag.node(DIV, (top, bottom)), product.below, node)
