"""Proves a model unbounded by a feasible ray from an exactly feasible point.

Each function is a linear part plus nonlinear terms. Along a ray, the linear part changes at an
exact rational rate. A nonlinear term either stays put, or keeps within its enclosure over the
ray's bounding box. An LP suggests the direction, and nothing else rests on it.
"""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction

from galbb.feasibility.incumbent import Incumbent
from galbb.feasibility.witness import Box
from galbb.model import exact
from galbb.model.dag import CONST, SUM, VAR
from galbb.model.problem import Problem
from galbb.relaxation.lp.suggestion import suggest
from galbb.symbolic.simplify import simplify
from galbb.tape.tape import Tape

Form = dict[int, Fraction]  # coefficients by variable or nonlinear node
Direction = dict[int, Fraction]  # the nonzero entries
Limit = tuple[Form, float, float]  # the sides, each 0 or infinite, of a form's rate

PARTIAL, CONTINUOUS = 0, 2
MAX_ENTRIES = 200_000
MAX_BITS = 4000
LP_ITERATIONS = 2000
# In the LP's answer, a rate this small, relative to its terms, stands for exactly 0.
NOISE = 1e-9


class RaySearch:
    """Call it whenever the search has no finite bound. It tries at each doubling of the calls."""

    def __init__(self, incumbent: Incumbent, poll: Callable[[], None]) -> None:
        self.incumbent, self.poll = incumbent, poll
        self.rays: Rays | None = None
        self.directions: list[Direction] = []
        self.found: Direction = {}  # in the solver's units
        self.calls = 0

    def __call__(self) -> bool:
        """Whether a ray leaves the exactly feasible point beside the incumbent."""
        presolved, witness = self.incumbent.presolved, self.incumbent.witness
        problem = presolved.searched
        if not (witness and witness.existence) or all(
            map(math.isfinite, problem.lower + problem.upper)
        ):
            return False
        if self.rays is None:
            self.rays = Rays(simplify(presolved.scaling.apply(problem)), self.poll)
            self.directions = list(self.rays.suggestions())
        self.calls += 1
        if self.calls.bit_count() > 1:
            return False
        start = presolved.scaling.box_from_model(witness.existence.box)
        self.found = next((d for d in self.directions if self.rays.holds(start, d)), {})
        return bool(self.found)


class Rays:
    def __init__(self, problem: Problem, poll: Callable[[], None]) -> None:
        self.problem, self.poll = problem, poll
        self.roots = [problem.objective, *problem.rows]
        self.nodes = problem.dag.reachable(self.roots)
        self.sign = -1 if problem.maximize else 1
        self.forms = self._linear_forms()

    def _linear_forms(self) -> dict[int, Form]:
        """Each node, less its constant. None at all if the sums are nested too deeply."""
        dag = self.problem.dag
        forms: dict[int, Form] = {}
        entries = 0
        for k in self.nodes:
            forms[k] = {} if dag.op[k] in (CONST, SUM) else {k: Fraction(1)}
            if dag.op[k] is SUM:
                for a, weight in zip(dag.args[k], dag.data[k][1:], strict=True):
                    _add(forms[k], forms[a], Fraction(weight))
                    entries += len(forms[a])
                    self.poll()
                if entries > MAX_ENTRIES:
                    return {}
        return forms

    def suggestions(self) -> Iterator[Direction]:
        """Descent directions of the linear parts: one that leaves every nonlinear term alone, and
        one that does not care."""
        if not self.forms:
            return
        problem, dag = self.problem, self.problem.dag
        rows = zip(problem.rows, problem.row_lower, problem.row_upper, strict=True)
        limits = [(self._linear_part(k), *_recession(lo, hi)) for k, lo, hi in rows]
        operands = {a for k in self.nodes if dag.op[k] is not SUM for a in dag.args[k]}
        frozen = [(self._linear_part(a), 0.0, 0.0) for a in sorted(operands)]
        for wanted in [limits + frozen, limits][: 1 + bool(frozen)]:
            wanted = [limit for limit in wanted if limit[0]]
            if direction := self._descent(wanted):
                yield self._mend(direction, wanted)

    def _linear_part(self, k: int) -> Form:
        return {j: c for j, c in self.forms[k].items() if j < self.problem.n}

    def _descent(self, limits: list[Limit]) -> Direction:
        problem = self.problem
        sides = map(_recession, problem.lower, problem.upper)
        cone = [(max(lo, -1.0), min(hi, 1.0)) for lo, hi in sides]
        slopes = _scaled(self._linear_part(problem.objective))
        cost = [self.sign * slopes.get(j, 0.0) for j in range(problem.n)]
        self.poll()
        rows = [(_scaled(form), lo, hi) for form, lo, hi in limits]
        steps = suggest(cost, cone, rows, LP_ITERATIONS) or []
        return {j: Fraction(v) for j, v in enumerate(steps) if v}

    def _mend(self, direction: Direction, limits: list[Limit]) -> Direction:
        """Makes the rates that are nearly 0 exactly so, by Gaussian elimination."""
        pivots: dict[int, Form] = {}
        for form, _, _ in limits:
            row = {j: c for j, c in form.items() if j in direction}
            if abs(_rate(row, direction)) > NOISE * sum(
                [abs(c * direction[j]) for j, c in row.items()]
            ):
                continue
            for j, pivot_row in pivots.items():
                if j in row:
                    _add(row, pivot_row, -row[j] / pivot_row[j])
            self.poll()
            if any(c.denominator.bit_length() > MAX_BITS for c in row.values()):
                return {}
            if row:
                pivots[max(row, key=lambda j: abs(row[j] * direction[j]))] = row
        mended = dict(direction)
        for j, row in reversed(pivots.items()):
            mended[j] -= _rate(row, mended) / row[j]
        return {j: v for j, v in mended.items() if v}

    def holds(self, start: Box, direction: Direction) -> bool:
        """Whether the ray from a feasible point in `start` stays feasible, and improves without
        limit."""
        problem, dag, box = self.problem, self.problem.dag, list(start)
        for j, step in direction.items():
            box[j] = (start[j][0], math.inf) if step > 0 else (-math.inf, start[j][1])
            if math.isfinite(problem.upper[j] if step > 0 else problem.lower[j]):
                return False
        moving: set[int] = set()  # the nonlinear nodes that may change
        for k in self.nodes:
            if dag.op[k] not in (VAR, SUM) and any(
                _rate(self.forms[a], direction) or not moving.isdisjoint(self.forms[a])
                for a in dag.args[k]
            ):
                moving.add(k)
        tape = Tape(dag, self.roots)
        at_start = tape.ranges(start)[0]
        on_ray, decorations = tape.ranges(box)

        def never_rises(k: int, sign: int) -> bool:
            if decorations[tape.position[k]] < CONTINUOUS:
                return False
            slopes = tape.slopes(box, [(k, sign)])
            return _total([(step, slopes[j][step > 0]) for j, step in direction.items()]) <= 0

        def stays_below(k: int, sign: int, top: float | None) -> bool:
            """Whether sign * node k keeps below top, or with no top, falls without limit."""
            rate = sign * _rate(self.forms[k], direction)
            terms = [(tape.position[a], sign * c) for a, c in self.forms[k].items() if a in moving]
            parts = [(Fraction(sign), at_start[tape.position[k]][sign > 0])]
            for a, c in terms:
                parts += [(c, on_ray[a][c > 0]), (-c, at_start[a][c < 0])]
            if top is None:
                return rate < 0 and _total(parts) < math.inf
            return (rate <= 0 and (not terms or _total(parts) <= top)) or never_rises(k, sign)

        if any(decorations[tape.position[k]] == PARTIAL for k in moving):
            return False
        rows = zip(problem.rows, problem.row_lower, problem.row_upper, strict=True)
        return stays_below(problem.objective, self.sign, None) and all(
            stays_below(k, sign, sign * side)
            for k, lo, hi in rows
            for sign, side in ((-1, lo), (1, hi))
            if math.isfinite(side)
        )


def _recession(lo: float, hi: float) -> tuple[float, float]:
    return 0.0 if lo > -math.inf else lo, 0.0 if hi < math.inf else hi


def _rate(form: Form, direction: Direction) -> Fraction:
    return sum([c * direction[j] for j, c in form.items() if j in direction], Fraction(0))


def _add(total: Form, form: Form, weight: Fraction) -> None:
    for j, c in form.items():
        total[j] = total.get(j, 0) + weight * c
        if not total[j]:
            del total[j]


def _total(parts: list[tuple[Fraction, float]]) -> Fraction | float:
    """The exact sum of the products; infinite if any factor is."""
    if not all(math.isfinite(v) for _, v in parts):
        return math.inf
    return sum([c * Fraction(v) for c, v in parts], Fraction(0))


def _scaled(form: Form) -> dict[int, float]:
    size = max(map(abs, form.values()), default=1)
    return {j: exact.nearest(c / size) for j, c in form.items()}
