"""What is known on one box, about its feasible points with an objective below the bound."""

from collections.abc import Callable
from typing import Any, Self

from galbb.checker.arithmetic import (
    EMPTY,
    ENTIRE,
    INF,
    ONE,
    Interval,
    is_empty,
    meet,
    on_grain,
)
from galbb.checker.budget import budget
from galbb.checker.graph import Graph, Sweep, strictly_needed
from galbb.checker.moves import Minimization
from galbb.checker.parsing import Refused, index, items, number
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
        self.grains = self.graph.grains(problem.integers) if problem.integers else [0] * len(dag)
        self.cache: dict[tuple, Any] = {}  # for facts that hold on every box
        self.rows: dict[tuple, Any] = {}  # the cuts that have been derived on this box
        self.root, self.lemmas = self, list[Any]()
        self.run: Callable[[State, Any], None]  # checks the steps within a cut
        self.region = problem.bounds
        self.ranges = problem.bounds + [ENTIRE] * (self.size - dag.n)
        self.is_closed = bound == -INF or any(map(is_empty, problem.bounds))
        self.defined = strictly_needed(dag, problem.roots).union(range(dag.n))
        sweep = self.sweep()
        if not self.is_closed:
            for k in range(dag.n, self.size):
                self.ranges[k] = sweep.ranges[k] = self.graph.enclose(k, sweep.ranges)
                if k not in self.defined and sweep.regularity(k):
                    self.defined.add(k)
                self.narrow(k, ENTIRE)
        self.impose([(problem.objective, (-INF, bound)), *problem.rows])

    def impose(self, rows: list[tuple[int, Interval]]) -> None:
        """These nodes are defined at each point that matters, and lie within these sides."""
        dag = self.problem.dag
        self.defined |= strictly_needed(dag, [k for k, _ in rows])
        for k in range(dag.n, self.size):
            if dag.op[k] is Op.SUM and self.defined.issuperset(dag.args[k]):
                self.defined.add(k)
            self.is_closed |= k in self.defined and is_empty(self.ranges[k])
        for k, sides in rows:
            self.narrow(k, sides)

    def narrow(self, k: int, x: Interval) -> None:
        x = meet(self.ranges[k], x)
        lo, hi = self.ranges[k] = on_grain(x, self.grains[k]) if self.grains[k] else x
        if (lo > hi and k in self.defined) or (k == self.problem.objective and lo >= self.bound):
            self.is_closed = True

    def is_whole(self, k: int, weight: Interval = (ONE, ONE)) -> bool:
        """Whether weight * node k has whole values."""
        (c, other), grain = weight, self.grains[k]
        return c == other and (not c or (bool(grain) and (c * grain).denominator == 1))

    def confine(self, j: int, x: Interval) -> None:
        self.region = self.region[:]  # forks share it
        self.region[j] = meet(self.region[j], x)
        self.narrow(j, x)

    def fork(self) -> Self:
        budget.spend(5 + self.size / 200)
        twin = object.__new__(type(self))
        twin.__dict__ = self.__dict__ | {"ranges": self.ranges[:], "rows": {}}
        return twin

    def sweep(self) -> Sweep:
        return Sweep(self.graph, dict(enumerate(self.ranges[: self.problem.dag.n])))

    def node(self, value: Any) -> int:
        """A node that a step names, which must have a value at every point that matters."""
        if index(value, self.size) not in self.defined:
            raise Refused(f"node {value} may be undefined")
        return value

    def claim(self, value: Any) -> tuple[int, Interval]:
        match items(value):
            case [node, ">=", end]:
                x = (number(end), INF)
            case [node, "<=", end]:
                x = (-INF, number(end))
            case [node, "none"]:
                x = EMPTY
            case _:
                raise Refused("a claim is malformed")
        return index(node, self.size), x


def outside(x: Interval, claim: Interval) -> tuple[Interval, Any]:
    """The closure of the part of x that a claim cuts off, and its end that is not cut off."""
    if is_empty(claim):
        return x, None
    end = claim[0] if claim[1] == INF else claim[1]
    return meet(x, (-INF, end) if claim[1] == INF else (end, INF)), end
