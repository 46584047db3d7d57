"""Looks for bounds on all solutions of a polynomial system, beside the search for them."""

from galbb.model import exact
from galbb.model.problem import Problem
from galbb.runtime.limits import Limits
from galbb.symbolic.groebner import Ideal
from galbb.symbolic.polynomials import find_polynomials

MAX_VARIABLES, MAX_DEGREE = 30, 20
# An operation on coefficients is this much work. The search gets a start, and then half of all.
OPERATION_WORK, HEAD_START = 1000.0, 5e7


class RootBounds:
    """Where the curves of a system meet at infinity, no box far out can ever be closed."""

    def __init__(self, problem: Problem, limits: Limits) -> None:
        self.limits, self.ideal = limits, None
        found = find_polynomials(problem, MAX_DEGREE) if problem.n <= MAX_VARIABLES else None
        equations = [
            p | {(): exact.add(p.get((), 0.0), -problem.row_lower[i])}
            for i, p in (zip(found.rows, found.functions[1:], strict=True) if found else ())
            if problem.row_lower[i] == problem.row_upper[i]
        ]
        ends = enumerate(zip(problem.lower, problem.upper, strict=True))
        equations += [{(j,): 1.0, (): -lo} for j, (lo, hi) in ends if lo == hi]
        if len(equations) >= problem.n:
            self.ideal = Ideal(problem.n, equations)
            self.steps = self.ideal.steps()

    def advance(self, work: float) -> dict[int, tuple[float, float]]:
        """Catches up with a search that has done this much work. The bounds come at most once."""
        while self.ideal and OPERATION_WORK * self.ideal.work < work - HEAD_START:
            if self.limits.reached():
                break
            if next(self.steps, self) is self:
                radii, self.ideal = self.ideal.radii(), None
                return {j: (-radius, radius) for j, radius in enumerate(radii or ())}
        return {}
