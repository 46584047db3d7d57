"""The best point so far, and the cutoff that it sets."""

import math
from collections.abc import Callable

from galbb.options import Options
from galbb.presolve.presolved import Presolved
from galbb.primal.witness import Examiner, Witness

UNBOUNDED = 1e20


class Incumbent:
    """Values here are those of the minimization: the objective times `presolved.sign`."""

    def __init__(self, presolved: Presolved, examiner: Examiner, options: Options) -> None:
        self.presolved, self.examiner, self.options = presolved, examiner, options
        self.witness: Witness | None = None
        self.point: list[float] | None = None  # in the presolved variables
        self.multipliers: list[float] | None = None  # of the presolved rows, at a KKT point
        self.region: list[tuple[float, float]] | None = None  # where local solves may look
        self.seed = 0
        self.value = math.inf
        self.cutoff = math.inf
        self.has_ray = False  # a feasible ray is proven, along which the objective falls for ever
        self.on_improvement: Callable[[], None] = lambda: None

    @property
    def is_unbounded(self) -> bool:
        is_beyond = self.witness is not None and self.value + self.witness.error < -UNBOUNDED
        return is_beyond or self.has_ray

    def offer(self, point: list[float], x: list[float], multipliers: list[float] | None) -> bool:
        """Takes the point, which is x in the model's variables, if it is feasible and better."""
        witness = self.examiner.examine(x)
        if witness is None:
            return False
        value = self.presolved.sign * witness.objective
        if not value < self.value or (value < -UNBOUNDED and self.leans(witness)):
            return False
        self.witness, self.point, self.multipliers, self.value = witness, point, multipliers, value
        # A little of the gap is held back, so that it holds however the difference is rounded.
        gap = max(self.options.abs_gap, self.options.rel_gap * abs(value))
        reserve = min(gap, 1e-6 * gap + witness.error + 4 * math.ulp(value))
        self.cutoff = min(self.cutoff, value - (gap - reserve))
        self.on_improvement()
        return True

    def leans(self, witness: Witness) -> bool:
        """Whether it violates an inequality at all. A vast value may then be a pole's far side."""
        problem = self.presolved.original
        rows = zip(witness.violations, problem.row_lower, problem.row_upper, strict=True)
        return any(violation > 0 and lo < hi for violation, lo, hi in rows)
