"""Moves that take each feasible point to one that is as good, and that meets more conditions."""

from typing import Any, NamedTuple

from galbb.checker import parsing
from galbb.checker.algebra import accumulate
from galbb.checker.arithmetic import INF, NONNEGATIVE, ZERO, Interval, Q, is_within, meet, scale
from galbb.checker.graph import Graph
from galbb.checker.parsing import index, items, require
from galbb.checker.rewriting import Rewriter
from galbb.model.dag import Dag


class Minimization(NamedTuple):
    dag: Dag
    bounds: list[Interval]
    objective: int
    rows: list[tuple[int, Interval]]
    integers: frozenset[int] = frozenset()

    @property
    def roots(self) -> list[int]:
        return [self.objective, *[k for k, _ in self.rows]]


def break_symmetry(problem: Minimization, stage: Any) -> Minimization:
    """Adds, for each symmetry g, that x >= g(x) at the first variable in the order that g moves.

    The lexicographically largest of a point's images meets all of that.
    """
    order, maps = items(stage, 2)
    dag, rewriter = problem.dag, Rewriter(problem.bounds, problem.integers)
    order = [index(j, dag.n) for j in items(order)]
    objective, *forms = rewriter.read(dag, problem.roots)
    sides: dict[frozenset, list[Interval]] = {}
    for form, (_, x) in zip(forms, problem.rows, strict=True):
        sides.setdefault(frozenset(form.items()), []).append(x)
    bounds, rows = problem.bounds[:], problem.rows[:]
    for moves in items(maps):
        g = {j: (j, 1) for j in range(dag.n)}
        for move in items(moves):
            j, i, sign = items(move, 3)
            g[index(j, dag.n)] = index(i, dag.n), parsing.sign(sign)
        require(len({i for i, _ in g.values()}) == dag.n, "a symmetry is no permutation")
        is_inside = all(
            is_within(scale(s, problem.bounds[i]), problem.bounds[j]) for j, (i, s) in g.items()
        )
        require(is_inside, "a symmetry leaves the bounds")
        is_whole = all(g[j][0] in problem.integers for j in problem.integers)
        require(is_whole, "a symmetry gives an integer the value of a real variable")
        at = [accumulate({}, rewriter.variables[i], Q(s)) for i, s in g.values()]
        moved, *images = rewriter.forms(dag, problem.roots, at)
        require(moved == objective, "a symmetry changes the objective")
        for image, (_, x) in zip(images, problem.rows, strict=True):
            known = sides.get(frozenset(image.items()), [])
            require(any(is_within(y, x) for y in known), "a symmetry changes the rows")
        for j in [j for j in order if g[j] != (j, 1)][:1]:
            if g[j][0] == j:
                bounds[j] = meet(bounds[j], NONNEGATIVE)
            else:
                rows.append((dag.sum([j, g[j][0]], [1.0, -1.0 * g[j][1]]), NONNEGATIVE))
    return problem._replace(bounds=bounds, rows=rows)


def tighten(problem: Minimization, hint: Any) -> Minimization:
    """A real variable that one row alone holds back moves downhill until that row is tight."""
    j, i = index(items(hint, 2)[0], problem.dag.n), index(hint[1], len(problem.rows))
    graph, rows = Graph(problem.dag), problem.rows[:]

    def slope(k: int) -> Any:
        terms = graph.flatten(k)[1] if j in graph.below(k) else {}
        lo, hi = terms.pop(j, (ZERO, ZERO))
        require(lo == hi and j not in graph.dag.reachable(terms), f"variable {j} is not linear")
        return lo

    cost, *weights = map(slope, problem.roots)
    weight, (k, sides) = weights.pop(i), rows[i]
    side, end = sides[weight * cost < 0], problem.bounds[j][cost < 0]
    is_held = cost and weight and not any(weights) and abs(side) < INF == abs(end)
    require(is_held and j not in problem.integers, f"variable {j} cannot move to row {i}")
    rows[i] = k, meet(sides, (side, side))
    return problem._replace(rows=rows)
