"""Writes a dense convex quadratic form as a sum of squares that lies just below it.

Then the LP has a column for each square and not for each product, and its tangents combine freely.
With L about a Cholesky factor, the rest Q - L L' is at least the diagonal matrix of Gerschgorin's
bounds. That matrix is made as large as is easy, since an integer's own square has strong cuts.
"""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cache, partial

from galbb.model import exact
from galbb.model.dag import MUL, SUM, Dag
from galbb.model.exact import Real
from galbb.presolve.presolved import Presolved
from galbb.runtime.libraries import np
from galbb.symbolic.curvature import MAX_ORDER, quadratic_blocks, summands

# A form is dense if it has this many terms for each variable.
DENSITY = 3
# It may lack this much of being convex, with a unit diagonal, as a covariance of rounded data does.
NEARLY_CONVEX = 1e-4
# This share of the least eigenvalue stays on the diagonal.
KEPT = 0.99
ROUNDOFF = 2.0**-52
NOISE = 1e-15


def write_as_squares(presolved: Presolved) -> Presolved:
    """The result relaxes the problem by rounding errors. Points are judged on the model anyway."""
    problem = presolved.problem
    dag = problem.dag
    signs = {problem.objective: {1}}  # by root: each s with s * root bounded above
    for k, lo, hi in zip(problem.rows, problem.row_lower, problem.row_upper, strict=True):
        signs.setdefault(k, set()).update([1] * (hi < math.inf) + [-1] * (lo > -math.inf))

    rewritten = cache(partial(_rewritten, dag))

    def below(k: int, sign: int) -> int:
        """Nearly node k, and no more than that once both are multiplied by `sign`."""
        if dag.op[k] is not SUM or rewritten(k, sign) != k:
            return rewritten(k, sign)
        offset, *weights = dag.data[k]  # a long sum that is shared has a node of its own
        parts = zip(dag.args[k], weights, strict=True)
        return dag.sum([rewritten(a, sign if c > 0 else -sign) for a, c in parts], weights, offset)

    new = {}
    for k, wanted in dag.polled(signs.items()):
        # A free row only defines a variable, and may be off to either side.
        for sign in () if len(wanted) > 1 else wanted or (1, -1):
            if k not in new and below(k, sign) != k:
                new[k] = below(k, sign)
    if not new:
        return presolved
    objective, *rows = [new.get(k, k) for k in (problem.objective, *problem.rows)]
    variables = [new.get(k, k) for k in presolved.variables]
    return replace(
        presolved, problem=replace(problem, objective=objective, rows=rows), variables=variables
    )


def _rewritten(dag: Dag, k: int, sign: int) -> int:
    if dag.op[k] is not SUM or sum([dag.op[a] is MUL for a in dag.args[k]]) < DENSITY**2:
        return k
    terms, offset = summands(dag, k)
    is_changed = False
    for block in quadratic_blocks(dag, terms):
        if squares := _squares_below(dag, {a: sign * c for a, c in block.items()}):
            terms = {a: c for a, c in terms.items() if a not in block}
            for a, c in squares.items():
                terms[a] = exact.add(terms.get(a, 0.0), sign * c)
            is_changed = True
    return dag.sum(list(terms), list(terms.values()), offset) if is_changed else k


def _squares_below(dag: Dag, block: dict[int, Real]) -> dict[int, Real] | None:
    leaves = sorted({u for k in block for u in dag.args[k]})
    n, place = len(leaves), {u: at for at, u in enumerate(leaves)}
    if n > MAX_ORDER or len(block) < DENSITY * n or leaves[-1] >= dag.n:
        return None
    matrix, sizes = np.zeros((2, n, n))
    for k, c in block.items():
        at = place[dag.args[k][0]], place[dag.args[k][-1]]
        matrix[at] += (half := exact.nearest(c) / 2)
        sizes[at] += abs(half)
    matrix, sizes = matrix + matrix.T, sizes + sizes.T
    if not (matrix.diagonal().min() > 1e-100 and sizes.max() < 1e100):
        return None
    scales = np.exp2(np.round(np.log2(matrix.diagonal()) / 2))
    matrix, sizes = matrix / np.outer(scales, scales), sizes / np.outer(scales, scales)
    lowest = np.linalg.eigvalsh(matrix)[0]
    if lowest < -NEARLY_CONVEX:
        return None
    factor = _pivoted_cholesky(matrix - min(KEPT * lowest, lowest / KEPT) * np.eye(n))
    rest = matrix - factor @ factor.T
    errors = (2 * n + 8) * ROUNDOFF * (sizes + np.abs(factor) @ np.abs(factor).T) + 1e-100
    radii = (np.abs(rest - np.diag(rest.diagonal())) + errors).sum(axis=1)
    diagonal = (rest.diagonal() - 1.001 * radii) * scales**2
    squares: dict[int, Real] = {}
    for u, weight in zip(leaves, diagonal.tolist(), strict=True):
        squares[dag.pow(u, dag.const(2.0))] = weight
    for column in (factor.T * scales).tolist():
        used = [at for at in range(n) if column[at]]
        square = dag.pow(
            dag.sum([leaves[at] for at in used], [column[at] for at in used]), dag.const(2.0)
        )
        squares[square] = exact.add(squares.get(square, 0.0), 1.0)
    return squares


def _pivoted_cholesky(matrix: np.ndarray) -> np.ndarray:
    """Its columns, as many as the rank."""
    columns, rest = [], matrix.copy()
    while rest.diagonal().max() > len(matrix) * NOISE:
        at = rest.diagonal().argmax()
        column = rest[at] / math.sqrt(rest[at, at])
        column[np.abs(column) < NOISE] = 0.0
        rest -= np.outer(column, column)
        rest[at], rest[:, at] = 0.0, 0.0
        columns.append(column)
    return np.array(columns).reshape(-1, len(matrix)).T
