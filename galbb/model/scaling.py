"""An exact change of the units of variables, rows and the objective."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from galbb.model import exact
from galbb.model.dag import Dag
from galbb.model.exact import Real
from galbb.model.problem import Problem

# Within this, a unit and its reciprocal are far from the ends of the doubles.
MAX_EXPONENT = 200
# In the solver's units, a bound beyond this most likely stands for none.
VAST = 1e7


@dataclass(frozen=True)
class Scaling:
    """The model's variable j is origins[j] + units[j] times the scaled one, with a positive unit.

    Its row i is 2^rows[i] times the scaled row, and likewise its objective.
    """

    units: Sequence[Real]
    origins: Sequence[Real]
    rows: Sequence[int]
    objective: int = 0
    objective_size: float = 1.0  # typical of the model's objective; no part of the change

    @classmethod
    def none(cls, problem: Problem) -> "Scaling":
        return cls([1.0] * problem.n, [0.0] * problem.n, [0] * problem.m)

    @property
    def is_identity(self) -> bool:
        is_unit = all([unit == 1 for unit in self.units])
        return is_unit and not (any(self.origins) or any(self.rows) or self.objective)

    @cached_property
    def sizes(self) -> list[float]:
        """The units as doubles."""
        return list(map(exact.nearest, self.units))

    @cached_property
    def zeros(self) -> list[float]:
        """The origins as doubles."""
        return list(map(exact.nearest, self.origins))

    def to_model(self, y: Sequence[float]) -> list[float]:
        """Up to rounding."""
        return [c + u * v for v, u, c in zip(y, self.sizes, self.zeros, strict=True)]

    def from_model(self, x: Sequence[float]) -> list[float]:
        """Up to rounding."""
        return [(v - c) / u for v, u, c in zip(x, self.sizes, self.zeros, strict=True)]

    def box_from_model(self, box: Sequence[tuple[float, float]]) -> list[tuple[float, float]]:
        changes = zip(box, self.units, self.origins, strict=True)
        return [(scaled_end(lo, u, 0, c), scaled_end(hi, u, 1, c)) for (lo, hi), u, c in changes]

    def apply(self, problem: Problem) -> Problem:
        """The problem in the new units. A bound or a side that is no double is rounded outward."""
        if self.is_identity:
            return problem
        old, dag = problem.dag, Dag(problem.n, problem.dag.poll)
        changes = list(zip(self.units, self.origins, strict=True))
        copies = {j: dag.sum([j], [u], c) for j, (u, c) in enumerate(changes)}
        for k in old.reachable([problem.objective, *problem.rows]):
            if k >= old.n:
                args = tuple([copies[a] for a in old.args[k]])
                copies[k] = dag.node(old.op[k], args, old.data[k])
        row_changes = [(2.0**s, 0.0) for s in self.rows]
        start = self.from_model([problem.start.get(j, 0.0) for j in range(problem.n)])
        return replace(
            problem,
            dag=dag,
            lower=_ends(problem.lower, changes, 0),
            upper=_ends(problem.upper, changes, 1),
            objective=dag.sum([copies[problem.objective]], [2.0**-self.objective]),
            rows=[
                dag.sum([copies[k]], [2.0**-s])
                for k, s in zip(problem.rows, self.rows, strict=True)
            ],
            row_lower=_ends(problem.row_lower, row_changes, 0),
            row_upper=_ends(problem.row_upper, row_changes, 1),
            start={j: v for j, v in enumerate(start) if math.isfinite(v) and j in problem.start},
        )


def scaled_end(end: float, unit: Real, side: int, origin: Real = 0.0) -> float:
    """(end - origin) / unit, rounded down for side 0 and up for side 1."""
    if math.isinf(end) or (unit == 1 and not origin):
        return end
    return exact.enclose(exact.div(exact.add(end, -origin), unit))[side]


def _ends(ends: list[float], changes: Sequence[tuple[Real, Real]], side: int) -> list[float]:
    """An end that keeps a variable off its origin by no more than rounding gives way."""
    scaled = []
    for end, (unit, origin) in zip(ends, changes, strict=True):
        moved = scaled_end(end, unit, side, origin)
        is_rounding = origin and abs(end - exact.nearest(origin)) <= 4 * math.ulp(end) < math.inf
        scaled.append((max if side else min)(moved, 0.0) if is_rounding else moved)
    return scaled
