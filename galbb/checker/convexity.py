"""Proofs that a function is convex, on the set where it is defined."""

from functools import lru_cache
from typing import Any

from galbb.checker import operators
from galbb.checker.arithmetic import (
    ONE,
    ZERO,
    Interval,
    absolute,
    mul,
    neg,
    point,
    scale,
    shorten,
    sub,
)
from galbb.checker.budget import budget
from galbb.checker.graph import Graph
from galbb.model.dag import Op

Matrix = dict[Any, dict[Any, Any]]  # symmetric; each row has its diagonal entry


def is_convex(graph: Graph, k: int, sign: int, box: dict[int, Interval]) -> bool:
    """Whether sign * node k is convex over the box."""
    op, args = graph.dag.op[k], graph.dag.args[k]
    if len(args) == 1 and args[0] in box and op is not Op.SUM:
        return operators.is_convex(op, sign, box[args[0]], graph.exponent.get(k))
    if op in (Op.MUL, Op.DIV):
        return _is_monomial(graph, k, sign, box)
    return _is_convex_everywhere(graph, k, sign)


@lru_cache(maxsize=4096)
def _is_convex_everywhere(graph: Graph, k: int, sign: int) -> bool:
    variables = range(graph.dag.n)
    terms = {a: scale(sign, c) for a, c in graph.flatten(k)[1].items() if a not in variables}
    return any(test(graph, terms, variables) for test in (_is_quadratic, _is_norm, _is_entropy))


def _is_monomial(graph: Graph, k: int, sign: int, box: dict[int, Interval]) -> bool:
    exponents, waiting = dict[int, Any](), {k: ONE}
    while waiting:
        p = waiting.pop(node := max(waiting))
        op, args = graph.dag.op[node], graph.dag.args[node]
        if node in box or (op is Op.POWER and args[0] in box):
            leaf, p = (node, p) if node in box else (args[0], p * graph.exponent[node])
            exponents[leaf] = exponents.get(leaf, ZERO) + p
        elif op in (Op.MUL, Op.DIV):
            for a, q in zip(args, (p, p if op is Op.MUL else -p), strict=True):
                waiting[a] = waiting.get(a, ZERO) + q
        else:
            return False
    if not all(box[u][0] >= 0 or (p == 2 and sign > 0) for u, p in exponents.items()):
        return False
    rising, degree = sum(p > 0 for p in exponents.values()), sum(exponents.values())
    if sign > 0:
        return rising == 0 or (rising == 1 and degree >= 1)
    return rising == len(exponents) and degree <= 1


def _is_quadratic(graph: Graph, terms: dict[int, Interval], variables: range) -> bool:
    matrix: Matrix = {u: {u: ZERO} for u in variables}
    for a, (lo, hi) in terms.items():
        args = graph.dag.args[a]
        is_product = graph.dag.op[a] is Op.MUL or graph.exponent.get(a) == 2
        if not is_product or lo < hi or any(u not in variables for u in args):
            return False
        for u, v in ((args[0], args[-1]), (args[-1], args[0])):
            matrix[u][v] = matrix[u].get(v, ZERO) + lo
    return is_semidefinite(matrix)


def _is_norm(graph: Graph, terms: dict[int, Interval], variables: range) -> bool:
    """A power of at least 1/2 of a sum of squares, or the logarithm of a sum of exponentials."""
    dag = graph.dag
    for k, weight in terms.items():
        is_log = dag.op[k] is Op.LOG
        if weight[0] < 0 or not (is_log or 2 * graph.exponent.get(k, 0) >= 1):
            return False
        offset, parts = graph.flatten(dag.args[k][0])
        if offset[0] < 0 or not all(
            c[0] >= 0
            and (dag.op[a] is Op.EXP if is_log else graph.exponent.get(a) == 2)
            and dag.args[a][0] in variables
            for a, c in parts.items()
        ):
            return False
    return True


def _is_entropy(graph: Graph, terms: dict[int, Interval], variables: range) -> bool:
    """A positive combination of x log x and of x log x - x log s, with s affine."""
    dag = graph.dag
    supply = {
        a: c for a, c in terms.items() if dag.op[a] is Op.XLOGX and dag.args[a][0] in variables
    }
    spare = {dag.args[a][0]: c for a, c in supply.items()}
    for a, c in terms.items():
        if a in supply:
            continue
        logs = [b for b in dag.args[a] if dag.op[b] is Op.LOG]
        if dag.op[a] is Op.XLOGX:
            weight = s = dag.args[a][0]
        elif dag.op[a] is Op.MUL and logs:
            weight, s = sum(dag.args[a]) - logs[0], dag.args[logs[0]][0]
        else:
            return False
        offset, shares = graph.flatten(weight)
        if any(offset) or any(u not in variables for u in graph.flatten(s)[1]):
            return False
        for x, share in shares.items():
            need = neg(mul(c, share))
            if need[0] < 0 or x not in spare:
                return False
            spare[x] = sub(spare[x], need)
    return all(c[0] >= 0 for c in spare.values())


def is_semidefinite(matrix: Matrix) -> bool:
    """By diagonal dominance, or else by symmetric elimination. The matrix is used up."""
    if all(2 * row[i] >= sum(map(abs, row.values())) for i, row in matrix.items()):
        return True
    while matrix:
        row = matrix.pop(i := min(matrix, key=lambda j: len(matrix[j])))
        pivot = row.pop(i)
        for j in row:
            del matrix[j][i]
        others = [(j, c) for j, c in row.items() if c]
        budget.spend(len(others) ** 2 + len(matrix) / 10)
        if pivot < 0 or (not pivot and others):
            return False
        for at, (j, c) in enumerate(others):
            ratio = c / pivot
            for k, d in others[: at + 1]:
                # What is lost in shortening an entry comes off the diagonal.
                entry = shorten(point(matrix[j].get(k, ZERO) - ratio * d))
                if absolute(entry)[1] > 2**3000:
                    return False
                matrix[j][k] = matrix[k][j] = entry[0]
                if j != k and entry[0] < entry[1]:
                    matrix[j][j] -= entry[1] - entry[0]
                    matrix[k][k] -= entry[1] - entry[0]
    return True
