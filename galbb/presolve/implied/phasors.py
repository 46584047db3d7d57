"""Ties every way of writing a line's flow in polar form to one pair of products."""

import math
from collections.abc import Iterator

from galbb.model import exact
from galbb.model.dag import MUL, POWER, SUM, Op
from galbb.model.exact import Real
from galbb.model.problem import Problem
from galbb.presolve.implied.row import Row
from galbb.symbolic.algebra import Algebra, Monomial
from galbb.symbolic.cliques import voltage_cliques
from galbb.symbolic.curvature import Range, summands
from galbb.symbolic.phasors import polar_parts, square_nodes
from galbb.symbolic.polynomials import Expander
from galbb.symbolic.simplify import required

MAX_EXPANDED = 8


def phasor_rows(problem: Problem, nodes: list[int], ranges: Range) -> Iterator[Row]:
    """The pair is u v cos(angle) and u v sin(angle), where the angle's first term is positive."""
    dag = problem.dag
    if Op.SIN not in dag.op or Op.COS not in dag.op:
        return
    algebra = Algebra(dag)
    expand = Expander(algebra, MAX_EXPANDED)
    squared = set(square_nodes(dag, nodes))

    def canonical(monomial: Monomial) -> tuple[int, float] | None:
        """The monomial as a sign times one of the pair, or as the square of one."""
        is_square = all(p == 2 for _, p in monomial)
        parts = polar_parts(dag, {u: 1 if is_square else p for u, p in monomial})
        if not parts or not squared.issuperset(parts[:2]):
            return None
        u, v, wave = parts
        angle, sign = dag.args[wave][0], 1.0
        terms, offset = summands(dag, angle)
        if terms and terms[min(terms)] < 0:
            order, sign = sorted(terms), -1.0 if dag.op[wave] is Op.SIN else 1.0
            angle = dag.sum(order, [-terms[k] for k in order], -offset + 0)
        wave = dag.node(dag.op[wave], (angle,))
        node = algebra.product(tuple(sorted([(u, 1.0), (v, 1.0), (wave, 1.0)])))
        return (dag.node(POWER, (node,), 2.0), 1.0) if is_square else (node, sign)

    terms_of_sums = {a for k in nodes if dag.op[k] is SUM for a in dag.args[k]}
    for k in sorted(terms_of_sums.union(problem.rows).intersection(nodes)):
        if dag.op[k] is not MUL:
            continue
        row: dict[int, Real] = {k: -1.0}
        for monomial, c in expand(k).items():
            if not (found := canonical(monomial)):
                break
            row[found[0]] = exact.add(row.get(found[0], 0.0), exact.mul(c, found[1]))
        else:
            if kept := {u: c for u, c in row.items() if c}:
                yield dag.sum(list(kept), list(kept.values())), 0.0, 0.0


def clique_rows(problem: Problem, nodes: list[int], ranges: Range) -> Iterator[Row]:
    """Rows with no sides, which give the LP a column for each product across a cycle."""
    dag = problem.dag
    pairs = [node for node, _, _ in phasor_rows(problem, nodes, ranges)]
    present = required(dag, [*nodes, *pairs], {}) if pairs else set(nodes)
    for clique in voltage_cliques(problem, sorted(present)):
        if missing := sorted(clique.nodes() - present):
            present.update(missing)
            yield dag.sum(missing, [1.0] * len(missing)), -math.inf, math.inf
