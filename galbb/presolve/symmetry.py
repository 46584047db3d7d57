"""Symmetry breaking: rows that keep one copy of each point among its mirror images.

Colour refinement on the DAG suggests maps that swap or negate variables. A map counts only if
rewriting the problem under it gives the very same nodes.
"""

import math
from collections import Counter
from dataclasses import replace
from functools import reduce

from galbb.model.dag import CONST, DIV, POWER, SUM, Op
from galbb.model.evaluate import evaluate
from galbb.model.problem import Problem
from galbb.symbolic.simplify import Rewriter

# All trials together may visit this many edges.
MAX_VISITS = 20_000
ROUNDS = 2

Map = dict[int, tuple[int, float]]  # variable -> (its image, a sign); others stay
# For a certificate: the point kept is the largest in this order of variables under these maps.
Stage = tuple[list[int], list[Map]]


def break_symmetry(problem: Problem) -> tuple[Problem, list[Stage]]:
    """The simplified problem, with bounds and rows that some optimal point satisfies."""
    dag = problem.dag
    if dag.op[problem.objective] is CONST or Op.IF in dag.op:
        return problem, []
    if all(op in (Op.VAR, CONST, SUM) for op in dag.op):
        return problem, []
    graph = Graph(problem)
    even = graph.even_variables()
    problem = replace(problem, lower=[0.0 if j in even else v for j, v in enumerate(problem.lower)])
    graph.problem = problem
    classes = graph.classes() if graph.size < MAX_VISITS else []
    ordered, swaps = next(((c, swaps) for c in classes if (swaps := graph.swaps(c))), ([], []))
    order, maps = ordered[::-1], swaps[:]
    lower = list(problem.lower)
    rows = [dag.sum(pair, [-1.0, 1.0]) for pair in zip(ordered, ordered[1:], strict=False)]
    # Negate the ordered class first, sort it next, and negate the other classes last.
    for members in classes:
        if graph.is_symmetry(negation := {j: (j, -1.0) for j in members}):
            if members == ordered:
                rows.append(dag.sum([members[0], members[-1]], [1.0, 1.0]))
                maps.append(reduce(compose, [*swaps[::-1], negation]))
            elif not set(members) & set(ordered):
                lower[members[0]] = 0.0
                order.append(members[0])
                maps.append(negation)
    stages = [(sorted(even), [{j: (j, -1.0)} for j in sorted(even)]), (order, maps)]
    broken = replace(
        problem,
        lower=lower,
        rows=problem.rows + rows,
        row_lower=problem.row_lower + [0.0] * len(rows),
        row_upper=problem.row_upper + [math.inf] * len(rows),
    )
    return broken, [stage for stage in stages if stage[1]]


def compose(first: Map, second: Map) -> Map:
    composed = dict(second)
    for j, (image, sign) in first.items():
        last, other = second.get(image, (image, 1.0))
        composed[j] = last, sign * other
    return composed


class Graph:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        dag = self.dag = problem.dag
        self.roots = [problem.objective, *problem.rows]
        self.nodes = [k for k in dag.reachable(self.roots) if k >= dag.n]
        self.visits = 0
        self._rewriter: Rewriter | None = None
        self._image: tuple | None = None
        # Labels ignore signs, since the normal form moves those about.
        self.labels = {
            k: hash((dag.op[k], abs(dag.data[k][0]) if dag.op[k] is SUM else dag.data[k] or 0))
            for k in dag.polled(self.nodes)
        }
        self.edges = {k: self._edges(k) for k in dag.polled(self.nodes)}
        self.size = sum(map(len, self.edges.values()))

    def _edges(self, k: int) -> list[tuple[int, int]]:
        op, args = self.dag.op[k], self.dag.args[k]
        if op is SUM:
            return [(a, hash(abs(c))) for a, c in zip(args, self.dag.data[k][1:], strict=True)]
        return [(a, side if op in (DIV, Op.POW) else 0) for side, a in enumerate(args)]

    def even_variables(self) -> set[int]:
        """Those with bounds about 0 that occur in even functions only."""
        dag, problem = self.dag, self.problem
        even = {j for j in range(dag.n) if -problem.lower[j] == problem.upper[j] > 0}
        even.difference_update(self.roots)
        for k in self.nodes:
            op = dag.op[k]
            if not (op in (Op.COS, Op.COSH, Op.ABS) or (op is POWER and dag.data[k] % 2 == 0)):
                even.difference_update(dag.args[k])
        return even

    def colours(self, marks: dict[int, int]) -> list[int]:
        """A number for each variable. Variables that a symmetry exchanges get the same one."""
        problem, n = self.problem, self.dag.n
        self.visits += self.size
        kinds = zip(
            problem.lower, problem.upper, [j in problem.integers for j in range(n)], strict=True
        )
        colours = [hash((*kind, marks.get(j, 0))) for j, kind in enumerate(kinds)]
        for _ in range(ROUNDS):
            below = dict(enumerate(colours))
            for k, edges in self.edges.items():
                below[k] = hash((self.labels[k], sum([hash((below[a], w)) for a, w in edges])))
            above = dict.fromkeys(below, 0)
            above[problem.objective] = 1
            for k, lo, hi in zip(problem.rows, problem.row_lower, problem.row_upper, strict=True):
                above[k] += hash(tuple(sorted((abs(lo), abs(hi)))))
            for k in reversed(self.nodes):
                for a, w in self.edges[k]:
                    above[a] += hash((above[k], below[k], w))
            colours = [hash((colours[j], above[j])) for j in range(n)]
            if len(set(colours)) == n:
                break
        return colours

    def classes(self) -> list[list[int]]:
        """Sets of look-alike variables: large ones first, then those with wide ranges."""
        found: dict[int, list[int]] = {}
        for j, colour in enumerate(self.colours({})):
            found.setdefault(colour, []).append(j)
        lower, upper = self.problem.lower, self.problem.upper
        classes = [members for members in found.values() if len(members) > 1]
        return sorted(classes, key=lambda c: (-len(c), lower[c[0]] - upper[c[0]], c[0]))

    def swaps(self, members: list[int]) -> list[Map]:
        """Symmetries that swap each two neighbours and no other members; none if one is missing."""
        if self.visits + 5 * len(members) * self.size > MAX_VISITS:
            return []
        swaps = []
        for a, b in zip(members, members[1:], strict=False):
            one, other = self.colours({a: 1, b: 2}), self.colours({a: 2, b: 1})
            moved = [j for j in range(self.dag.n) if one[j] != other[j]]
            images: dict[int, list[int]] = {}
            for j in reversed(moved):
                images.setdefault(other[j], []).append(j)
            if Counter([one[j] for j in moved]) != Counter([other[j] for j in moved]):
                return []
            swap = {j: (images[one[j]].pop(), 1.0) for j in moved}
            if swap.keys() & members != {a, b} or swap[a][0] != b or swap[b][0] != a:
                return []
            if not self.is_symmetry(swap):
                return []
            swaps.append(swap)
        return swaps

    def is_symmetry(self, mapping: Map) -> bool:
        lower, upper = self.problem.lower, self.problem.upper
        for j, (image, sign) in mapping.items():
            if sorted([sign * lower[image], sign * upper[image]]) != [lower[j], upper[j]]:
                return False
            if (j in self.problem.integers) != (image in self.problem.integers):
                return False
        if self.visits > MAX_VISITS or not self._looks_invariant(mapping):
            return False
        self._image = self._image or self._rewrite({})
        return self._rewrite(mapping) == self._image

    def _looks_invariant(self, mapping: Map) -> bool:
        """A quick look at the objective at one point, which turns most false guesses away."""
        x = [0.5 + math.sin(j) / 3 for j in range(self.dag.n)]
        moved = [mapping[j][1] * x[mapping[j][0]] if j in mapping else v for j, v in enumerate(x)]
        self.visits += self.size
        before, after = [evaluate(self.dag, point)[self.problem.objective] for point in (x, moved)]
        return not abs(before - after) > 1e-6 * (1 + abs(before))

    def _rewrite(self, mapping: Map) -> tuple:
        """The objective, the rows and the restrictions of the domain, as nodes of one DAG."""
        problem, n = self.problem, self.dag.n
        self.visits += 3 * self.size
        rewriter = Rewriter(self.dag, list(range(n)), problem.lower, {})
        if self._rewriter:
            rewriter.dag, rewriter.algebra = self._rewriter.dag, self._rewriter.algebra
        self._rewriter = rewriter
        for j, (image, sign) in mapping.items():
            rewriter.forms[j] = {((image, 1.0),): sign}
        objective, *rows = rewriter.rewrite(self.roots)
        sides = frozenset(zip(rows, problem.row_lower, problem.row_upper, strict=True))
        return objective, sides, rewriter.defined, rewriter.nonzero, rewriter.nonnegative
