"""Checks a point of a model with integers, as one of the continuous model that they leave."""

import math
from dataclasses import replace

from galbb.feasibility.check import PYTHON_WORK, FeasibilityCheck
from galbb.feasibility.fixing import Fixing
from galbb.feasibility.witness import ROUNDING, Witness
from galbb.model import exact
from galbb.options import Options
from galbb.presolve.presolved import Presolved

# The data of 0.1 n <= 0.3 are rounded, and n = 3 is forgiven that. Beside continuous terms, no more
# than this share of `feas_tol` is forgiven, or a big M would leak.
BESIDE_CONTINUOUS = 1e-3


class IntegerCheck(FeasibilityCheck):
    def __init__(self, presolved: Presolved, options: Options) -> None:
        super().__init__(presolved, options)
        self.presolved, self.whole = presolved, self.problem.rounded()
        self.integers = sorted(self.problem.integers)
        self.fixing: Fixing | None = None
        # The check of the latest values of the integers, and the shifts of its rows.
        self.values: list[float] = []
        self.check: FeasibilityCheck = self
        self.shifts: list[float] = []

    def estimate(self, x: list[float]) -> float:
        return super().estimate(self._rounded(x) or x)

    def violated_rows(self, x: list[float]) -> list[int]:
        y = self._rounded(x)
        return self._check_at(y).violated_rows(y) if y else []

    def best_near(self, x: list[float], loss: float) -> Witness | None:
        if not (y := self._rounded(x)):
            return None
        if (given := self._examine(y)) and given.existence:
            return given
        return self._restated(self._check_at(y).best_near(y, loss))

    def in_place(self, x: list[float], loss: float) -> Witness | None:
        y = self._rounded(x)
        return self._restated(self._check_at(y).in_place(y, loss)) if y else None

    def is_firm(self, witness: Witness, loss: float) -> bool:
        return bool(witness.existence) or self._check_at(witness.x).is_firm(witness, loss)

    def _rounded(self, x: list[float]) -> list[float] | None:
        """None if an integer has no whole value."""
        y, whole = list(x), self.whole
        for j in self.integers:
            if not (math.isfinite(y[j]) and whole.lower[j] <= whole.upper[j]):
                return None
            y[j] = min(max(float(round(y[j])), whole.lower[j]), whole.upper[j])
        return y

    def _check_at(self, x: list[float]) -> FeasibilityCheck:
        values = [x[j] for j in self.integers]
        if values != self.values:
            self.fixing = self.fixing or Fixing(self.problem)
            problem, shifts = self.fixing.at(x)
            check = FeasibilityCheck(
                replace(self.presolved, original=problem, assumed_box=None), self.options
            )
            rows = zip(self.problem.rows, self.active.terms_at(x)[1:], strict=True)
            check.examiner.noise = [
                max(self.presolved.noise, self._forgiven(terms, k in self.fixing.continuous))
                for k, terms in rows
            ]
            self.values, self.check, self.shifts = values, check, shifts
            self.active.work += 10 * PYTHON_WORK * (len(self.fixing.touched) + problem.m)
        return self.check

    def _forgiven(self, terms: float, is_mixed: bool) -> float:
        if is_mixed:
            return min(ROUNDING * terms, BESIDE_CONTINUOUS * self.feas_tol)
        return min(self.negligible * terms, self.feas_tol)

    def _restated(self, witness: Witness | None) -> Witness | None:
        self.active.work, self.check.active.work = self.active.work + self.check.active.work, 0.0
        if witness is None:
            return None
        values = zip(witness.row_values, self.shifts, strict=True)
        if proof := witness.existence:
            pivots = [(i, j, exact.add(value, self.shifts[i])) for i, j, value in proof.pivots]
            witness = witness._replace(existence=proof._replace(pivots=pivots))
        return witness._replace(row_values=[value + shift for value, shift in values])
