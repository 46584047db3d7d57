"""Rows that every feasible point satisfies, and that tighten the relaxations."""

import math
from collections import Counter
from collections.abc import Iterator

from galbb.model import exact
from galbb.model.algebra import Algebra, Terms, accumulate, is_constant, times
from galbb.model.curvature import Range, factors, summands
from galbb.model.dag import DIV, LOG, MUL, POWER, SUM, Dag, Op
from galbb.model.exact import Real
from galbb.model.problem import Problem

Row = tuple[int, float, float]  # a node and its two sides
Linear = tuple[dict[int, Real], Real]  # coefficients by node, and a constant

MAX_TERMS = 25
MAX_ROWS = 400
VAST = 1e6
# The share of an RLT row's products that may be new to the model.
MISSING = 0.3


def implied_rows(problem: Problem, nodes: list[int], ranges: Range) -> list[Row]:
    """`ranges` hold at the feasible points, for each of `nodes`."""
    return [
        *parallel_rows(problem, nodes),
        *list(logarithm_rows(problem, nodes, ranges))[:MAX_ROWS],
        *list(product_rows(problem, nodes, ranges))[:MAX_ROWS],
        *list(cleared_rows(problem, ranges))[:MAX_ROWS],
        *minorant_rows(problem, ranges),
        *list(horner_rows(problem, ranges))[:MAX_ROWS],
    ]


def parallel_rows(problem: Problem, nodes: list[int]) -> Iterator[Row]:
    """A row's sides, carried over to each inner sum that is a multiple of it plus a constant."""
    dag = problem.dag
    operands = {a for k in nodes if dag.op[k] is not SUM for a in dag.args[k]}
    sums: dict[tuple[int, ...], list[int]] = {}
    for k in sorted(operands):
        if dag.op[k] is SUM and len(dag.args[k]) > 1:
            sums.setdefault(dag.args[k], []).append(k)
    for node, lo, hi in zip(problem.rows, problem.row_lower, problem.row_upper, strict=True):
        for k in sums.get(dag.args[node], [])[:MAX_TERMS] if dag.op[node] is SUM else ():
            (offset, *weights), (shift, *scaled) = dag.data[node], dag.data[k]
            if k == node or not all(weights):
                continue
            ratio = exact.div(scaled[0], weights[0])
            if ratio and all(
                exact.mul(ratio, c) == d for c, d in zip(weights, scaled, strict=True)
            ):
                ends = [
                    exact.enclose(exact.add(exact.mul(ratio, exact.add(side, -offset)), shift))
                    if math.isfinite(side)
                    else (side if ratio > 0 else -side,) * 2
                    for side in (lo, hi)
                ]
                yield k, min(ends)[0], max(ends)[1]


def pressures(problem: Problem) -> dict[int, set[int]]:
    """For each term of a function: 1 if something wants it small, -1 if something wants it large."""
    wishes: dict[int, set[int]] = {}
    functions = zip(problem.rows, problem.row_lower, problem.row_upper, strict=True)
    for node, lo, hi in [(problem.objective, -math.inf, 0.0), *functions]:
        signs = [sign for sign, side in ((1, hi), (-1, lo)) if math.isfinite(side)]
        for k, c in summands(problem.dag, node)[0].items():
            wishes.setdefault(k, set()).update([sign if c > 0 else -sign for sign in signs])
    return wishes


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

    for k in products:
        exponents = factors(dag, k) if k in wishes else None
        if not exponents or not all(map(is_positive, exponents)):
            continue
        is_plain = all(abs(p) == 1 and dag.op[u] is not Op.EXP for u, p in exponents.items())
        if len(exponents) <= 2 and is_plain:
            continue
        sums = [u for u, p in exponents.items() if dag.op[u] is SUM and p == 1]
        terms, offset = _linear(dag, sums[0]) if len(sums) == 1 else ({}, 0.0)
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


def cleared_rows(problem: Problem, ranges: Range) -> Iterator[Row]:
    """Rows times their positive common denominator, where that leaves them quadratic."""
    dag = problem.dag
    algebra = Algebra(dag)
    for node, lo, hi in zip(problem.rows, problem.row_lower, problem.row_upper, strict=True):
        side = lo if math.isfinite(lo) else hi
        if dag.op[node] is not SUM or not math.isfinite(side) or -math.inf < lo < hi < math.inf:
            continue
        if len(dag.args[node]) > MAX_TERMS or all(dag.op[a] is not DIV for a in dag.args[node]):
            continue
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
            yield algebra.node(cleared), lo - side, hi - side


def product_rows(problem: Problem, nodes: list[int], ranges: Range) -> Iterator[Row]:
    """Reformulation-linearization: linear equalities times a factor, and products multiplied out."""
    dag = problem.dag
    direct: dict[tuple[int, int], int] = {}
    factored: list[tuple[int, Linear, Linear]] = []
    for k in nodes:
        if dag.op[k] is MUL or (dag.op[k] is POWER and dag.data[k] == 2):
            a, b = dag.args[k][0], dag.args[k][-1]
            direct[_pair(a, b)] = k
            if SUM in (dag.op[a], dag.op[b]):
                left, right = _linear(dag, a), _linear(dag, b)
                is_plain = all(dag.op[u] is not POWER for u in [*left[0], *right[0]])
                if is_plain and 1 < len(left[0]) * len(right[0]) <= MAX_TERMS:
                    factored.append((k, left, right))
    demand = Counter(direct.keys())
    for _, left, right in factored:
        demand.update({_pair(u, v) for u in left[0] for v in right[0]})
    partners: dict[int, list[int]] = {}
    for u, v in demand:
        partners.setdefault(u, []).append(v)
        if u != v:
            partners.setdefault(v, []).append(u)

    def expand(left: Linear, right: Linear) -> dict[int, Real]:
        total: dict[int, Real] = {}
        for u, c in [*left[0].items(), (-1, left[1])]:
            for v, d in [*right[0].items(), (-1, right[1])]:
                k = max(u, v) if min(u, v) < 0 else direct.get(_pair(u, v))
                if k is None:
                    k = dag.node(POWER, (u,), 2.0) if u == v else dag.node(MUL, _pair(u, v))
                total[k] = exact.add(total.get(k, 0.0), exact.mul(c, d))
        return {k: c for k, c in total.items() if c}

    def row(terms: dict[int, Real]) -> Row:
        offset = terms.pop(-1, 0.0)
        return dag.sum(list(terms), list(terms.values()), offset), 0.0, 0.0

    def is_bounded(k: int) -> bool:
        return ranges(k)[1] - ranges(k)[0] < math.inf

    for node, lo, hi in zip(problem.rows, problem.row_lower, problem.row_upper, strict=True):
        if lo != hi or not math.isfinite(lo) or not partners:
            continue
        terms, offset = _linear(dag, node)
        if not 1 < len(terms) <= MAX_TERMS or not all(k < dag.n for k in terms):
            continue
        for v, count in Counter([v for u in terms for v in partners.get(u, ())]).items():
            missing = len(terms) - count
            if count < 2 or missing > MISSING * len(terms) or not is_bounded(v):
                continue
            demand.update([_pair(u, v) for u in terms])
            yield row(expand((terms, exact.add(offset, -lo)), ({v: 1.0}, 0.0)))
    for k, left, right in factored:
        pairs = {_pair(u, v) for u in left[0] for v in right[0]}
        crossed = [pair for pair in pairs if pair[0] != pair[1]]
        if 2 * sum([demand[pair] > 1 for pair in crossed]) > len(crossed):
            yield row(expand(left, right) | {k: -1.0})


def _pair(u: int, v: int) -> tuple[int, int]:
    return (u, v) if u < v else (v, u)


def _linear(dag: Dag, node: int) -> Linear:
    if dag.op[node] is not SUM:
        return {node: 1.0}, 0.0
    terms, offset = summands(dag, node)
    return {k: c for k, c in terms.items() if c}, offset


def minorant_rows(problem: Problem, ranges: Range) -> Iterator[Row]:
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
        least_value = c * ranges(k)[0 if c > 0 else 1]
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
                weight = exact.div(exact.mul(-abs(c), p), degree)
                accumulate(minorant, {((u, d),): w for d, w in evens.items()}, weight)
    leading = {m[0][0]: (m[0][1], c) for m, c in sorted(minorant.items()) if m and m[0][0] < dag.n}
    free = [u for u in leading if ranges(u)[1] - ranges(u)[0] == math.inf]
    if has_cross_terms and all(leading[u][0] % 2 == 0 and leading[u][1] > 0 for u in free):
        yield dag.sum([algebra.node(minorant), problem.objective], [1.0, -1.0]), -math.inf, 0.0


def horner_rows(problem: Problem, ranges: Range) -> Iterator[Row]:
    """Functions in Horner's form for an unbounded variable, where the leading term can win."""
    dag = problem.dag
    free = {j for j in range(dag.n) if ranges(j)[1] - ranges(j)[0] > VAST}
    algebra = Algebra(dag)
    for node in [problem.objective, *problem.rows] if free else []:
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
            step = {((v, exact.add(degree, -p)),): 1.0}
            form, degree = accumulate(algebra.multiply(form, step), layers[p]), p
        horner = algebra.node(form)
        yield dag.sum([horner, node], [1.0, -1.0]), 0.0, 0.0
