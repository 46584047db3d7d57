"""Second-order cones that a model writes out as squares, or hides in its products."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from galbb.model import exact
from galbb.model.dag import MUL, POWER, SUM, Dag, Op
from galbb.model.exact import Real
from galbb.model.problem import Problem
from galbb.runtime.libraries import np
from galbb.symbolic.curvature import MAX_ORDER, Range, summands

ONE = -1  # stands for the constant in a form
Form = dict[int, float]  # coefficients by node
Phasors = Sequence[tuple[int, int | None]]  # magnitudes, each with its angle unless that is 0


class Cone(NamedTuple):
    """At every feasible point, `top` is at least the Euclidean norm of the `sides`."""

    top: Form
    sides: list[Form]
    phasors: Phasors = ()  # if it is a cone of their products


def placed(phasors: Phasors, position: dict[int, int]) -> Phasors:
    """With the numbers that the nodes have on a tape."""
    return [(position[u], None if angle is None else position[angle]) for u, angle in phasors]


def rotated(a: Form, b: Form, sides: list[Form], phasors: Phasors = ()) -> Cone:
    """a * b is at least the sum of the sides' squares, and a and b are nonnegative and disjoint."""
    top = {k: c / 2 for k, c in (a | b).items()}
    return Cone(top, [*sides, {k: -c if k in b else c for k, c in top.items()}], phasors)


def row_cones(problem: Problem, ranges: Range) -> Iterator[Cone]:
    """Rows that hold a convex quadratic below the square of a node, or below a product of two."""
    dag = problem.dag

    def signs(u: int) -> float:
        return float((ranges(u)[0] >= 0) - (ranges(u)[1] <= 0))

    def sign_of(k: int) -> float:
        """Of a square or a product; 0 if it is neither, or has none."""
        return (
            math.prod(map(signs, dag.args[k])) if dag.op[k] is MUL else float(is_quadratic(dag, k))
        )

    for node, lo, hi in zip(problem.rows, problem.row_lower, problem.row_upper, strict=True):
        if dag.op[node] is not SUM or all(dag.op[a] is not POWER for a in dag.args[node]):
            continue
        terms, offset = summands(dag, node)
        for sign, side in ((1, hi), (-1, lo)):
            roofs = [k for k, c in terms.items() if exact.mul(c, sign * sign_of(k)) < 0]
            roofs = [k for k in roofs if dag.op[k] is POWER] or roofs
            if not math.isfinite(side) or len(roofs) != 1:
                continue
            roof, weight = roofs[0], exact.mul(-sign_of(roofs[0]), terms[roofs[0]])
            rest = {k: exact.div(c, weight) for k, c in terms.items() if k != roof}
            sides = norm_sides(dag, rest, exact.div(exact.add(offset, -side), weight))
            tops = [{u: signs(u)} for u in dag.args[roof] if signs(u)]
            if sides and len(tops) == len(set(dag.args[roof])) == len(dag.args[roof]):
                yield rotated(tops[0], tops[1], sides) if tops[1:] else Cone(tops[0], sides)


def norm_cones(dag: Dag, nodes: list[int]) -> Iterator[Cone]:
    """Square roots of convex quadratics with cross terms. The others are convex groups."""
    for k in nodes:
        if (
            dag.op[k] is POWER
            and dag.data[k] == 0.5
            and (sides := crossed_sides(dag, dag.args[k][0]))
        ):
            yield Cone({k: 1.0}, sides)


def circle_cones(dag: Dag, nodes: list[int]) -> Iterator[Cone]:
    """The sine and the cosine of one angle lie in the unit disc."""
    sines = {dag.args[k]: k for k in nodes if dag.op[k] is Op.SIN}
    for k in nodes:
        if dag.op[k] is Op.COS and dag.args[k] in sines:
            yield Cone({ONE: 1.0}, [{k: 1.0}, {sines[dag.args[k]]: 1.0}])


def crossed_sides(dag: Dag, k: int) -> list[Form]:
    if dag.op[k] is not SUM or all(dag.op[a] is not MUL for a in dag.args[k]):
        return []
    return norm_sides(dag, *summands(dag, k))


def is_quadratic(dag: Dag, k: int) -> bool:
    return dag.op[k] is MUL or (dag.op[k] is POWER and dag.data[k] == 2)


def norm_sides(dag: Dag, terms: dict[int, Real], offset: Real) -> list[Form]:
    """Forms whose squares add up to a little less than a definite quadratic; none for any other."""
    leaves = sorted({u for k in terms for u in dag.args[k]})
    if offset < 0 or len(leaves) > MAX_ORDER or not all(is_quadratic(dag, k) for k in terms):
        return []
    leaves += [ONE] if offset else []
    at = {u: i for i, u in enumerate(leaves)}
    matrix, size = np.zeros((2, len(leaves), len(leaves)))
    entries = [(dag.args[k][0], dag.args[k][-1], c) for k, c in terms.items()]
    for u, v, c in entries + [(ONE, ONE, offset)] * bool(offset):
        matrix[at[u], at[v]] += exact.nearest(c) / 2
        size[at[u], at[v]] += abs(exact.nearest(c))
    matrix += matrix.T
    corners = np.diag(matrix)
    if not leaves or not (1e-100 < corners.min() and size.max() < 1e100):
        return []
    if (size > 4 * np.sqrt(np.outer(corners, corners))).any():
        return []
    # A Cholesky factor's error is at most (n + 2) u sqrt(A_ii A_jj) in each entry (Demmel).
    margin = (len(leaves) + 12) * len(leaves) * 2.3e-16
    try:
        factor = np.linalg.cholesky(matrix - margin * np.diag(corners))
    except np.linalg.LinAlgError:
        return []
    return [
        {u: c for u, c in zip(leaves, column, strict=True) if c} for column in factor.T.tolist()
    ]
