"""Symmetry breaking: among a point's images, the lexicographically largest is as good as any."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from galbb.checker import parsing
from galbb.checker.algebra import accumulate
from galbb.checker.arithmetic import NONNEGATIVE, Interval, Q, is_within, meet, scale
from galbb.checker.parsing import index, items, require
from galbb.checker.rewriting import Rewriter
from galbb.model.dag import Dag


class Minimization(NamedTuple):
    dag: Dag
    bounds: list[Interval]
    objective: int
    rows: list[tuple[int, Interval]]
    implied: Sequence[tuple[int, Interval]] = ()  # rows that follow from the others

    @property
    def roots(self) -> list[int]:
        return [self.objective, *[k for k, _ in self.rows]]


def break_symmetry(problem: Minimization, stage: Any) -> Minimization:
    """Adds, for each symmetry g, that x >= g(x) at the first variable in the order that g moves."""
    order, maps = items(stage, 2)
    dag, rewriter = problem.dag, Rewriter(problem.bounds)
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
