"""The shapes of a model that tend to keep a proof open."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from galbb.model.dag import CONST, SUM, Dag
from galbb.model.exact import Real, mul, nearest
from galbb.model.problem import Problem
from galbb.symbolic.algebra import Algebra
from galbb.symbolic.curvature import summands
from galbb.symbolic.fit import linear_variables, square_root

# An integer switches a row if its coefficient is this many times that of any continuous variable.
BIG = 2.0


class Squares(NamedTuple):
    """An objective that is a sum of squares."""

    terms: int
    parameters: list[int]
    nonlinear: list[int]  # those parameters in which the residuals are not linear


class Hardness(NamedTuple):
    branched: list[int]  # the continuous variables in the nonlinear terms of nonconvex functions
    operations: int  # the nonlinear ones of those functions
    equalities: int  # the nonlinear ones
    freedom: int  # variables less equalities
    squares: Squares | None
    switched: list[int]  # the rows with a big M


def hardness(problem: Problem, curvatures: list[str]) -> Hardness:
    """`curvatures` are those of the objective, and then of the model's own rows."""
    dag, m = problem.dag, len(curvatures) - 1
    roots = [problem.objective, *problem.rows[:m]]
    sides = [(0.0, math.inf) if problem.maximize else (-math.inf, 0.0)]
    sides += zip(problem.row_lower[:m], problem.row_upper[:m], strict=True)
    functions = list(zip(roots, curvatures, sides, strict=True))
    nonconvex = [k for k, shape, (lo, hi) in functions if not is_convex(shape, lo, hi)]
    operations = [
        k for k in dag.reachable(nonconvex) if k >= dag.n and dag.op[k] not in (SUM, CONST)
    ]
    varying = {j for j in range(problem.n) if problem.lower[j] < problem.upper[j]}
    equalities = [shape for _, shape, (lo, hi) in functions if lo == hi and shape != "constant"]
    return Hardness(
        sorted(varying.intersection(variables_of(dag, operations)) - problem.integers),
        len(operations),
        sum(shape != "linear" for shape in equalities),
        len(varying) - len(equalities),
        sum_of_squares(problem) if operations else None,
        [
            i
            for i, (k, _, (lo, hi)) in enumerate(functions[1:])
            if lo < hi and is_switched(problem, k)
        ],
    )


def is_convex(shape: str, lower: float, upper: float) -> bool:
    """Whether the points at which a function of this shape lies between the sides are."""
    if shape in ("constant", "linear"):
        return True
    return (shape == "convex" or upper == math.inf) and (shape == "concave" or lower == -math.inf)


def variables_of(dag: Dag, roots: Iterable[int]) -> list[int]:
    return [k for k in dag.reachable(roots) if k < dag.n]


def objective_terms(problem: Problem) -> dict[int, Real]:
    """With the signs of a minimization. A lone variable gives way to the row that defines it."""
    terms, sign = summands(problem.dag, problem.objective)[0], -1.0 if problem.maximize else 1.0
    if len(terms) == 1 and (j := next(iter(terms))) < problem.n:
        is_pushed_down = (terms[j] > 0) != problem.maximize
        for row, lo, hi in zip(problem.rows, problem.row_lower, problem.row_upper, strict=True):
            others = summands(problem.dag, row)[0]
            weight = others.pop(j, 0.0)
            stops_at_lower = (weight > 0) == is_pushed_down
            if weight and math.isfinite(lo if stops_at_lower else hi):
                terms, sign = others, -1.0 if stops_at_lower else 1.0
                break
    return {k: mul(sign, c) for k, c in terms.items()}


def sum_of_squares(problem: Problem) -> Squares | None:
    dag, algebra, terms = problem.dag, Algebra(problem.dag), objective_terms(problem)
    roots = [square_root(algebra, k) for k, c in terms.items() if c > 0]
    residuals = [k for k in roots if k is not None]
    parameters = variables_of(dag, residuals)
    if len(residuals) < max(len(terms), 2, len(parameters)):
        return None
    linear = set(linear_variables(problem, dag.reachable(residuals)))
    return Squares(len(residuals), parameters, [j for j in parameters if j not in linear])


def is_switched(problem: Problem, row: int) -> bool:
    sizes = {k: abs(nearest(c)) for k, c in summands(problem.dag, row)[0].items()}
    switches = [size for k, size in sizes.items() if k in problem.integers]
    others = [size for k, size in sizes.items() if k not in problem.integers]
    return bool(switches and others) and max(switches) >= BIG * max(others)
