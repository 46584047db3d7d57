"""Measures a point on the model as written, in interval arithmetic."""

import math
from typing import NamedTuple

from galbb.feasibility.active_set import ActiveSet
from galbb.model.precise import precise_ranges
from galbb.model.problem import Problem
from galbb.presolve.presolved import Presolved
from galbb.result import Existence

Box = list[tuple[float, float]]

PARTIAL = 0
# An enclosure this wide, relative to its size, leaves the objective in doubt.
SHARP = 1e-11
# Rounding a point to doubles can move a row by this share of its terms.
ROUNDING = 2.0**-50
# Terms count up to this many times the row's typical size. Far enough out, x - y >= 1 and x <= y
# would agree up to rounding.
MAX_GROWTH = 2.0**20
# Rounding outward adds 2e-308 to whatever underflows, so intervals blur a side below this.
UNDERFLOW = 1e-300
# Other solvers take a bound of this size for none. An answer rests on one that it comes this near.
INFINITY, NEAR = 1e20, 0.01


class Witness(NamedTuple):
    """A point proven to lie in the bounds, and within `feas_tol` or rounding of each row."""

    x: list[float]
    objective: float
    error: float  # the true objective is at most this far away
    row_values: list[float]
    violations: list[float]
    shares: list[float]  # each violation, as a share of the row's terms
    existence: Existence | None = None

    @property
    def worst_share(self) -> float:
        return max(self.shares, default=0.0)


def vast_limit(problem: Problem, x: list[float], rows: list[float]) -> tuple[str, float] | None:
    """The variable or row that is at a bound which other solvers take for none, and that bound."""
    ends = zip(problem.lower + problem.row_lower, problem.upper + problem.row_upper, strict=True)
    for at, (value, (lo, hi)) in enumerate(zip(x + rows, ends, strict=True)):
        end = hi if value > 0 else lo
        if lo < hi and abs(end) >= INFINITY and abs(value) >= NEAR * abs(end):
            if at < problem.n:
                return problem.variable_name(at), end
            return f"row {problem.row_name(at - problem.n)}", end
    return None


class Examiner:
    def __init__(self, presolved: Presolved, active: ActiveSet, feas_tol: float) -> None:
        self.problem = problem = active.system.problem
        self.active, self.feas_tol = active, feas_tol
        self.noise = [presolved.noise] * problem.m
        self.largest_terms = [MAX_GROWTH * 2.0**s for s in presolved.scaling.rows]
        self.roots = [problem.objective, *problem.rows]
        self.tape = active.system.tape
        self.positions = [self.tape.position[k] for k in self.roots]
        self.precise_failures = 0
        self.doubts = 0
        self.has_tiny_side = any(
            [0 < abs(v) < UNDERFLOW for v in problem.row_lower + problem.row_upper]
        )

    def clamped(self, x: list[float]) -> list[float]:
        ends = zip(x, self.problem.lower, self.problem.upper, strict=True)
        return [min(max(v, lo), hi) + 0.0 for v, lo, hi in ends]

    def over(self, box: Box) -> tuple[Box, bool]:
        """The ranges of the objective and the rows, and whether all are defined on the box."""
        values, decorations = self.tape.ranges(box)
        is_defined = all([decorations[k] > PARTIAL for k in self.positions])
        return [values[k] for k in self.positions], is_defined

    def violations(self, rows: Box) -> list[float]:
        sides = zip(rows, self.problem.row_lower, self.problem.row_upper, strict=True)
        return [max(0.0, hi - top, bottom - lo) for (lo, hi), bottom, top in sides]

    def examine(self, x: list[float]) -> Witness | None:
        problem, x = self.problem, self.clamped(x)
        if not all(map(math.isfinite, x)):
            return None
        ranges, is_defined = self.over([(v, v) for v in x])
        terms = self.active.terms_at(x)[1:]
        allowed = [max(self.feas_tol, ROUNDING * size) for size in terms]
        for (lo, hi), bottom, top, slack in zip(
            ranges[1:], problem.row_lower, problem.row_upper, allowed, strict=True
        ):
            if lo > top + slack or hi < bottom - slack:
                return None
        if ranges[0][0] > ranges[0][1]:
            return None
        if is_defined and (witness := self._accept(x, ranges, terms)):
            is_sharp = witness.error <= SHARP * (1 + abs(witness.objective))
            worst = max(witness.violations, default=0.0)
            if is_sharp and worst < self.feas_tol and not (worst and self.has_tiny_side):
                return witness
        # Doubles cannot tell. More digits are slow, so failures thin out the tries.
        self.doubts += 1
        if self.doubts < self.precise_failures**2 // 16:
            return None
        precise = precise_ranges(problem.dag, self.roots, x, problem.dag.poll)
        witness = self._accept(x, precise, terms) if precise else None
        self.precise_failures += witness is None
        return witness

    def _accept(self, x: list[float], ranges: Box, terms: list[float]) -> Witness | None:
        if not all([math.isfinite(lo) and math.isfinite(hi) for lo, hi in ranges]):
            return None
        violations, shares = self.violations(ranges[1:]), []
        for violation, size, largest, noise in zip(
            violations, terms, self.largest_terms, self.noise, strict=True
        ):
            if violation >= max(self.feas_tol, ROUNDING * size):
                return None
            size = max(min(size, largest), violation)
            shares.append(violation / size if violation > noise else 0.0)
        objective, *rows = [lo / 2 + hi / 2 if lo < hi else lo for lo, hi in ranges]
        existence = None if any(violations) else Existence([(v, v) for v in x], ranges[0])
        error = ranges[0][1] - ranges[0][0]
        return Witness(x, objective, error, rows, violations, shares, existence)
