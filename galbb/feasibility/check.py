"""Turns a nearly feasible point into the best-founded witness beside it.

A point within an absolute tolerance can be far better than any feasible one. So it is polished
until only rounding is left, and then graded:

- exact, if it is proven that a feasible point lies in a tiny box round it;
- firm, if it lacks that proof, but gains nothing from its violations;
- leaning otherwise. Such a point must not close a box.
"""

import math
from collections.abc import Iterator

from galbb.feasibility import existence
from galbb.feasibility.active_set import ActiveSet
from galbb.feasibility.interior import step_inside
from galbb.feasibility.witness import Box, Examiner, Witness
from galbb.model.decisive import JUMPS
from galbb.options import ABS_GAP, Options
from galbb.presolve.presolved import Presolved
from galbb.result import Existence

# Distances are shares of a variable's size. One this near a bound, or 0, is first tried there.
SNAP = 1e-9
# The box of an existence proof reaches no farther than this from the point.
TINY = 1e-8
# Nor does its objective differ from the point's by more than this share.
STEADY = 1e-7
# Points this close stand for the same solution.
SAME = 1e-6
# A violation up to this share of its row's terms is what rounding leaves.
ROUNDING = 1e-14
# Up to this share it is negligible. Anything more could stand in for a small but real term.
NEGLIGIBLE = 1e-12
# The move that would mend a row may be this many times as long as that.
FLATNESS = 1e3
# A point is worth polishing if it is within this many times `feas_tol` of each row, relatively.
REACH = 10
# The work of a step in Python, for each node and edge of the tape, and of an LP.
PYTHON_WORK, LP_WORK = 300, 1e6


def forgivable(feas_tol: float) -> float:
    """The share of its terms by which a row may be off, once no better point can be found."""
    return max(feas_tol / 10, NEGLIGIBLE)


class FeasibilityCheck:
    def __init__(self, presolved: Presolved, options: Options) -> None:
        self.options, feas_tol = options, options.feas_tol
        default_gap = ABS_GAP * min(presolved.objective_size, 1.0)
        self.abs_gap = default_gap if options.abs_gap is None else options.abs_gap
        self.problem = problem = presolved.searched
        self.scaling = scaling = presolved.scaling
        self.feas_tol, self.objective_size = feas_tol, presolved.objective_size
        self.negligible = forgivable(feas_tol) if presolved.is_lenient else NEGLIGIBLE
        self.sign = -1.0 if problem.maximize else 1.0
        self.units = scaling.sizes
        self.active = ActiveSet(problem, self.units, feas_tol)
        self.examiner = Examiner(presolved, self.active, feas_tol)

    @property
    def work(self) -> float:
        return self.active.work

    def estimate(self, x: list[float]) -> float:
        """The objective in floating point; NaN if that fails."""
        return self.examiner.tape.at(self.examiner.clamped(x))[self.examiner.positions[0]]

    def violated_rows(self, x: list[float]) -> list[int]:
        """Those that x clearly misses, or else all that it misses."""
        misses = self._misses(self.examiner.clamped(x))
        clear = [i for i, (miss, terms) in enumerate(misses) if miss > self.negligible * terms]
        return clear or [i for i, (miss, _) in enumerate(misses) if miss]

    def best_near(self, x: list[float], loss: float) -> Witness | None:
        """`loss` is a change of the objective that does not matter."""
        x = self.examiner.clamped(x)
        if not all(map(math.isfinite, x)):
            return None
        given = self._examine(x)
        if given and given.existence:
            return given
        if not given and any(
            REACH * self.feas_tol * max(terms, 2.0**s) < miss < math.inf
            for (miss, terms), s in zip(self._misses(x), self.scaling.rows, strict=True)
        ):
            return None
        unproven = [given] if given else []
        proven: list[Witness] = []
        for witness, is_last_word in self._attempts(x):
            (proven if witness.existence else unproven).append(witness)
            is_as_good = given and self._value(witness) <= self._value(given) + loss
            if witness.existence and (is_as_good or is_last_word):
                break
        best = min(proven, key=self._value, default=None)
        nearest = min(unproven, key=lambda w: max(w.worst_share, ROUNDING), default=None)
        if not (best and nearest):
            return best or nearest
        # Rows that agree only up to rounding can leave exact points that are of no interest.
        is_other = not self.is_same(nearest.x, best.x)
        is_better = self._value(nearest) < self._value(best) - loss
        is_sound = nearest.worst_share <= ROUNDING and self.is_firm(nearest, loss)
        return nearest if is_other and is_better and is_sound else best

    def in_place(self, x: list[float], loss: float) -> Witness | None:
        """As `best_near`, but x stays as it is if it is firm: boxes were pruned by its value."""
        given, best = self._examine(x), self.best_near(x, loss)
        if not (given and self.is_firm(given, loss)):
            return best
        if best and self._value(best) > self._value(given) + loss:
            return best
        return self._with_proof(given, best.existence if best else None)

    def is_firm(self, witness: Witness, loss: float) -> bool:
        """Whether each violation is negligible beside its row's terms, a tiny move would make up
        for it, and no pole or jump lies within the reach of such a move."""
        if witness.existence:
            return True
        if witness.worst_share > self.negligible or not self._responds(witness):
            return False
        reach, problem = 4 * max(witness.worst_share, ROUNDING), self.problem
        violated = [k for k, v in zip(problem.rows, witness.violations, strict=True) if v]
        box = [(v, v) for v in witness.x]
        for j in problem.dag.reachable(violated):
            if j < problem.n:
                v, step = witness.x[j], reach * abs(witness.x[j])
                box[j] = max(v - step, problem.lower[j]), min(v + step, problem.upper[j])
        ranges = self.examiner.over(box)[0]
        if not all([math.isfinite(hi - lo) for lo, hi in ranges]):
            return False
        if not JUMPS.isdisjoint(problem.dag.op):
            misses, terms = self.examiner.violations(ranges[1:]), self.active.terms_at(witness.x)
            rows = zip(misses, terms[1:], strict=True)
            if any(miss > math.sqrt(reach) * max(size, 1.0) for miss, size in rows):
                return False
        (lo, hi), size = ranges[0], max(abs(witness.objective), self.objective_size)
        return hi - lo <= max(loss, math.sqrt(reach) * 10 * size)

    def is_steep(self, witness: Witness) -> bool:
        """Whether a tiny move halves the objective's size, as it does beside a pole."""
        values = [self.estimate(x) for x in self._neighbours(witness.x, TINY)]
        return any(abs(value) < abs(witness.objective) / 2 for value in values)

    def is_same(self, x: list[float], y: list[float]) -> bool:
        return self._distance(x, [(v, v) for v in y]) <= SAME

    def _responds(self, witness: Witness) -> bool:
        """False if a violated row is too flat for a tiny move to mend, as t / (1 + t) >= 1 is."""
        at_x = self.examiner.over([(v, v) for v in witness.x])[0][1:]
        moves = [0.0] * self.problem.m
        for y in self._neighbours(witness.x, SAME):
            nearby = self.examiner.over([(v, v) for v in y])[0][1:]
            for i, ((lo, hi), (bottom, top)) in enumerate(zip(at_x, nearby, strict=True)):
                moves[i] = max(moves[i], lo - top, bottom - hi)  # infinite outside the domain
        allowed = FLATNESS * self.negligible / SAME
        dag = self.problem.dag
        return all(
            not share or violation <= allowed * move or dag.reachable([k])[0] >= dag.n
            for k, violation, share, move in zip(
                self.problem.rows, witness.violations, witness.shares, moves, strict=True
            )
        )

    def _neighbours(self, x: list[float], distance: float) -> list[list[float]]:
        """Two opposite points, in a direction that is unlikely to be special."""
        sizes = [max(abs(v), unit) for v, unit in zip(x, self.units, strict=True)]
        steps = [
            distance * size * (-1) ** j * (2 + math.sin(j)) / 3 for j, size in enumerate(sizes)
        ]
        return [[v + sign * step for v, step in zip(x, steps, strict=True)] for sign in (1, -1)]

    def _attempts(self, x: list[float]) -> Iterator[tuple[Witness, bool]]:
        """Polished points. With each, whether it is as close to x as feasibility lets it be."""
        snapped, held = self._snapped(x, SNAP)
        at_bounds = self._at_bounds(x)
        is_unmoved = (snapped, held) == (x, at_bounds)
        y, witness = self._polish(snapped, held)
        if witness:
            yield witness, is_unmoved
        if not is_unmoved:
            z, other = self._polish(x, at_bounds)
            if other:
                yield other, True
            if not (witness and witness.worst_share <= ROUNDING):
                y, witness = z, other
        if not (witness and witness.worst_share <= ROUNDING):
            # An interior point method leaves the idle flows of a network well above 0.
            if (coarse := self._snapped(x, SAME)) != (snapped, held):
                z, other = self._polish(*coarse)
                if other and other.worst_share <= ROUNDING:
                    y, witness = z, other
                    yield other, False
        y = y or x
        for _ in range(2):  # one step to mend the rows, and one to get inside them
            self.active.work += LP_WORK
            inside = step_inside(self.problem, y, self.active.linearized(y), self.units)
            if inside is None or not all(map(math.isfinite, inside)):
                break
            inside = self.examiner.clamped(inside)
            inside, other = self._polish(inside, self._at_bounds(inside))
            was_settled = witness is not None and witness.worst_share <= ROUNDING
            if witness and other and was_settled:
                # The point on its bounds is the one to show.
                shown = self._with_proof(witness, other.existence)
                other = shown if shown.existence else other
            if other:
                yield other, True
            if was_settled or inside is None:
                break
            y, witness = inside, other
        if proof := existence.by_fractions(self.examiner, y, self.units):
            if witness := self._examine([lo / 2 + hi / 2 for lo, hi in proof.box]):
                yield self._with_proof(witness, proof), True

    def _polish(
        self, x: list[float], held: list[bool]
    ) -> tuple[list[float] | None, Witness | None]:
        y = self.active.polish(x, held)
        witness = self._examine(y) if y is not None else None
        if witness and not witness.existence:
            witness = self._with_proof(witness, existence.by_newton(self.examiner))
        return y, witness

    def _examine(self, x: list[float]) -> Witness | None:
        self.active.work += 20_000 + PYTHON_WORK * self.examiner.tape.size
        return self.examiner.examine(x)

    def _misses(self, x: list[float]) -> list[tuple[float, float]]:
        """Each row's violation, and the size of its terms."""
        violations = self.examiner.violations(self.examiner.over([(v, v) for v in x])[0][1:])
        return list(zip(violations, self.active.terms_at(x)[1:], strict=True))

    def _with_proof(self, witness: Witness, proof: Existence | None) -> Witness:
        if witness.existence or proof is None or self._distance(witness.x, proof.box) > TINY:
            return witness
        value = abs(witness.objective)
        spread = max([abs(end - witness.objective) for end in proof.objective])
        if spread > STEADY * max(value, self.objective_size):
            return witness  # a pole or a jump lies between them
        gap = max(self.abs_gap, self.options.rel_gap * value)
        if spread > max(gap / 2, NEGLIGIBLE * max(value, min(self.objective_size, 1.0))):
            return witness  # the proven point's value is not the one that would be stated
        return witness._replace(existence=proof)

    def _snapped(self, x: list[float], reach: float) -> tuple[list[float], list[bool]]:
        """x with what is nearly at a bound or at its origin put there, and which those are."""
        snapped, held = [], []
        for v, unit, *ends in zip(
            x, self.units, self.problem.lower, self.problem.upper, self.scaling.zeros, strict=True
        ):
            end = min(ends, key=lambda end: abs(end - v))
            held.append(abs(end - v) <= reach * unit or abs(end - v) <= ROUNDING * abs(v))
            snapped.append(end if held[-1] else v)
        return self.examiner.clamped(snapped), held

    def _at_bounds(self, x: list[float]) -> list[bool]:
        ends = zip(x, self.problem.lower, self.problem.upper, strict=True)
        return [v == lo or v == hi for v, lo, hi in ends]

    def _distance(self, x: list[float], box: Box) -> float:
        ends = zip(x, box, self.units, strict=True)
        return max([max(v - lo, hi - v) / max(abs(v), u) for v, (lo, hi), u in ends], default=0.0)

    def _value(self, witness: Witness) -> float:
        return self.sign * witness.objective
