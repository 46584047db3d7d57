"""Recognizes a separable least-squares fit: residuals that are linear in some parameters."""

import math
from typing import NamedTuple

from galbb.model import exact
from galbb.model.dag import CONST, DIV, MUL, SUM, Dag
from galbb.model.exact import Real
from galbb.model.problem import Problem
from galbb.runtime.libraries import np
from galbb.symbolic.algebra import NO_BASE, Algebra, Terms, accumulate, constant
from galbb.symbolic.curvature import factors, summands
from galbb.symbolic.span import Span

MAX_LINEAR, MAX_NONLINEAR, MAX_ROWS = 40, 5, 200
# Of the steps of an elimination in fractions, which then takes under a second.
MAX_ELIMINATION = 5e4
# Constant columns are compared exactly only if they look this close to dependent.
DEPENDENT = 1e-10
REST = -1

Affine = dict[int, Terms]  # by linear variable, or `REST`: its coefficient


class Fit(NamedTuple):
    """The objective is `offset` + sum of weights[i] * (sum of columns[j][i] * a[j])^2.

    a holds the `linear` variables, and then 1. The columns depend on the `nonlinear` ones alone,
    and the first `constants` on none. After the residuals come some of the problem's rows, which
    are linear in a too.
    """

    offset: int
    weights: list[Real]
    rows: list[int]
    columns: list[list[int]]
    linear: list[int]
    nonlinear: list[int]
    constants: int
    is_merged: bool  # columns that others span are left out, which frees the others' variables


def find_fit(problem: Problem) -> Fit | None:
    dag = problem.dag
    if dag.n > MAX_LINEAR + MAX_NONLINEAR:
        return None
    algebra = Algebra(dag)
    terms, offset = summands(dag, problem.objective)
    fixed = {k: terms.pop(k) for k in list(terms) if algebra.base(k) == NO_BASE}
    residuals = [square_root(algebra, k) for k, c in dag.polled(terms.items()) if c > 0]
    roots = [k for k in residuals if k is not None]
    if len(roots) < max(len(terms), 2):
        return None
    nodes = dag.reachable(roots)
    linear = linear_variables(problem, nodes)
    nonlinear = [j for j in nodes if j < dag.n and j not in linear]
    if not linear or len(nonlinear) > MAX_NONLINEAR:
        return None
    parts = split(algebra, dag.reachable(roots + problem.rows[:MAX_ROWS]), linear, nonlinear)
    rows = [
        i
        for i, k in enumerate(problem.rows[:MAX_ROWS])
        if parts.get(k, {}).keys() - {REST}
        and (problem.row_lower[i] > -math.inf or problem.row_upper[i] < math.inf)
    ]
    roots += [problem.rows[i] for i in rows]
    columns = {j: [algebra.node(parts[k].get(j, {})) for k in roots] for j in [*linear, REST]}
    constants = [j for j in linear if all(algebra.base(k) == NO_BASE for k in columns[j])]
    kept = independent(dag, {j: columns[j] for j in constants})
    order = kept + [j for j in linear if j not in constants]
    if len(order) >= len(terms):
        return None
    return Fit(
        dag.sum(list(fixed), list(fixed.values()), offset),
        list(terms.values()),
        rows,
        [columns[j] for j in [*order, REST]],
        order,
        nonlinear,
        len(kept),
        len(kept) < len(constants),
    )


def square_root(algebra: Algebra, k: int) -> int | None:
    """A node whose square is node k."""
    exponents = factors(algebra.dag, k) or {k: 1.0}
    halves = sorted([(u, exact.div(p, 2.0)) for u, p in exponents.items() if p])
    if not halves or not all(exact.is_integer(p) for _, p in halves):
        return None
    return algebra.product(tuple(halves))


def linear_variables(problem: Problem, nodes: list[int]) -> list[int]:
    """A large set of variables in which the nodes are jointly affine. Wide ones are preferred."""
    dag = problem.dag
    variables = [j for j in nodes if j < dag.n]
    support, rivals, curved = {j: 1 << j for j in variables}, dict.fromkeys(variables, 0), 0
    products = set()
    for k in nodes[len(variables) :]:
        op, below = dag.op[k], [support[a] for a in dag.args[k]]
        support[k] = 0
        for part in below:
            support[k] |= part
        if op is MUL:
            products |= {(below[0], below[1]), (below[1], below[0])}
        elif op is not SUM:
            curved |= below[1] if op is DIV else support[k]
    for left, right in products:
        for j in variables:
            rivals[j] |= right if left >> j & 1 else 0
    linear = []
    widths = {j: problem.upper[j] - problem.lower[j] for j in variables}
    for j in sorted(variables, key=lambda j: ((rivals[j] & ~curved).bit_count(), -widths[j])):
        if not (curved | rivals[j]) >> j & 1:
            linear.append(j)
            curved |= rivals[j]
    return sorted(linear)


def split(
    algebra: Algebra, nodes: list[int], linear: list[int], nonlinear: list[int]
) -> dict[int, Affine]:
    """The nodes that are affine in the linear variables, and need no others but the nonlinear."""
    dag = algebra.dag
    parts: dict[int, Affine] = {j: {j: constant(1.0)} for j in linear}
    plain = set(nonlinear)  # the nodes with no other variable
    for k in dag.polled(nodes):
        op, args = dag.op[k], dag.args[k]
        if k in plain or (k >= dag.n and plain.issuperset(args)):
            parts[k] = {REST: algebra.atom(k)}
            plain.add(k)
        elif k < dag.n or not all(a in parts for a in args):
            continue
        elif op is SUM:
            parts[k] = {REST: constant(dag.data[k][0])}
            for a, weight in zip(args, dag.data[k][1:], strict=True):
                for j, terms in parts[a].items():
                    accumulate(parts[k].setdefault(j, {}), terms, weight)
        elif (op is DIV and args[1] in plain) or (op is MUL and plain.intersection(args)):
            a, b = args if args[1] in plain else args[::-1]
            factor = algebra.power(algebra.atom(b), -1.0 if op is DIV else 1.0)
            parts[k] = {j: algebra.multiply(terms, factor) for j, terms in parts[a].items()}
    return parts


def independent(dag: Dag, columns: dict[int, list[int]]) -> list[int]:
    """The columns that are no exact combination of earlier ones."""
    if not columns or any(dag.op[k] is not CONST for column in columns.values() for k in column):
        return list(columns)
    matrix = np.array([[exact.nearest(dag.data[k]) for k in c] for c in columns.values()])
    if not np.abs(matrix).max() < 1e100 or len(matrix) * matrix.size > MAX_ELIMINATION:
        return list(columns)
    sizes = np.linalg.svd(matrix / (np.abs(matrix).max(axis=1)[:, None] + 1e-100), compute_uv=False)
    if len(sizes) == len(columns) and sizes[-1] > DEPENDENT * sizes[0]:
        return list(columns)
    span = Span()
    return [j for j, column in columns.items() if span.extend([dag.data[k] for k in column])]
