"""A DAG laid out in flat arrays, and the sweeps over it."""

from collections.abc import Sequence

import cython
from cython.cimports.galbb.interval import codes as c
from cython.cimports.galbb.interval.arithmetic import (
    Index,
    Indices,
    Interval,
    Intervals,
    Vector,
    add,
    contains,
    div,
    empty,
    entire,
    hull,
    interval,
    is_bounded,
    is_empty,
    is_zero,
    mul,
    point,
)
from cython.cimports.galbb.interval.binary import binary, binary_decoration, binary_value, partial
from cython.cimports.galbb.interval.elementary import slope, unary, unary_decoration, value
from cython.cimports.galbb.interval.memory import Arena, floats, pairs

from galbb.model import exact
from galbb.model.dag import Dag


def enclosure(number: object) -> Interval:
    if isinstance(number, float):
        return point(number)
    lo, hi = exact.enclose(number)  # type: ignore[arg-type]
    return interval(lo, hi)


@cython.final
@cython.cclass
class Tape:
    """The variables and the nodes under `roots`, arguments first.

    Subexpressions without variables become constants, and products with them become sums.
    """

    def __init__(self, dag: Dag, roots: Sequence[int]) -> None:
        self.dag = dag
        self.n = dag.n
        self.nodes = [*range(self.n), *[node for node in dag.reachable(roots) if node >= self.n]]
        self.position = {node: at for at, node in enumerate(self.nodes)}
        self.size = len(self.nodes)
        ops, args, data = dag.op, dag.args, dag.data
        edges = sum([len(args[node]) for node in self.nodes])
        self.arena = Arena()
        self.op = self.arena.indices(self.size)
        self.first = self.arena.indices(self.size + 1)
        self.arg = self.arena.indices(edges)
        self.coefficient = self.arena.intervals(edges)
        self.constant = self.arena.intervals(self.size)
        self.required = self.arena.indices(self.size)

        k: Index
        e: Index = 0
        for k in range(self.n, self.size):
            node = self.nodes[k]
            self.op[k] = ops[node]
            if not 0 <= self.op[k] < c.OPERATOR_COUNT:
                raise NotImplementedError(f"the kernels have no rules for {ops[node]!r}")
            for a in args[node]:
                self.arg[e] = self.position[a]
                if self.op[k] == c.SUM:
                    self.coefficient[e] = enclosure(data[node][e - self.first[k] + 1])
                e += 1
            if self.op[k] in (c.CONST, c.POWER, c.SUM):
                self.constant[k] = enclosure(data[node][0] if self.op[k] == c.SUM else data[node])
            self.first[k + 1] = e
            fold_constants(self, k)
            e = self.first[k + 1]
        self.edges = e
        if dag.poll:
            dag.poll()

        for root in roots:
            self.required[cython.cast(Index, self.position[root])] = True
        for k in range(self.size - 1, self.n - 1, -1):
            if self.required[k]:
                stop = self.first[k] + 1 if self.op[k] == c.IF_ELSE else self.first[k + 1]
                for e in range(self.first[k], stop):
                    self.required[self.arg[e]] = True

    def enclose(self, k: Index, values: Intervals) -> Interval:
        """The range of node k, given those of its arguments."""
        op = self.op[k]
        e = self.first[k]
        if op <= c.SUM:
            total = self.constant[k]
            for e in range(self.first[k], self.first[k + 1]):
                x = values[self.arg[e]]
                if is_empty(x):
                    return x
                total = add(total, mul(self.coefficient[e], x))
            return total
        x = values[self.arg[e]]
        if is_empty(x):
            return x
        if op >= c.POWER:
            return unary(op, x, self.constant[k])
        y = values[self.arg[e + 1]]
        if op == c.IF_ELSE:
            otherwise = values[self.arg[e + 2]] if contains(x, 0.0) else empty()
            return otherwise if is_zero(x) else hull(y, otherwise)
        if is_empty(y):
            return y
        return mul(x, y) if op == c.MUL else binary(op, x, y)

    def decorate(self, k: Index, values: Intervals) -> Index:
        """The decoration of node k's own operator, over the ranges of its arguments."""
        op = self.op[k]
        if op <= c.MUL:
            return c.SMOOTH
        x = values[self.arg[self.first[k]]]
        if op >= c.POWER:
            return unary_decoration(op, x, self.constant[k])
        if op == c.IF_ELSE:
            return c.DEFINED if contains(x, 0.0) and not is_zero(x) else c.SMOOTH
        return binary_decoration(op, x, values[self.arg[self.first[k] + 1]])

    def edge_slope(self, k: Index, e: Index, values: Intervals) -> Interval:
        """Encloses the slope of node k in its argument arg[e]."""
        op = self.op[k]
        if op == c.SUM:
            return self.coefficient[e]
        side = e - self.first[k]
        x = values[self.arg[self.first[k]]]
        if is_empty(values[k]):
            return entire()
        if op >= c.POWER:
            return slope(op, x, self.constant[k])
        if op == c.IF_ELSE:
            if self.decorate(k, values) < c.SMOOTH:
                return entire()
            return point(1.0 if side == (2 if is_zero(x) else 1) else 0.0)
        return partial(op, side, x, values[self.arg[self.first[k] + 1]], values[k])

    def sweep(self, values: Intervals, decorations: Indices, stop: Index) -> cython.void:
        """The natural extension of nodes below `stop`, over the box in values[:n]."""
        for k in range(self.n):
            decorations[k] = c.SMOOTH
        for k in range(self.n, stop):
            values[k] = self.enclose(k, values)
            if is_empty(values[k]):
                decorations[k] = c.PARTIAL
                continue
            decoration = self.decorate(k, values)
            for e in range(self.first[k], self.first[k + 1]):
                if decorations[self.arg[e]] < decoration and not is_idle(self, k, e, values):
                    decoration = decorations[self.arg[e]]
            decorations[k] = decoration

    def adjoin(self, values: Intervals, adjoints: Intervals, stop: Index) -> cython.void:
        """Reverse mode: weights on nodes below `stop` become the gradient of their weighted sum.

        `values` come from `sweep`. The slopes hold if each weighted node is CONTINUOUS.
        """
        for k in range(stop - 1, self.n - 1, -1):
            pass_down(self, k, values, adjoints)

    def sweep_over(self, nodes: Indices, count: Index, values: Intervals) -> cython.void:
        """Encloses just the listed nodes, which are in rising order."""
        for i in range(count):
            values[nodes[i]] = self.enclose(nodes[i], values)

    def adjoin_over(
        self, nodes: Indices, count: Index, values: Intervals, adjoints: Intervals
    ) -> cython.void:
        """Reverse mode over just the listed nodes. It leaves their own adjoints at zero."""
        for i in range(count - 1, -1, -1):
            pass_down(self, nodes[i], values, adjoints)
            adjoints[nodes[i]] = point(0.0)

    def estimate(self, k: Index, values: Vector) -> float:
        """Node k in plain floating point, given its arguments."""
        op = self.op[k]
        e = self.first[k]
        constant = 0.5 * self.constant[k].lo + 0.5 * self.constant[k].hi
        if op <= c.SUM:
            for e in range(self.first[k], self.first[k + 1]):
                weight = 0.5 * self.coefficient[e].lo + 0.5 * self.coefficient[e].hi
                constant += weight * values[self.arg[e]]
            return constant
        x = values[self.arg[e]]
        if op >= c.POWER:
            return value(op, x, constant)
        if op == c.IF_ELSE:
            return x if x != x else values[self.arg[e + (1 if x != 0 else 2)]]
        return binary_value(op, x, values[self.arg[e + 1]])

    def evaluate(self, values: Vector) -> cython.void:
        """All nodes in plain floating point, at the point in values[:n]."""
        for k in range(self.n, self.size):
            values[k] = self.estimate(k, values)

    def ranges(self, box: Sequence[tuple[float, float]]) -> tuple[list, list]:
        """The enclosure and the decoration at each position, over a box."""
        arena = Arena()
        values = arena.intervals_of([*box, *[(0.0, 0.0)] * (self.size - self.n)])
        decorations = arena.indices(self.size)
        self.sweep(values, decorations, self.size)
        return pairs(values, self.size), [decorations[k] for k in range(self.size)]

    def at(self, x: Sequence[float]) -> list:
        """The floating-point value at each position."""
        arena = Arena()
        values = arena.vector_of([*x, *[0.0] * (self.size - self.n)])
        self.evaluate(values)
        return floats(values, self.size)

    def gradient(self, x: Sequence[float], weights: Sequence[tuple[int, float]]) -> list:
        """About the gradient at x of a weighted sum of DAG nodes."""
        return [lo / 2 + hi / 2 for lo, hi in self.slopes([(v, v) for v in x], weights)]

    def slopes(
        self, box: Sequence[tuple[float, float]], weights: Sequence[tuple[int, float]]
    ) -> list:
        """The interval gradient over a box of a weighted sum of DAG nodes."""
        arena = Arena()
        values = arena.intervals_of(self.ranges(box)[0])
        adjoints = arena.intervals(self.size)
        for node, weight in weights:
            k: Index = self.position[node]
            adjoints[k] = add(adjoints[k], point(weight))
        self.adjoin(values, adjoints, self.size)
        return pairs(adjoints, self.n)


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def pass_down(tape: Tape, k: Index, values: Intervals, adjoints: Intervals) -> cython.void:
    weight = adjoints[k]
    if not is_zero(weight):
        for e in range(tape.first[k], tape.first[k + 1]):
            a = tape.arg[e]
            adjoints[a] = add(adjoints[a], mul(tape.edge_slope(k, e, values), weight))


@cython.cfunc
@cython.exceptval(check=False)
def is_idle(tape: Tape, k: Index, e: Index, values: Intervals) -> cython.bint:
    """Whether arg[e] is a branch that the IF node k never takes."""
    if tape.op[k] != c.IF_ELSE or e == tape.first[k]:
        return False
    test = values[tape.arg[tape.first[k]]]
    return is_zero(test) if e == tape.first[k] + 1 else not contains(test, 0.0)


@cython.cfunc
@cython.exceptval(check=False)
def fold_constants(tape: Tape, k: Index) -> cython.void:
    """Rewrites node k, the last one laid out, if it has constant arguments."""
    e = tape.first[k]
    count = tape.first[k + 1] - e
    constants: Index = 0
    for i in range(count):
        constants += tape.op[tape.arg[e + i]] == c.CONST
    if constants == 0:
        return
    if constants == count:
        folded = tape.enclose(k, tape.constant)
        if not is_empty(folded) and tape.decorate(k, tape.constant) > c.PARTIAL:
            tape.op[k], tape.constant[k], tape.first[k + 1] = c.CONST, folded, e
    elif tape.op[k] in (c.MUL, c.DIV):
        side: Index = tape.op[tape.arg[e + 1]] == c.CONST
        weight = tape.constant[tape.arg[e + side]]
        if tape.op[k] == c.DIV:
            weight = div(point(1.0), weight) if side and not contains(weight, 0.0) else entire()
        if is_bounded(weight):
            tape.arg[e], tape.coefficient[e] = tape.arg[e + 1 - side], weight
            tape.op[k], tape.first[k + 1] = c.SUM, e + 1
