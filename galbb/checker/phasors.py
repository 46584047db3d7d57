"""The cut `hermitian`: a semidefinite form in the complex numbers u exp(i angle) is at least 0."""

from typing import Any

from galbb.checker.arithmetic import NONNEGATIVE, ZERO, Q, point
from galbb.checker.convexity import Matrix, is_semidefinite
from galbb.checker.cuts import Cut
from galbb.checker.parsing import items, rational, require
from galbb.checker.state import State
from galbb.model.dag import Op


def hermitian_cut(state: State, terms: Any, phasors: Any) -> Cut:
    """With d the difference of two angles, a term is u v cos(d) or u v sin(d); or u v if d is 0."""
    dag = state.problem.dag
    angles = {state.node(items(pair, 2)[0]): _linear(state, pair[1]) for pair in items(phasors)}
    weights = [(state.node(items(pair, 2)[0]), rational(pair[1])) for pair in items(terms)]
    # The real part of u's number is entry 2 u, and the imaginary one 2 u + 1.
    matrix: Matrix = {2 * u + part: {2 * u + part: ZERO} for u in angles for part in (0, 1)}

    def factors(k: int, depth: int) -> list[int]:
        is_product = dag.op[k] is Op.MUL or state.graph.exponent.get(k) == 2
        if not is_product or depth == 2 or (depth and k in angles):
            return [k]
        return factors(dag.args[k][0], depth + 1) + factors(dag.args[k][-1], depth + 1)

    for k, c in weights:
        found = sorted(factors(k, 0), key=lambda u: u not in angles)
        op = dag.op[found[-1]] if found[2:] else Op.COS
        is_fit = len(found) in (2, 3) and found[1] in angles and op in (Op.COS, Op.SIN)
        require(is_fit, f"node {k} is no product of two phasors")
        (u, v), angle = found[:2], _linear(state, dag.args[found[2]][0] if found[2:] else None)
        u, v = (u, v) if angle == _less(angles[u], angles[v]) else (v, u)
        require(angle == _less(angles[u], angles[v]), f"node {k} has another angle")
        parts = [(0, 0, c), (1, 1, c)] if op is Op.COS else [(1, 0, c), (0, 1, -c)]
        for p, q, weight in parts:
            for i, j in ((2 * u + p, 2 * v + q), (2 * v + q, 2 * u + p)):
                matrix[i][j] = matrix[i].get(j, ZERO) + weight
    require(is_semidefinite(matrix), "the form is not semidefinite")
    return [(k, point(c)) for k, c in weights], NONNEGATIVE


def _linear(state: State, node: Any) -> dict[int, Q]:
    """Its nonzero coefficients, with the constant as that of node -1."""
    offset, terms = state.graph.flatten(state.node(node)) if node is not None else ((0, 0), {})
    require(all(lo == hi for lo, hi in (offset, *terms.values())), "an angle is irrational")
    return {k: c for k, (c, _) in (terms | {-1: offset}).items() if c}


def _less(a: dict[int, Q], b: dict[int, Q]) -> dict[int, Q]:
    return {k: c for k in a | b if (c := a.get(k, ZERO) - b.get(k, ZERO))}
