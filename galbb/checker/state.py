"""What is known on one box, about its feasible points with an objective below the bound."""

from collections.abc import Callable
from copy import copy
from typing import Any, Self

from galbb.checker.arithmetic import (
    ENTIRE,
    INF,
    Interval,
    is_empty,
    meet,
)
from galbb.checker.graph import Graph, Sweep, strictly_needed
from galbb.checker.parsing import index, require
from galbb.checker.symmetry import Minimization
from galbb.model.dag import Op

# Whether a node is proven to lie in an interval: a half-line, or the empty one.
Judge = Callable[[int, Interval], bool]


class State:
    """At each such point, every node that is defined there lies in its range.

    `region` is the box itself, which only splits and moves make smaller.
    """

    def __init__(self, problem: Minimization, bound: Any) -> None:
        dag = problem.dag
        self.problem, self.bound, self.size = problem, bound, len(dag)
        self.graph = Graph(dag)
        self.cache: dict[tuple, Any] = {}  # for facts that hold on every box
        self.region = problem.bounds
        self.ranges = problem.bounds + [ENTIRE] * (self.size - dag.n)
        self.is_closed = bound == -INF or any(map(is_empty, problem.bounds))
        self.defined = strictly_needed(dag, [*problem.roots, *[k for k, _ in problem.implied]])
        self.defined.update(range(dag.n))
        sweep = self.sweep()
        if not self.is_closed:
            for k in range(dag.n, self.size):
                self.ranges[k] = sweep.ranges[k] = self.graph.enclose(k, sweep.ranges)
                is_sum = dag.op[k] is Op.SUM and self.defined.issuperset(dag.args[k])
                if k not in self.defined and (is_sum or sweep.regularity(k)):
                    self.defined.add(k)
                self.narrow(k, ENTIRE)
        for k, sides in [(problem.objective, (-INF, bound)), *problem.rows, *problem.implied]:
            self.narrow(k, sides)

    def narrow(self, k: int, x: Interval) -> None:
        lo, hi = self.ranges[k] = meet(self.ranges[k], x)
        if (lo > hi and k in self.defined) or (k == self.problem.objective and lo >= self.bound):
            self.is_closed = True

    def confine(self, j: int, x: Interval) -> None:
        self.region = self.region[:]  # forks share it
        self.region[j] = meet(self.region[j], x)
        self.narrow(j, x)

    def fork(self) -> Self:
        twin = copy(self)
        twin.ranges = self.ranges[:]
        return twin

    def sweep(self) -> Sweep:
        return Sweep(self.graph, dict(enumerate(self.ranges[: self.problem.dag.n])))

    def node(self, value: Any) -> int:
        """A node that a step names, which must have a value at every point that matters."""
        require(index(value, self.size) in self.defined, f"node {value} may be undefined")
        return value


def outside(x: Interval, claim: Interval) -> tuple[Interval, Any]:
    """The closure of the part of x that a claim cuts off, and its end that is not cut off."""
    if is_empty(claim):
        return x, None
    end = claim[0] if claim[1] == INF else claim[1]
    return meet(x, (-INF, end) if claim[1] == INF else (end, INF)), end
