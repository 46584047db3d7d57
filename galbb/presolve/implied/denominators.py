"""Rows times a positive monomial: rational ones as quadratic, and multilinear ones as separable."""

import math
from collections.abc import Iterator

from galbb.model import exact
from galbb.model.dag import DIV, MUL, SUM, Op
from galbb.model.exact import Real
from galbb.model.problem import Problem
from galbb.presolve.implied.row import MAX_TERMS, Row
from galbb.symbolic.algebra import Algebra, Terms, accumulate, times
from galbb.symbolic.curvature import Range, factors, summands


def cleared_rows(problem: Problem, nodes: list[int], ranges: Range) -> Iterator[Row]:
    """Rows times their positive common denominator, where that leaves them quadratic."""
    dag = problem.dag
    algebra = Algebra(dag)
    for node, side, sides in short_sums(problem, DIV):
        terms, offset = summands(dag, node)
        form: Terms = {(): exact.add(offset, -side)}
        denominator: dict[int, Real] = {}
        for k, c in terms.items():
            exponents = {u: p for u, p in (factors(dag, k) or {k: 1.0}).items() if p}
            accumulate(form, {tuple(sorted(exponents.items())): c})
            denominator |= {u: -p for u, p in exponents.items() if -p > denominator.get(u, 0)}
        cleared = {times(m, tuple(sorted(denominator.items()))): c for m, c in form.items() if c}
        is_quadratic = all(sum(p for _, p in m) <= 2 or len(m) == 1 for m in cleared)
        if is_quadratic and all(ranges(u)[0] > 0 for u in denominator):
            yield algebra.node(cleared), *sides


def reciprocal_rows(problem: Problem, nodes: list[int], ranges: Range) -> Iterator[Row]:
    """Rows that are linear in their variables' reciprocals, as x y + y z - x z <= 0 is."""
    dag = problem.dag
    algebra = Algebra(dag)
    for node, side, sides in short_sums(problem, MUL):
        terms, offset = summands(dag, node)
        monomials = [(factors(dag, k) or {k: 1.0}, c) for k, c in terms.items()]
        if rest := exact.add(offset, -side):
            monomials.append(({}, rest))
        leaves = {u for m, _ in monomials for u in m}
        fits = all(len(m) >= len(leaves) - 1 and set(m.values()) <= {1} for m, _ in monomials)
        if fits and all(ranges(u)[0] > 0 for u in leaves):
            form: Terms = {}
            for m, c in monomials:
                accumulate(form, {tuple([(u, -1.0) for u in leaves - m.keys()]): c})
            yield algebra.node(form), *sides


def short_sums(problem: Problem, op: Op) -> Iterator[tuple[int, float, tuple[float, float]]]:
    """The rows with one side, and with such a term. Each comes with its sides less that one."""
    dag = problem.dag
    for node, lo, hi in zip(problem.rows, problem.row_lower, problem.row_upper, strict=True):
        side = lo if math.isfinite(lo) else hi
        if dag.op[node] is not SUM or not math.isfinite(side) or -math.inf < lo < hi < math.inf:
            continue
        if len(dag.args[node]) <= MAX_TERMS and any(dag.op[a] is op for a in dag.args[node]):
            yield node, side, (lo - side, hi - side)
