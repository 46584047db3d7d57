"""Judges a point on the model as written, in interval arithmetic."""

import math
from typing import NamedTuple

from galbb.model.precise import precise_ranges
from galbb.model.problem import Problem
from galbb.tape.tape import Tape

PARTIAL = 0
# An enclosure this wide, relative to its size, leaves the objective in doubt.
SHARP = 1e-11


class Witness(NamedTuple):
    """A point that is proven to lie in the bounds and within `feas_tol` of every row."""

    x: list[float]
    objective: float
    error: float  # the true objective is at most this far away
    row_values: list[float]
    violations: list[float]


class Examiner:
    def __init__(self, problem: Problem, feas_tol: float) -> None:
        self.problem, self.feas_tol = problem, feas_tol
        self.roots = [problem.objective, *problem.rows]
        self.tape = Tape(problem.dag, self.roots)
        self.positions = [self.tape.position[k] for k in self.roots]
        self.precise_failures = 0
        self.doubts = 0

    def examine(self, x: list[float]) -> Witness | None:
        problem = self.problem
        x = [
            min(max(v, lo), hi) + 0.0
            for v, lo, hi in zip(x, problem.lower, problem.upper, strict=True)
        ]
        if not all(map(math.isfinite, x)):
            return None
        values, decorations = self.tape.ranges([(v, v) for v in x])
        ranges = [values[k] for k in self.positions]
        for (lo, hi), bottom, top in zip(
            ranges[1:], problem.row_lower, problem.row_upper, strict=True
        ):
            if lo > top + self.feas_tol or hi < bottom - self.feas_tol:
                return None
        lo, hi = ranges[0]
        if lo > hi:
            return None
        if all(decorations[k] > PARTIAL for k in self.positions):
            witness = self._accept(x, ranges)
            if witness and witness.error <= SHARP * (1 + abs(witness.objective)):
                return witness
        # Doubles cannot tell. More digits are slow, so failures thin out the tries.
        self.doubts += 1
        if self.doubts < self.precise_failures**2 // 16:
            return None
        precise = precise_ranges(problem.dag, self.roots, x, problem.dag.poll)
        witness = self._accept(x, precise) if precise else None
        self.precise_failures += witness is None
        return witness

    def _accept(self, x: list[float], ranges: list[tuple[float, float]]) -> Witness | None:
        problem = self.problem
        if not all(math.isfinite(lo) and math.isfinite(hi) for lo, hi in ranges):
            return None
        violations = [
            max(hi - top, bottom - lo, 0.0)
            for (lo, hi), bottom, top in zip(
                ranges[1:], problem.row_lower, problem.row_upper, strict=True
            )
        ]
        if max(violations, default=0.0) >= self.feas_tol:
            return None
        middles = [lo / 2 + hi / 2 if lo < hi else lo for lo, hi in ranges]
        return Witness(x, middles[0], ranges[0][1] - ranges[0][0], middles[1:], violations)
