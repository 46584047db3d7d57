"""Local search in a box by SciPy's SLSQP, where the paper has FSQP."""

import warnings
from contextlib import suppress

from galbb.domain.domain import Domain
from galbb.domain.technique import Technique
from galbb.feasibility.incumbent import Incumbent
from galbb.runtime.libraries import load, np
from galbb.runtime.limits import Limits, Stopped

minimize = load("scipy.optimize").minimize

ITERATIONS = 100


class Stuck(Exception):
    """Ends a descent. SLSQP takes `StopIteration` for that only from SciPy 1.17 on."""


class Slsqp(Technique):
    def __init__(self, domain: Domain, limits: Limits, incumbent: Incumbent) -> None:
        super().__init__("SLSQP", domain, limits)
        self._domain, self._limits, self._incumbent = domain, limits, incumbent
        self._tape, self._problem = domain.system.tape, domain.system.problem
        # Each side of a row, as sign * (row - side) >= 0 or == 0.
        self._sides: dict[str, list[tuple[int, float, float]]] = {"eq": [], "ineq": []}
        problem = self._problem
        for node, lo, hi in zip(problem.rows, problem.row_lower, problem.row_upper, strict=True):
            for sign, side in [(1.0, lo)] if lo == hi else [(1.0, lo), (-1.0, hi)]:
                if np.isfinite(side):
                    self._sides["eq" if lo == hi else "ineq"].append((node, sign, side))

    def apply(self) -> bool:
        box = self._domain.node_ranges()[: self._problem.n]
        x = [lo / 2 + hi / 2 for lo, hi in box]
        self._incumbent.offer(x, x, None)
        try:
            x = self._descend(x, box) if any(lo < hi for lo, hi in box) else x
        except Stopped:
            pass
        self._incumbent.offer(x, x, None)
        self._domain.cutoff = self._incumbent.cutoff
        return True

    def _descend(self, start: list[float], box: list[tuple[float, float]]) -> list[float]:
        """SLSQP does no scaling, so it sees the unit cube and an objective of unit slope."""
        lower, upper = np.array(box).T
        with np.errstate(over="ignore"):
            widths = upper - lower
        if np.isinf(widths).any():
            return start

        def values(t: np.ndarray, sides: list[tuple[int, float, float]]) -> np.ndarray:
            self._limits.check()
            at, position = self._tape.at((lower + widths * t).tolist()), self._tape.position
            return np.array([weight * (at[position[k]] - side) for k, weight, side in sides])

        def slopes(t: np.ndarray, sides: list[tuple[int, float, float]]) -> np.ndarray:
            x = (lower + widths * t).tolist()
            return widths * [self._tape.gradient(x, [(k, weight)]) for k, weight, _ in sides]

        def stop_if_stuck(t: np.ndarray) -> None:
            """In a box with no feasible point, SLSQP would use up its iterations on the spot."""
            is_stuck = np.abs(t - last).max() < 1e-11
            last[:] = t
            if is_stuck:
                raise Stuck

        middle, last = np.full(len(start), 0.5), np.full(len(start), np.inf)
        with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            size = np.abs(slopes(middle, [(self._problem.objective, 1.0, 0.0)])).max()
            objective = [(self._problem.objective, 1 / size if 0 < size < np.inf else 1.0, 0.0)]
            with suppress(Stuck):
                last = minimize(
                    lambda t: values(t, objective)[0],
                    middle,
                    jac=lambda t: slopes(t, objective)[0],
                    method="SLSQP",
                    bounds=[(0.0, 1.0)] * len(start),
                    constraints=[
                        {"type": kind, "fun": values, "jac": slopes, "args": (sides,)}
                        for kind, sides in self._sides.items()
                        if sides
                    ],
                    callback=stop_if_stuck,
                    options={"maxiter": ITERATIONS, "ftol": 1e-3 * min(self._tolerance, 1e-6)},
                ).x
            return [float(v) for v in lower + widths * last]

    @property
    def _tolerance(self) -> float:
        return self._incumbent.options.feas_tol
