"""The Powell-Hestenes-Rockafellar function and its updates, for rows with two sides.

One multiplier serves both sides of a row: it is positive at the upper side and negative at the
lower one.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from galbb.tape.system import System

MAX_RHO = 1e20


@dataclass
class Iterate:
    f: float
    rows: np.ndarray


class AugmentedLagrangian:
    """Penalizes the nonlinear rows. Linear rows and bounds stay at the lower level."""

    def __init__(
        self,
        system: System,
        rho: float,
        gamma: float = 10.0,
        tau: float = 0.5,
        safeguard: float = 1e20,
    ) -> None:
        self.system = system
        self.rho, self.gamma, self.tau, self.safeguard = rho, gamma, tau, safeguard
        self.lower = np.array(system.problem.row_lower, dtype=float)
        self.upper = np.array(system.problem.row_upper, dtype=float)
        self.is_penalized = ~np.array(system.linear_rows(), dtype=bool)
        self.multipliers = np.zeros(system.m)
        self._positions = system.row_positions()
        self._enough = math.inf  # the progress that lets rho stay

    def at(self, x: Sequence[float]) -> Iterate:
        values = self.system.tape.at(x)
        return Iterate(
            values[self.system.objective], np.array([values[k] for k in self._positions])
        )

    def shifts(self, iterate: Iterate) -> np.ndarray:
        """How far each row, moved by y / rho, lies outside its sides."""
        moved = iterate.rows + self.multipliers / self.rho
        return np.where(self.is_penalized, moved - np.clip(moved, self.lower, self.upper), 0.0)

    def shifted_value(self, iterate: Iterate) -> float:
        """S = L - |y|^2 / (2 rho), which is at most f at every feasible point."""
        shifts, y = self.shifts(iterate), self.multipliers[self.is_penalized]
        return float(iterate.f + self.rho / 2 * (shifts @ shifts) - (y @ y) / (2 * self.rho))

    def excesses(self, iterate: Iterate) -> np.ndarray:
        return np.abs(iterate.rows - np.clip(iterate.rows, self.lower, self.upper))

    def infeasibility(self, iterate: Iterate) -> float:
        return float(self.excesses(iterate).max(initial=0))

    def violation(self, iterate: Iterate) -> float:
        """|h| + |g+| in Euclidean norms, the measure of the 2012 paper."""
        excesses, is_equality = self.excesses(iterate), self.lower == self.upper
        return math.hypot(*excesses[is_equality]) + math.hypot(*excesses[~is_equality])

    def adaptive_measure(self, iterate: Iterate) -> float:
        """W of the 2012 paper: the violation, and the inequalities' complementarity."""
        steps = self.shifts(iterate) - self.multipliers / self.rho
        is_counted = self.is_penalized & (self.lower < self.upper)
        return self.violation(iterate) + float(np.abs(steps[is_counted]).sum())

    def progress(self, iterate: Iterate) -> float:
        """The larger of infeasibility and complementarity: max(|h|, |V|) in the papers."""
        steps = self.shifts(iterate) - self.multipliers / self.rho
        return float(np.abs(steps[self.is_penalized]).max(initial=0.0))

    def update(self, iterate: Iterate, multipliers: Sequence[float] | None = None) -> None:
        """Takes the first-order multipliers, or the given ones, and raises rho if it must."""
        progress = self.progress(iterate)
        estimate = self.rho * self.shifts(iterate) if multipliers is None else np.array(multipliers)
        self.multipliers = np.clip(np.nan_to_num(estimate), -self.safeguard, self.safeguard)
        if not progress <= self._enough:
            self.rho = min(self.gamma * self.rho, MAX_RHO)
        self._enough = self.tau * progress
