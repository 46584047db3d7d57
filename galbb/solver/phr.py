"""The Powell-Hestenes-Rockafellar function and its updates, for rows with two sides.

One multiplier serves both sides of a row: it is positive at the upper side and negative at the
lower one.
"""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from galbb.tape.system import System

MAX_RHO = 1e20


class Iterate(NamedTuple):
    f: float
    rows: list[float]


def largest(sizes: Iterable[float]) -> float:
    """NaN if any is: an undefined row is not a satisfied one."""
    return max(sizes, key=lambda size: (math.isnan(size), size), default=0.0)


def beyond(value: float, sides: tuple[float, float]) -> float:
    return value - min(max(value, sides[0]), sides[1])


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
        self.sides = list(zip(system.problem.row_lower, system.problem.row_upper, strict=True))
        self.penalized = [i for i, is_linear in enumerate(system.linear_rows()) if not is_linear]
        self.multipliers = [0.0] * system.m
        self._positions = system.row_positions()
        self._enough = math.inf  # the progress that lets rho stay

    def at(self, x: Sequence[float]) -> Iterate:
        values = self.system.tape.at(x)
        return Iterate(values[self.system.objective], [values[k] for k in self._positions])

    def shifts(self, iterate: Iterate) -> dict[int, float]:
        """How far each penalized row, moved by y / rho, lies outside its sides."""
        y, rho = self.multipliers, self.rho
        return {i: beyond(iterate.rows[i] + y[i] / rho, self.sides[i]) for i in self.penalized}

    def shifted_value(self, iterate: Iterate) -> float:
        """S = L - |y|^2 / (2 rho), which is at most f at every feasible point."""
        shifts, y = self.shifts(iterate), self.multipliers
        penalty, offset = sum(s * s for s in shifts.values()), sum(y[i] * y[i] for i in shifts)
        return iterate.f + self.rho / 2 * penalty - offset / (2 * self.rho)

    def excesses(self, iterate: Iterate) -> list[float]:
        return list(map(abs, map(beyond, iterate.rows, self.sides)))

    def infeasibility(self, iterate: Iterate) -> float:
        return largest(self.excesses(iterate))

    def violation(self, iterate: Iterate) -> float:
        """|h| + |g+| in Euclidean norms, the measure of the 2012 paper."""
        pairs = list(zip(self.excesses(iterate), self.sides, strict=True))
        h = [excess for excess, (lo, hi) in pairs if lo == hi]
        g = [excess for excess, (lo, hi) in pairs if lo != hi]
        return math.hypot(*h) + math.hypot(*g)

    def adaptive_measure(self, iterate: Iterate) -> float:
        """W of the 2012 paper: the violation, and the inequalities' complementarity."""
        steps, sides = self._steps(iterate), self.sides
        return self.violation(iterate) + sum(steps[i] for i in steps if sides[i][0] < sides[i][1])

    def progress(self, iterate: Iterate) -> float:
        """The larger of infeasibility and complementarity: max(|h|, |V|) in the papers."""
        return largest(self._steps(iterate).values())

    def _steps(self, iterate: Iterate) -> dict[int, float]:
        return {i: abs(s - self.multipliers[i] / self.rho) for i, s in self.shifts(iterate).items()}

    def update(self, iterate: Iterate, multipliers: Sequence[float] | None = None) -> None:
        """Takes the first-order multipliers, or the given ones, and raises rho if it must."""
        progress, most = self.progress(iterate), self.safeguard
        if multipliers is None:
            shifts = self.shifts(iterate)
            multipliers = [self.rho * shifts.get(i, 0.0) for i in range(self.system.m)]
        self.multipliers = [0.0 if math.isnan(y) else min(max(y, -most), most) for y in multipliers]
        if not progress <= self._enough:
            self.rho = min(self.gamma * self.rho, MAX_RHO)
        self._enough = self.tau * progress
