"""The best point so far, and the cutoff that it sets."""

import math
from collections.abc import Callable

from galbb.feasibility.check import NEGLIGIBLE, ROUNDING, FeasibilityCheck, forgivable
from galbb.feasibility.integer_check import IntegerCheck
from galbb.feasibility.witness import Witness
from galbb.nlp.methods import Methods
from galbb.options import Options
from galbb.presolve.levels import moved_back
from galbb.presolve.presolved import Presolved

UNBOUNDED = 1e20
RUNAWAY = 1e40
# A change of the objective by this share of the gap does not matter.
SLIVER = 0.01


class Incumbent:
    """Values here are those of the presolved problem, a minimization in the solver's units."""

    def __init__(self, presolved: Presolved, options: Options) -> None:
        self.presolved, self.options = presolved, options
        self.check = (IntegerCheck if presolved.original.integers else FeasibilityCheck)(
            presolved, options
        )
        self.witness: Witness | None = None  # exact or firm
        self.last_resort: Witness | None = None  # the least violated of the points that lean
        self.first_vast: Witness | None = None  # later ones are less use to a reader
        self.point: list[float] | None = None  # in the presolved variables
        self.multipliers: list[float] | None = None  # of the presolved rows, at a KKT point
        self.region: list[tuple[float, float]] | None = None  # where local solves may look
        self.sharp_rows: set[int] = set()  # those that a point has leaned on to pass the cutoff
        self.seed = 0  # of the random starts; 0 until the first have been made
        self.methods = Methods()
        self.abs_gap = self.check.abs_gap
        self.value = math.inf
        self.cutoff = math.inf
        self.has_bound = False  # a finite one is proven, so a vast value is no reason to stop
        self.on_improvement: Callable[[], None] = lambda: None
        self.audit: Callable[[], None] = lambda: None  # of each exact point, once it is taken
        self.is_overstretched = False  # a point has used the room that vast bounds gave to a level
        self.attained = math.inf  # some exactly feasible point is proven to be as good as this

    @property
    def is_exact(self) -> bool:
        return self.witness is not None and self.witness.existence is not None

    @property
    def wants_leniency(self) -> bool:
        """Whether the only points found miss the rows by what rounded data would explain."""
        if self.witness or self.presolved.is_lenient or not self.last_resort:
            return False
        return NEGLIGIBLE < self.last_resort.worst_share <= forgivable(self.options.feas_tol)

    @property
    def vast(self) -> float:
        """A value below this is beyond 1e20 in the model's units, and in the solver's too."""
        return -UNBOUNDED * max(1.0, 1 / abs(self.presolved.objective_unit))

    @property
    def is_vast(self) -> bool:
        """Whether an exactly feasible point has a value below `vast`."""
        proof, unit = self.witness and self.witness.existence, self.presolved.objective_unit
        return bool(proof and max(end / unit for end in proof.objective) < self.vast)

    @property
    def has_run_off(self) -> bool:
        """Whether the value is vast, and far more than that or beside a pole. A bounded objective
        can have a vast optimum too."""
        if not (self.witness and self.is_vast):
            return False
        return self.value < RUNAWAY * self.vast or self.check.is_steep(self.witness)

    def is_swamped(self, witness: Witness) -> bool:
        """Whether the point is so large that its rounding makes it miss a row by `feas_tol`."""
        return max(witness.violations, default=0.0) >= self.options.feas_tol

    def gap(self, value: float) -> float:
        absolute = self.abs_gap / abs(self.presolved.objective_unit)
        return max(absolute, self.options.rel_gap * abs(value))

    def offer(self, point: list[float], x: list[float], multipliers: list[float] | None) -> bool:
        """Takes a point beside x, which is `point` in the model's variables, if it is better."""
        if self.presolved.levels:
            back = moved_back(self.check.problem, self.presolved.levels, x)
            if back is None:
                self.is_overstretched = True
                return False
            x = back
        value = self.check.estimate(x) / self.presolved.objective_unit
        if value >= self.value:
            return False
        witness = self.check.best_near(x, self._loss(value))
        is_in_place = witness is not None and self.check.is_same(x, witness.x)
        is_taken = self._take(witness, point, multipliers if is_in_place else None)
        if value < self.cutoff and not (is_taken and self.value - value <= self.gap(value)):
            self.sharp_rows.update(self.check.violated_rows(x))
        return is_taken

    def restore(self, point: list[float], x: list[float], multipliers: list[float] | None) -> bool:
        """As `offer`, for the incumbent of another process or an earlier run."""
        self.check.examiner.precise_failures = 0  # or a doubtful point might be passed over
        value = self.check.estimate(x) / self.presolved.objective_unit
        return self._take(self.check.in_place(x, self._loss(value)), point, multipliers)

    def _loss(self, value: float) -> float:
        """In the model's units."""
        gap = self.gap(value if math.isfinite(value) else 0.0)
        return SLIVER * gap * abs(self.presolved.objective_unit)

    def _take(
        self, witness: Witness | None, point: list[float], multipliers: list[float] | None
    ) -> bool:
        if witness is None:
            return False
        unit = self.presolved.objective_unit
        value = witness.objective / unit
        # A sliver of the objective is not worth the loss of an existence proof.
        margin = SLIVER * self.gap(value) if self.is_exact and not witness.existence else 0.0
        if self.witness and self.is_swamped(witness) and not self.is_swamped(self.witness):
            margin = self.value - self.cutoff  # only a real gain needs a point that large
        if not value < self.value - margin:
            return False
        if not self.check.is_firm(witness, self._loss(value)):
            is_nearer = not self.last_resort or witness.worst_share < self.last_resort.worst_share
            is_within = max(witness.violations) < self.options.feas_tol
            if is_nearer and (is_within or witness.worst_share <= ROUNDING):
                self.last_resort = witness
            return False
        self.witness, self.multipliers, self.value = witness, multipliers, value
        if self.is_vast and not self.first_vast:
            self.first_vast = witness
        self.point = self.presolved.moved(point, witness.x)
        self.cutoff = min(self.cutoff, self._cutoff_of(witness))
        if witness.existence:
            ends = [end / unit for end in witness.existence.objective]
            self.attained = min(self.attained, max(ends))
            self.audit()
        self.on_improvement()
        return True

    def _cutoff_of(self, witness: Witness) -> float:
        """A little of the gap is held back, so that it holds however the difference is rounded, and
        for the far end of the enclosure too."""
        unit, value, gap = self.presolved.objective_unit, self.value, self.gap(self.value)
        ends = witness.existence.objective if witness.existence else ()
        spread = min(max([0.0, *[end / unit - value for end in ends]]), gap / 2)
        reserve = 1e-6 * gap + max(witness.error / abs(unit), spread) + 4 * math.ulp(value)
        return value - (gap - min(gap, reserve))
