"""A DAG under exact interval evaluation."""

import math
from collections.abc import Collection
from functools import reduce
from heapq import heappop, heappush
from typing import Any

from galbb.checker.arithmetic import (
    EMPTY,
    ONE,
    ZERO,
    Interval,
    Q,
    add,
    common_divisor,
    div,
    exact,
    has_zero,
    hull,
    is_bounded,
    is_empty,
    mul,
    point,
    shorten,
)
from galbb.checker.budget import budget
from galbb.checker.operators import (
    DEFINED,
    PARTIAL,
    SMOOTH,
    binary,
    regularity,
    unary,
)
from galbb.checker.parsing import require
from galbb.model.chain_rule import ChainRule
from galbb.model.dag import Dag, Op

Affine = tuple[Interval, list[tuple[int, Interval]]]  # a constant, and nodes with coefficients
# A sum's grain is of no use below this share of its largest step.
FINEST = Q(1, 10**13)


class Graph:
    """`affine` holds the sums, and also constants and the products with them."""

    def __init__(self, dag: Dag) -> None:
        self.dag, self.calculus = dag, ChainRule(dag)
        self.affine: list[Affine | None] = [None] * dag.n
        self.exponent: dict[int, Any] = {}
        self._constants: dict[int, Interval] = {}
        self._known: dict[tuple, Any] = {}
        self.catch_up()

    def catch_up(self) -> None:
        """Takes in the nodes that were added to the DAG."""
        dag, constants = self.dag, self._constants
        for k in range(len(self.affine), len(dag)):
            op, args, data = dag.op[k], dag.args[k], dag.data[k]
            form: Affine | None = None
            if op is Op.CONST or op is Op.SUM:
                first, *rest = [point(exact(c)) for c in (data if op is Op.SUM else [data])]
                form = first, list(zip(args, rest, strict=True))
            elif op is Op.POWER:
                self.exponent[k] = exact(data)
            elif op is Op.MUL and (args[0] in constants or args[1] in constants):
                fixed, other = args if args[0] in constants else args[::-1]
                form = point(ZERO), [(other, constants[fixed])]
            elif op is Op.DIV and args[1] in constants and not has_zero(constants[args[1]]):
                form = point(ZERO), [(args[0], div(point(ONE), constants[args[1]]))]
            self.affine.append(form)
            if all(a in constants for a in args):
                value = self.enclose(k, constants)
                if self.regularity(k, constants, value) and is_bounded(value):
                    constants[k], self.affine[k] = value, (value, [])

    def enclose(self, k: int, ranges: Any) -> Interval:
        """Node k's range where it is defined, given those of its arguments."""
        budget.spend(1 + len(self.dag.args[k]))
        if form := self.affine[k]:
            total = form[0]
            for a, coefficient in form[1]:
                if is_empty(ranges[a]):
                    return EMPTY
                total = add(total, mul(coefficient, ranges[a]))
            return shorten(total)
        op, args = self.dag.op[k], self.dag.args[k]
        x = ranges[args[0]]
        if is_empty(x):
            return EMPTY
        if len(args) == 1:
            return unary(op, x, self.exponent.get(k))
        if op is Op.IF:
            return hull(*[ranges[a] for a in self.inputs(k, ranges)[1:]])
        return EMPTY if is_empty(ranges[args[1]]) else binary(op, x, ranges[args[1]])

    def inputs(self, k: int, ranges: Any) -> tuple[int, ...]:
        """Node k's arguments, without a branch that it never takes."""
        args = self.dag.args[k]
        if self.dag.op[k] is not Op.IF:
            return args
        test = ranges[args[0]]
        return (args[0], *args[1:2] * any(test), *args[2:] * has_zero(test))

    def regularity(self, k: int, ranges: Any, value: Interval) -> int:
        """That of node k's own operator."""
        op, args = self.dag.op[k], self.dag.args[k]
        if is_empty(value):
            return PARTIAL
        if self.affine[k] or op is Op.MUL:
            return SMOOTH
        if op is Op.IF:
            return SMOOTH if len(self.inputs(k, ranges)) == 2 else DEFINED
        return regularity(op, ranges[args[0]], ranges[args[-1]], self.exponent.get(k), value)

    def below(self, k: int) -> list[int]:
        """Node k and the nodes that it needs, arguments first."""
        if ("below", k) not in self._known:
            self._known["below", k] = self.dag.reachable([k])
        budget.spend(len(self._known["below", k]) / 20)
        return self._known["below", k]

    def function(self, k: int, leaves: tuple[int, ...]) -> tuple["Graph", int]:
        """Node k on a graph of its own, with the leaves as its independent variables."""
        if ("function", k, leaves) not in self._known:
            old, new = self.dag, Dag(len(leaves))
            place = {leaf: j for j, leaf in enumerate(leaves)}
            needed = {k}
            for node in reversed(self.below(k)):
                if node in needed and node not in place:
                    require(node >= old.n, f"node {k} is no function of the given nodes alone")
                    needed.update(old.args[node])
            for node in sorted(needed.difference(leaves)):
                args = tuple(place[a] for a in old.args[node])
                place[node] = new.node(old.op[node], args, old.data[node])
            self._known["function", k, leaves] = Graph(new), place[k]
        return self._known["function", k, leaves]

    def derivatives(self, order: int, k: int) -> dict[Any, int]:
        """The nodes of the gradient (order 1) or of the Hessian's lower triangle (order 2)."""
        if (order, k) not in self._known:
            self._known[order, k] = (
                self.calculus.gradient if order == 1 else self.calculus.hessian
            )(k)
            self.catch_up()
        return self._known[order, k]

    def flatten(self, k: int, kept: Collection[int] = ()) -> tuple[Interval, dict[int, Interval]]:
        """Node k as a constant and a sum, looking through all affine nodes but the kept ones."""
        offset, terms, waiting = point(ZERO), {k: point(ONE)}, [-k]
        while waiting:
            node = -heappop(waiting)
            if node not in kept and (form := self.affine[node]):
                budget.spend(1 + len(form[1]))
                weight = terms.pop(node)
                offset = add(offset, mul(weight, form[0]))
                for a, coefficient in form[1]:
                    if a in terms:
                        terms[a] = add(terms[a], mul(weight, coefficient))
                    else:
                        terms[a] = mul(weight, coefficient)
                        heappush(waiting, -a)
        return offset, terms

    def grains(self, integers: Collection[int]) -> list[Any]:
        """For each node, a number of which all its values are multiples; 0 if none is known."""
        dag = self.dag
        grains = [Q(j in integers) for j in range(dag.n)]
        for k in range(dag.n, len(dag)):
            op, below, grain = dag.op[k], [grains[a] for a in dag.args[k]], ZERO
            if not (below and all(below)):
                pass
            elif op is Op.SUM:
                steps = [exact(c) * g for c, g in zip(dag.data[k], [ONE, *below], strict=True)]
                grain = reduce(common_divisor, steps)
                grain = grain if grain > FINEST * max(map(abs, steps[1:])) else ZERO
            elif op is Op.MUL or op is Op.ABS:
                grain = math.prod(below)
            elif op is Op.POWER and (p := self.exponent[k]) > 0:
                grain = Q(p.denominator == 1 == below[0].denominator)
            grains.append(grain if shorten(point(grain)) == point(grain) else ZERO)
        return grains


class Sweep:
    """The natural enclosures over a box, each computed when it is first asked for."""

    def __init__(self, graph: Graph, box: dict[int, Interval]) -> None:
        self.graph, self.ranges = graph, box
        self.grades = dict.fromkeys(box, SMOOTH)

    def __getitem__(self, k: int) -> Interval:
        ranges = self.ranges
        if k not in ranges:
            for node in self.graph.below(k):
                if node not in ranges:
                    ranges[node] = self.graph.enclose(node, ranges)
        return ranges[k]

    def regularity(self, k: int) -> int:
        """That of node k as a function on the whole box."""
        graph, grades = self.graph, self.grades
        for node in () if k in grades else graph.below(k):
            if node not in grades:
                if node not in self.ranges:
                    self.ranges[node] = graph.enclose(node, self.ranges)
                own = graph.regularity(node, self.ranges, self.ranges[node])
                grades[node] = min([own, *[grades[a] for a in graph.inputs(node, self.ranges)]])
        return grades[k]

    def derivative(self, k: int) -> Interval:
        """The range of a node that `Graph.derivatives` gave, for a function that is smooth."""
        require(not is_empty(self[k]), "a derivative is undefined")
        return self[k]


def strictly_needed(dag: Dag, roots: list[int]) -> set[int]:
    """The nodes that are defined wherever the roots are: all but those in branches of an IF."""
    needed = set(roots)
    for k in range(max(roots), dag.n - 1, -1):
        if k in needed:
            needed.update(dag.args[k][:1] if dag.op[k] is Op.IF else dag.args[k])
    return needed
