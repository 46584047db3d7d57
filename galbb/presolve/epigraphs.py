"""Turns min t with f(x) <= t into an equality, so that f itself can become the objective."""

import math
from dataclasses import replace

from galbb.model.dag import SUM
from galbb.model.problem import Problem


def tighten_epigraph(problem: Problem) -> tuple[Problem, tuple[int, int] | None]:
    """A continuous t that only one row holds back can move until that row is tight.

    Also returns t and that row, if there are such.
    """
    dag, t, cost = problem.dag, problem.objective, 1.0
    if dag.op[t] is SUM and len(dag.args[t]) == 1:
        (t,), cost = dag.args[t], dag.data[t][1]
    if t >= dag.n or t in problem.integers or not cost:
        return problem, None
    if math.isfinite(problem.lower[t] if cost > 0 else problem.upper[t]):
        return problem, None
    nodes = dag.reachable(problem.rows)
    users = [k for k in nodes for a in dag.args[k] if a == t]
    if len(users) != 1 or dag.op[k := users[0]] is not SUM or t in problem.rows:
        return problem, None
    if problem.rows.count(k) != 1 or any(k in dag.args[u] for u in nodes):
        return problem, None
    i, weight = problem.rows.index(k), dag.data[k][1 + dag.args[k].index(t)]
    lower, upper = list(problem.row_lower), list(problem.row_upper)
    side = lower[i] if (weight > 0) == (cost > 0) else upper[i]
    if not (weight and math.isfinite(side) and lower[i] <= upper[i]):
        return problem, None
    lower[i] = upper[i] = side
    return replace(problem, row_lower=lower, row_upper=upper), (t, i)
