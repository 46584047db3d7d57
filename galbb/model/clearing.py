"""Clears the denominators in an expression, so that doubles can tell on which side of a jump it is.

An interval round 1/10, times 30, has 3 inside. But 30 is exact, and ceil(n / 10) equals
ceil((ceil(n) - 1/2) / 10), whose outer argument is never near a whole number. Each step is exact.
"""

import math
from collections.abc import Callable, Collection, Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from galbb.model import exact
from galbb.model.dag import CONST, DIV, MUL, POWER, SUM, Dag, Op
from galbb.model.decisive import COMPARISONS, STEPS
from galbb.model.exact import Real

# Times a larger denominator, few coefficients would be doubles.
MAX_DENOMINATOR = 2**48
MAX_POWER = 8


class Cleared(NamedTuple):
    """A positive scale, times a node whose coefficients are doubles where that can be done."""

    scale: Real
    node: int


def odd_denominator(numbers: Iterable[Real]) -> int:
    """The least that they have in common. Powers of two are no trouble to a double."""
    common = math.lcm(*{q.denominator for q in numbers if isinstance(q, Fraction)})
    return common // (common & -common)


def stretch(denominator: int) -> Real:
    """The factor in [1, 2) that clears it."""
    return exact.demote(Fraction(denominator, 1 << denominator.bit_length() - 1))


class Clearing:
    """Makes its nodes in `dag`, with each number as `read` gives it."""

    def __init__(self, dag: Dag, read: Callable[[Real], Real], edges: Collection[int]) -> None:
        self.dag, self.read, self.edges = dag, read, edges

    def times(self, u: Cleared, factor: Real = 1.0) -> int:
        """The node of factor * u."""
        weight = exact.mul(u.scale, factor)
        if self.dag.op[u.node] is CONST:
            return self.dag.const(exact.mul(weight, self.dag.data[u.node]))
        return self.dag.sum([u.node], [weight])

    def of(self, k: int, args: list[Cleared]) -> Cleared:
        """Node k, given its arguments."""
        dag, op, data = self.dag, self.dag.op[k], self.dag.data[k]
        if op is CONST:
            return Cleared(1.0, dag.const(self.read(data)))
        if op is SUM:
            offset, *weights = map(self.read, data)
            return self._sum(args, weights, offset)
        u, v = args[0], args[-1]
        if op is DIV and (divisor := self._value(v)):
            return self._sum([u], [exact.div(1.0, divisor)])
        if op is MUL:
            return self._scaled(exact.mul(u.scale, v.scale), dag.mul(u.node, v.node))
        if op is DIV:
            return self._scaled(exact.div(u.scale, v.scale), dag.node(DIV, (u.node, v.node)))
        if op is Op.ABS:
            return Cleared(u.scale, dag.node(op, (u.node,)))
        if op in (*COMPARISONS, Op.ATAN2, Op.MIN, Op.MAX, Op.IF):
            factor = self._factor([self._value(a) or a.scale for a in args[-2:]])
            nodes = (*[a.node for a in args[:-2]], *[self.times(a, factor) for a in args[-2:]])
            is_scaled = op in (Op.MIN, Op.MAX, Op.IF)
            return Cleared(exact.div(1.0, factor) if is_scaled else 1.0, dag.node(op, nodes))
        if op in STEPS:
            return Cleared(1.0, self._step(op, u))
        return self._function(k, args, self.read(data) if op is POWER else None)

    def _function(self, k: int, args: list[Cleared], p: Real | None) -> Cleared:
        dag, op, u = self.dag, self.dag.op[k], args[0]
        if op is Op.SQRT or p == 0.5:
            return self._root(u)
        if p is not None and exact.is_integer(p) and -MAX_POWER <= p <= MAX_POWER:
            scale = exact.demote(Fraction(u.scale) ** int(p))
            return self._scaled(scale, dag.node(op, (u.node,), p))
        if k in self.edges and u.scale != 1 and op is not Op.POW:
            return Cleared(1.0, self._at_edge(op, u, p))
        return Cleared(1.0, dag.node(op, tuple(map(self.times, args)), p))

    def _root(self, u: Cleared) -> Cleared:
        factor = self._factor([u.scale])
        root = self.dag.node(Op.SQRT, (self.times(u, exact.mul(factor, factor)),))
        return Cleared(exact.div(1.0, factor), root)

    def _at_edge(self, op: Op, u: Cleared, p: Real | None) -> int:
        """The same function on the same domain, whose edge is now where a cleared node is 0."""
        dag, scale = self.dag, self.dag.const(u.scale)

        def of(op: Op, *args: int) -> int:
            return dag.node(op, args, p)

        if op is POWER:
            return dag.node(MUL, (of(op, u.node), of(op, scale)))
        if op in (Op.LOG, Op.LOG10):
            return dag.sum([of(op, u.node), of(op, scale)], [1.0, 1.0])
        if op is Op.XLOGX:
            return dag.sum([of(op, u.node), of(MUL, u.node, of(op, scale))], [u.scale, 1.0])
        if op is Op.ACOSH:
            half = of(Op.ASINH, self.times(self._root(self._sum([u], [0.5], -0.5))))
            return dag.sum([half], [2.0])
        # These are 1 + u and 1 - u, but for the scale.
        plus, minus = [dag.sum([u.node], [sign], exact.div(1.0, u.scale)) for sign in (1.0, -1.0)]
        if op is Op.ATANH:
            return dag.sum([of(Op.LOG, plus), of(Op.LOG, minus)], [0.5, -0.5])
        plus, minus = of(Op.SQRT, plus), of(Op.SQRT, minus)
        if op is Op.ACOS:
            return dag.sum([of(Op.ATAN2, minus, plus)], [2.0])
        tangent = of(DIV, dag.sum([plus, minus], [1.0, -1.0]), dag.sum([plus, minus], [1.0, 1.0]))
        return dag.sum([of(Op.ATAN, tangent)], [2.0])

    def _value(self, u: Cleared) -> Real | None:
        is_constant = self.dag.op[u.node] is CONST
        return exact.mul(u.scale, self.dag.data[u.node]) if is_constant else None

    def _factor(self, numbers: Iterable[Real]) -> Real:
        denominator = odd_denominator(numbers)
        return stretch(denominator) if denominator < MAX_DENOMINATOR else 1.0

    def _scaled(self, scale: Real, node: int) -> Cleared:
        if max(scale.as_integer_ratio()) < MAX_DENOMINATOR and self.dag.op[node] is not CONST:
            return Cleared(scale, node)
        return Cleared(1.0, self.times(Cleared(scale, node)))

    def _sum(self, args: Sequence[Cleared], weights: Sequence[Real], offset: Real = 0.0) -> Cleared:
        nodes, coefficients = [], []
        for u, weight in zip(args, weights, strict=True):
            if (value := self._value(u)) is None or exact.is_unwieldy(offset):
                nodes.append(u.node)
                coefficients.append(exact.mul(weight, u.scale))
            else:
                offset = exact.add(offset, exact.mul(weight, value))
        factor = self._factor([offset, *coefficients]) if nodes else 1.0
        offset, *coefficients = [exact.mul(factor, c) for c in (offset, *coefficients)]
        return Cleared(exact.div(1.0, factor), self.dag.sum(nodes, coefficients, offset))

    def _step(self, op: Op, u: Cleared) -> int:
        denominator = odd_denominator([u.scale])
        if denominator == 1:
            return self.dag.node(op, (self.times(u),))
        inner = self.dag.node(op, (self.times(u, float(denominator)),))
        half = Fraction(1 if op is Op.FLOOR else -1, 2 * denominator)
        return self.dag.node(op, (self.dag.sum([inner], [Fraction(1, denominator)], half),))
