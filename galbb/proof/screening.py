"""Asks the checker's own algebra which implied rows it will accept."""

from galbb.checker.arithmetic import is_within, own_context
from galbb.checker.equivalence import intervals
from galbb.checker.implied import implied_rows
from galbb.checker.moves import Minimization
from galbb.checker.parsing import Refused
from galbb.model.problem import Problem
from galbb.presolve.implied.row import Row
from galbb.symbolic.curvature import Range


@own_context()
def provable(problem: Problem, ranges: Range, rows: list[Row]) -> list[Row]:
    sides = list(zip(problem.rows, intervals(problem.row_lower, problem.row_upper), strict=True))
    bounds = intervals(problem.lower, problem.upper)
    copy = Minimization(problem.dag, bounds, problem.objective, sides, problem.integers)
    try:
        found = dict(implied_rows(copy, ranges, [k for k, _, _ in rows]))
    except Refused:  # some row is not shown to be defined
        return []
    return [row for row in rows if row[0] in found and is_within(found[row[0]], row[1:])]
