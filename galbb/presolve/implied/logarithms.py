"""Signomials through logarithms."""

import math
from collections.abc import Iterator

from galbb.model.dag import DIV, LOG, MUL, SUM, Op
from galbb.model.exact import Real
from galbb.model.problem import Problem
from galbb.presolve.implied.row import VAST, Row, linear_form
from galbb.symbolic.algebra import Algebra, times
from galbb.symbolic.curvature import Range, factors, summands


def logarithm_rows(problem: Problem, nodes: list[int], ranges: Range) -> Iterator[Row]:
    """log w = sum of p log u for a monomial w of positive factors. Posynomials become convex.

    A factor that is a sum of positive variables is multiplied out first.
    """
    dag = problem.dag
    products = [k for k in nodes if dag.op[k] in (MUL, DIV) and ranges(k)[0] >= 0]
    wishes = pressures(problem) if products else {}
    algebra = Algebra(dag)

    def is_positive(k: int) -> bool:
        return dag.op[k] is Op.EXP or ranges(k)[0] > 0

    def row(k: int, exponents: dict[int, Real], wish: set[int]) -> Row:
        logs = [dag.args[u][0] if dag.op[u] is Op.EXP else dag.node(LOG, (u,)) for u in exponents]
        node = dag.sum([dag.node(LOG, (k,)), *logs], [-1.0, *exponents.values()])
        return node, 0.0 if -1 in wish else -math.inf, 0.0 if 1 in wish else math.inf

    def runs_off(u: int) -> bool:
        return dag.op[u] is Op.EXP and len(dag.args[dag.args[u][0]]) > 1 and ranges(u)[1] > VAST

    for k in dag.polled(products):
        if k not in wishes and 0 < ranges(k)[0] <= ranges(k)[1] < VAST:
            # Such a term of a fit confines the free parameters in its exponent.
            powers = {u: p for u, p in (factors(dag, k) or {}).items() if p}
            if any(map(runs_off, powers)) and all(ranges(u)[0] >= 0 for u in powers):
                yield row(k, powers, {1, -1})
        exponents = factors(dag, k) if k in wishes else None
        if not exponents or not all(map(is_positive, exponents)):
            continue
        is_plain = all(abs(p) == 1 and dag.op[u] is not Op.EXP for u, p in exponents.items())
        if len(exponents) <= 2 and is_plain:
            continue
        sums = [u for u, p in exponents.items() if dag.op[u] is SUM and p == 1]
        terms, offset = linear_form(dag, sums[0]) if len(sums) == 1 else ({}, 0.0)
        is_posynomial = all(c > 0 and u < dag.n and is_positive(u) for u, c in terms.items())
        if wishes[k] != {1} or offset or not is_posynomial or not 1 < len(terms) <= 6:
            yield row(k, exponents, wishes[k])
            continue
        rest = tuple(sorted([(u, p) for u, p in exponents.items() if u != sums[0] and p]))
        parts = [times(rest, ((u, 1.0),)) for u in terms]
        if all(parts):
            monomials = [algebra.product(part) for part in parts]
            yield dag.sum([*monomials, k], [*terms.values(), -1.0]), -math.inf, 0.0
            yield from [row(w, dict(part), {1}) for w, part in zip(monomials, parts, strict=True)]


def pressures(problem: Problem) -> dict[int, set[int]]:
    """By term of a function: 1 if something wants it small, -1 if something wants it large."""
    wishes: dict[int, set[int]] = {}
    functions = zip(problem.rows, problem.row_lower, problem.row_upper, strict=True)
    for node, lo, hi in [(problem.objective, -math.inf, 0.0), *functions]:
        signs = [sign for sign, side in ((1, hi), (-1, lo)) if math.isfinite(side)]
        for k, c in summands(problem.dag, node)[0].items():
            wishes.setdefault(k, set()).update([sign if c > 0 else -sign for sign in signs])
    return wishes
