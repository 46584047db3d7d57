"""Forms of polynomials in which the leading terms can bound free variables."""

import math
from collections.abc import Iterator

from galbb.model import exact
from galbb.model.dag import MUL, SUM
from galbb.model.exact import Real
from galbb.model.problem import Problem
from galbb.presolve.implied.row import MAX_TERMS, VAST, Row
from galbb.symbolic.algebra import Algebra, Terms, accumulate, is_constant
from galbb.symbolic.curvature import Range, factors, summands


def minorant_rows(problem: Problem, nodes: list[int], ranges: Range) -> Iterator[Row]:
    """A separable polynomial below the objective, whose leading terms can bound free variables.

    By the weighted mean inequality, a monomial of degree d is at most the sum of p |x|^d / d.
    """
    dag = problem.dag
    if ranges(problem.objective)[0] > -math.inf:
        return
    algebra = Algebra(dag)
    terms, offset = summands(dag, problem.objective)
    minorant: Terms = {(): offset}
    has_cross_terms = False
    for k, c in terms.items():
        exponents = factors(dag, k) or {k: 1.0}
        is_polynomial = all(
            u < dag.n and 0 < p < 50 and exact.is_integer(p) for u, p in exponents.items()
        )
        least_value = exact.nearest(c) * ranges(k)[0 if c > 0 else 1]
        if not is_polynomial or (len(exponents) > 1 and least_value > -math.inf):
            accumulate(minorant, algebra.atom(k), c)
        elif len(exponents) == 1:
            accumulate(minorant, {tuple(exponents.items()): c})
        else:
            has_cross_terms = True
            degree = float(sum(exponents.values()))
            # For odd d, |x|^d is at most the mean of its even neighbours.
            evens = {degree: 1.0} if degree % 2 == 0 else {degree - 1: 0.5, degree + 1: 0.5}
            for u, p in exponents.items():
                weight = exact.div(exact.mul(min(c, -c), p), degree)
                accumulate(minorant, {((u, d),): w for d, w in evens.items()}, weight)
    leading = {m[0][0]: (m[0][1], c) for m, c in sorted(minorant.items()) if m and m[0][0] < dag.n}
    free = [u for u in leading if ranges(u)[1] - ranges(u)[0] == math.inf]
    if has_cross_terms and all(leading[u][0] % 2 == 0 and leading[u][1] > 0 for u in free):
        yield dag.sum([algebra.node(minorant), problem.objective], [1.0, -1.0]), -math.inf, 0.0


def horner_rows(problem: Problem, nodes: list[int], ranges: Range) -> Iterator[Row]:
    """Functions in Horner's form for an unbounded variable, where the leading term can win."""
    dag = problem.dag
    free = {j for j in range(dag.n) if ranges(j)[1] - ranges(j)[0] > VAST}
    if not free:
        return
    algebra = Algebra(dag)
    for node in [problem.objective, *problem.rows]:
        if dag.op[node] is not SUM or len(dag.args[node]) > MAX_TERMS:
            continue
        terms, offset = summands(dag, node)
        monomials = [(factors(dag, k) or {k: 1.0}, c) for k, c in terms.items()]
        powers = [(p, u) for m, _ in monomials for u, p in m.items() if u in free]
        degree, v = max(powers, default=(0.0, -1))
        if degree < 2 or not all(exact.is_integer(p) and p > 0 for p, u in powers if u == v):
            continue
        layers: dict[Real, Terms] = {0.0: {(): offset}}
        for m, c in monomials:
            layer = layers.setdefault(m.pop(v, 0.0), {})
            accumulate(layer, {tuple(sorted([item for item in m.items() if item[1]])): c})
        has_mixed_terms = any(p and not is_constant(layer) for p, layer in layers.items())
        if len(layers) < 3 or not has_mixed_terms or not is_constant(layers[degree]):
            continue
        form = layers[degree]
        for p in sorted(layers, reverse=True)[1:]:
            step: Terms = {((v, exact.add(degree, -p)),): 1.0}
            form, degree = accumulate(algebra.multiply(form, step), layers[p]), p
        horner = algebra.node(form)
        yield dag.sum([horner, node], [1.0, -1.0]), 0.0, 0.0


def parabola_rows(problem: Problem, nodes: list[int], ranges: Range) -> Iterator[Row]:
    """Functions that hold both a product and its square, as a parabola in that product."""
    dag = problem.dag
    algebra = Algebra(dag)
    for node in [problem.objective, *problem.rows]:
        if dag.op[node] is not SUM or sum([dag.op[a] is MUL for a in dag.args[node]]) < 2:
            continue
        terms, offset = summands(dag, node)
        products = {k: factors(dag, k) or {} for k in terms if dag.op[k] is MUL}
        roots = {
            frozenset([(u, exact.mul(2.0, p)) for u, p in exponents.items()]): k
            for k, exponents in products.items()
            if exponents and ranges(k)[1] - ranges(k)[0] > VAST
        }
        squares = {k: roots.get(frozenset(exponents.items())) for k, exponents in products.items()}
        if any(squares.values()):
            form: Terms = {(): offset}
            for k, c in terms.items():
                root = squares.get(k)
                accumulate(form, {((root, 2.0),): c} if root else {((k, 1.0),): c})
            yield dag.sum([algebra.node(form), node], [1.0, -1.0]), 0.0, 0.0
