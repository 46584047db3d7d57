"""The cliques of a power network, on which the products of its voltages are semidefinite.

The matrix of the products V W* has rank one. Its 2 by 2 minors are Jabr's cones. Larger ones tie
the angles round a cycle together, and need products across it that the model does not have.
"""

from collections.abc import Callable, Iterator
from itertools import combinations
from typing import NamedTuple

from galbb.model.dag import MUL, POWER, Dag, Op
from galbb.model.problem import Problem
from galbb.symbolic.algebra import Algebra
from galbb.symbolic.cones import Form, Phasors
from galbb.symbolic.curvature import factors, summands
from galbb.symbolic.phasors import polar_parts, rectangular_lines, square_nodes, voltage_parts

# The cuts of larger cliques or networks converge too slowly to pay for their rows.
MAX_CLIQUE, MAX_BUSES = 6, 100
REFERENCE = -1  # stands for the angle of a bus that has none

Graph = dict[int, set[int]]
Entry = Callable[[int, int], tuple[Form, Form]]  # the real and imaginary parts of V W*
Network = tuple[Graph, Entry, dict[int, Phasors]]  # the last is by bus


class Clique(NamedTuple):
    """A Hermitian matrix that is semidefinite at every point."""

    order: int
    entries: dict[tuple[int, int], tuple[Form, Form]]  # on and above the diagonal
    phasors: Phasors = ()

    def nodes(self) -> set[int]:
        return {k for parts in self.entries.values() for form in parts for k in form}


def voltage_cliques(problem: Problem, nodes: list[int]) -> Iterator[Clique]:
    """Adds the products that are missing to the DAG."""
    dag = problem.dag
    squares, products = square_nodes(dag, nodes), [k for k in nodes if dag.op[k] is MUL]
    if len(squares) < 3 or len(products) < 6:
        return
    for graph, entry, phasors in (
        polar(dag, products, squares),
        rectangular(problem, products, squares),
    ):
        for buses in cliques_of(graph) if len(graph) <= MAX_BUSES else ():
            pairs = [(i, j) for j in range(len(buses)) for i in range(j + 1)]
            entries = {(i, j): entry(buses[i], buses[j]) for i, j in pairs}
            yield Clique(len(buses), entries, [each for u in buses for each in phasors[u]])


def cliques_of(graph: Graph) -> list[list[int]]:
    """The maximal ones of three or more in a chordal extension, by least fill."""
    graph = {u: set(around) for u, around in graph.items()}
    found: list[set[int]] = []

    def fill(u: int) -> tuple[int, int, int]:
        return sum([b not in graph[a] for a, b in combinations(graph[u], 2)]), len(graph[u]), u

    while small := [u for u in graph if len(graph[u]) < MAX_CLIQUE]:
        u = min(small, key=fill)
        around = graph.pop(u)
        for v in around:
            graph[v] = (graph[v] | around) - {u, v}
        if len(around) > 1 and not any(around | {u} <= clique for clique in found):
            found.append(around | {u})
    return [sorted(clique) for clique in found]


def polar(dag: Dag, products: list[int], squares: dict[int, int]) -> Network:
    """A bus is its magnitude's node. Its angle is the one that all its lines have."""
    graph: Graph = {}
    angles: dict[int, set[int]] = {}
    for k in products if Op.COS in dag.op else ():
        parts = polar_parts(dag, factors(dag, k) or {})
        if parts and parts[0] in squares and parts[1] in squares:
            terms, offset = summands(dag, dag.args[parts[2]][0])
            if not offset and sorted(terms.values()) in ([-1, 1], [1], [-1]):
                ends = {*terms} if len(terms) == 2 else {*terms, REFERENCE}
                for u, v in (parts[:2], parts[1::-1]):
                    graph.setdefault(u, set()).add(v)
                    angles[u] = angles.get(u, ends) & ends
    algebra = Algebra(dag)

    def entry(u: int, v: int) -> tuple[Form, Form]:
        if u == v:
            return {squares[u]: 1.0}, {}
        a, b = (min(angles[w], default=REFERENCE) for w in (u, v))
        order = sorted({a, b} - {REFERENCE}) if a != b else []
        angle = dag.sum(order, [1.0, -1.0][: len(order)])
        waves = [dag.node(op, (angle,)) for op in (Op.COS, Op.SIN)]
        real, imaginary = (
            algebra.product(tuple(sorted([(u, 1.0), (v, 1.0), (w, 1.0)]))) for w in waves
        )
        return {real: 1.0}, {imaginary: 1.0 if order[:1] == [a] else -1.0}

    own = {u: min(angles[u], default=REFERENCE) for u in graph}
    return graph, entry, {u: [(u, None if a == REFERENCE else a)] for u, a in own.items()}


def rectangular(problem: Problem, products: list[int], squares: dict[int, int]) -> Network:
    """A bus is its real part. The sign of its imaginary one follows that of its neighbours."""
    dag, graph = problem.dag, dict[int, set[int]]()
    voltages, signs = voltage_parts(problem, squares), {}
    for one, other, _, sign in rectangular_lines(problem, products, voltages):
        for u, v in ((one[0], other[0]), (other[0], one[0])):
            graph.setdefault(u, set()).add(v)
            signs[u, v] = sign
    hands: dict[int, float] = {}
    for first in graph:
        stack = [(first, 1.0)]
        while stack:
            u, hand = stack.pop()
            if u not in hands:
                hands[u] = hand
                stack += [(v, hand * signs[u, v]) for v in sorted(graph[u]) if signs[u, v]]
    known = {frozenset(dag.args[k]): k for k in products}

    def entry(u: int, v: int) -> tuple[Form, Form]:
        if u == v:
            return {dag.node(POWER, (a,), 2.0): 1.0 for a in voltages[u]}, {}
        real: Form = {}
        imaginary: Form = {}
        for a, c in zip(voltages[u], (1, 1j * hands[u]), strict=False):
            for b, d in zip(voltages[v], (1, -1j * hands[v]), strict=False):
                k = known.get(frozenset((a, b))) or dag.node(MUL, (min(a, b), max(a, b)))
                (real if (c * d).real else imaginary)[k] = (c * d).real + (c * d).imag + 0.0
        return real, imaginary

    return graph, entry, {u: [(part, None) for part in voltages[u]] for u in graph}
