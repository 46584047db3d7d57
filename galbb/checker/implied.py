"""Implied rows: nodes whose sides follow from the working problem by algebra alone."""

from collections.abc import Iterator
from typing import Any

from galbb.checker.algebra import Form, accumulate, constant, signs_of
from galbb.checker.arithmetic import ENTIRE, INF, ONE, ZERO, Interval, is_empty, point
from galbb.checker.graph import Graph, Sweep, strictly_needed
from galbb.checker.parsing import index
from galbb.checker.rewriting import Rewriter
from galbb.checker.symmetry import Minimization
from galbb.model.dag import Op


def implied_rows(problem: Minimization, given: list[Any]) -> list[tuple[int, Interval]]:
    """Each node is identically 0, an equality times a node, equal to a row, or never positive."""
    dag = problem.dag
    nodes = [index(k, len(dag)) for k in given]
    if not nodes or any(map(is_empty, problem.bounds)):
        return []
    rewriter, needed = Rewriter(problem.bounds), sorted(strictly_needed(dag, problem.roots))
    box = Sweep(Graph(dag), dict(enumerate(problem.bounds)))
    for k in range(dag.n, len(dag)):
        box.ranges[k] = box.graph.enclose(k, box.ranges)
    for k, form in zip(needed, rewriter.forms(dag, needed), strict=True):
        rewriter.assume(form, signs_of(*box[k]))
    forms = rewriter.read(dag, problem.roots)[1:]
    rows = [(form, sides) for form, (_, sides) in zip(forms, problem.rows, strict=True)]

    def twins(k: int) -> Iterator[tuple[Form, Interval]]:
        yield {}, point(ZERO)
        first = k
        while dag.op[first] is Op.SUM:
            first = dag.args[first][0]
        factors = rewriter.forms(dag, [first, *dag.args[first]], rewriter.variables)[1:]
        if len(factors) < 3:
            for u, v in zip(factors, factors[::-1], strict=True):
                for form, (lo, hi) in rows:
                    if lo == hi and u.keys() <= form.keys():
                        yield (
                            rewriter.product((accumulate(constant(-lo), form), 1), (v, 1)),
                            point(ZERO),
                        )
        yield from rows

    implied = []
    for k, form in zip(nodes, rewriter.forms(dag, nodes, rewriter.variables), strict=True):
        found = (x for twin, x in twins(k) if rewriter.is_zero(accumulate(dict(form), twin, -ONE)))
        implied.append((k, next(found, (-INF, ZERO) if is_nonpositive(form) else ENTIRE)))
    return implied


def is_nonpositive(form: Form) -> bool:
    """By the weighted mean inequality, a monomial of degree d is at most the sum of p |x|^d / d."""
    majorant: Form = {}
    for monomial, c in form.items():
        if any(p < 1 for _, p in monomial):
            return False
        if len(monomial) < 2:
            accumulate(majorant, {monomial: c})
            continue
        degree = sum(p for _, p in monomial)
        for atom, p in monomial:
            # For an odd degree, |x|^d is at most the mean of its even neighbours.
            for even in (degree - degree % 2, degree + degree % 2):
                accumulate(majorant, {((atom, even),): abs(c) * p / degree / 2})
    return all(c < 0 and all(p % 2 == 0 for _, p in monomial) for monomial, c in majorant.items())
