"""The bound of a linear model in rational arithmetic, where intervals cannot give one.

A multiplier in doubles leaves a free variable a reduced cost of 1e-16, and so proves nothing. Here
the multipliers are corrected until such costs are exactly 0, or have the sign that a bound needs.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from typing import Any, NamedTuple

from gmpy2 import mpq

from galbb.linalg.echelon import Echelon, TooCostly, Vector
from galbb.model import exact
from galbb.model.dag import CONST, SUM, Dag
from galbb.model.problem import Problem
from galbb.model.scaling import VAST
from galbb.relaxation.lp.suggestion import HUGE, Solution, solve_lp

Range = tuple[float, float]

# A multiplier below this share of the largest is taken for 0.
SLIGHT = 1e-12
# A reduced cost below this share of its terms is meant to be 0.
NOISE = 1e-7
# Rounded data leave up to this share, which may have gathered from many columns.
ROUNDING = 1e-13
# A correction may take so many operations, and so many for each entry.
BASE_OPERATIONS, OPERATIONS_PER_ENTRY = 1_000_000, 300
STEPS_PER_CONSTRAINT = 20
RIGHT_SIDE = -1


class Vertex(NamedTuple):
    point: list[float]
    duals: list[float]
    is_ray: bool  # the duals are those of the violations: a Farkas ray, unless there are none


class Ray(NamedTuple):
    steps: Vector
    is_rounded: bool  # it breaks a row, if only by what rounded data would explain


class Bound(NamedTuple):
    strict: float
    lenient: float  # for the model whose coefficients are changed by no more than rounding


class RationalLp:
    """A minimization whose nodes are all linear. Ranges and sides come with each call."""

    def __init__(self, problem: Problem) -> None:
        self.n, self.poll = problem.n, problem.dag.poll or (lambda: None)
        self.cost, self.offset = _written_out(problem.dag, problem.objective)
        forms = [_written_out(problem.dag, k) for k in problem.rows]
        self.rows, self.constants = [row for row, _ in forms], [c for _, c in forms]
        self.sides = list(zip(problem.row_lower, problem.row_upper, strict=True))
        self.entries = sum(map(len, self.rows)) + self.n
        self.operations = 0  # of all calls

    @property
    def is_moderate(self) -> bool:
        """Whether no product of its numbers can overflow, as all else here assumes."""
        numbers = [c for row in (self.cost, *self.rows) for c in row.values()] + self.constants
        return all([abs(c) < HUGE for c in numbers])

    def vertices(self, box: list[Range]) -> Iterator[Vertex]:
        """The optimum without vast bounds, if there is one. Else the least sum of violations, and
        then the optimum at vast bounds, which is last since HiGHS loses all digits there."""
        n, m, sides = self.n, len(self.rows), self._shifted_sides()
        near_box, near_sides = list(map(_near, box)), list(map(_near, sides))
        if found := self._solve(self.cost, near_box, near_sides):
            yield Vertex(*found, False)
            return
        elastic = [row | {n + 2 * i: 1, n + 2 * i + 1: -1} for i, row in enumerate(self.rows)]
        cost, slacks = dict.fromkeys(range(n, n + 2 * m), 1), [(0.0, math.inf)] * (2 * m)
        if found := self._solve(cost, near_box + slacks, near_sides, elastic):
            yield Vertex(found.point[:n], found.duals, True)
        if (near_box, near_sides) != (box, sides) and (found := self._solve(self.cost, box, sides)):
            yield Vertex(*found, False)

    def ray(self, box: list[Range]) -> Ray | None:
        """A direction along which the cost falls, and that breaks no row by more than rounding."""
        cone = [(-1.0 * (lo == -math.inf), 1.0 * (hi == math.inf)) for lo, hi in box]
        rates = [
            (lo if math.isinf(lo) else 0.0, hi if math.isinf(hi) else 0.0) for lo, hi in self.sides
        ]
        if (found := self._solve(self.cost, cone, rates)) is None:
            return None

        def is_ray(steps: Vector, slack: float) -> bool:
            pairs = zip([_rate(row, steps) for row in self.rows], rates, strict=True)
            return (
                _rate(self.cost, steps) < -NOISE
                and all(cone[j][v > 0] for j, v in steps.items() if v)
                and all(lo - slack <= v <= hi + slack for v, (lo, hi) in pairs)
            )

        steps = {j: mpq(v) for j, v in enumerate(found.point) if abs(v) > SLIGHT and cone[j][v > 0]}
        for each, slack in ((steps, 0.0), (self._straightened(steps), 0.0), (steps, ROUNDING)):
            if is_ray(each, slack):
                return Ray(each, is_rounded=slack > 0)
        return None

    def _straightened(self, steps: Vector) -> Vector:
        """Corrected so that the rows which hardly change along it do not change at all."""
        level = [row for row in self.rows if abs(_rate(row, steps)) <= NOISE]
        equations = [{j: c for j, c in row.items() if j in steps} for row in level]
        for equation in equations:
            equation[RIGHT_SIDE] = sum([c * steps[j] for j, c in equation.items()])
        operations = BASE_OPERATIONS + OPERATIONS_PER_ENTRY * sum(map(len, equations))
        with suppress(TooCostly):
            change = Echelon(equations, set(steps), operations, self.poll).solution(RIGHT_SIDE)
            return {j: v + change.get(j, 0) for j, v in steps.items()}
        return steps

    def _shifted_sides(self) -> list[Range]:
        shifts = zip(self.sides, map(float, self.constants), strict=True)
        return [(lo - shift, hi - shift) for (lo, hi), shift in shifts]

    def _solve(
        self, cost: Vector, box: list[Range], sides: list[Range], rows: list[Vector] | None = None
    ) -> Solution | None:
        forms = [{j: float(c) for j, c in row.items()} for row in rows or self.rows]
        self.operations += self.entries
        self.poll()
        return solve_lp(
            [float(cost.get(j, 0)) for j in range(len(box))],
            box,
            [(form, lo, hi) for form, (lo, hi) in zip(forms, sides, strict=True)],
            STEPS_PER_CONSTRAINT * (len(box) + len(forms)),
        )

    def reduced_costs(self, y: Vector, cost: Vector) -> tuple[Vector, dict[int, float]]:
        """With the size of the terms of each."""
        reduced, sizes = dict(cost), {j: abs(float(c)) for j, c in cost.items()}
        for i, weight in y.items():
            for j, c in self.rows[i].items():
                reduced[j] = reduced.get(j, 0) - weight * c
                sizes[j] = sizes.get(j, 0.0) + abs(float(weight * c))
        self.operations += self.entries
        self.poll()
        return reduced, sizes

    def bounds(
        self, box: list[Range], duals: list[float], slack: float, is_ray: bool = False
    ) -> Iterator[Bound]:
        """What these multipliers prove, once corrected in each of several ways.

        The sides are widened by `slack`. A ray bounds 0, which then must not be exceeded.
        """
        cost, least = {} if is_ray else self.cost, SLIGHT * max(map(abs, duals), default=0.0)
        y = {
            i: mpq(v)
            for i, v in enumerate(duals)
            if least < abs(v) < HUGE and math.isfinite(self.sides[i][v < 0])
        }
        for step in self._corrections(box, y, cost):
            corrected = {i: v + mpq(step.get(i, 0)) for i, v in y.items()}
            yield self._bound(box, corrected, cost, 0 if is_ray else self.offset, slack)

    def _corrections(self, box: list[Range], y: Vector, cost: Vector) -> Iterator[Vector]:
        """The exact one. Where its fractions grow too long, one in floats may do that aims at a
        little of the right sign. Last comes one that leaves the least rounding."""
        reduced, sizes = self.reduced_costs(y, cost)
        columns: dict[int, Vector] = {
            j: {}
            for j, size in sizes.items()
            if abs(reduced[j]) <= NOISE * size and math.inf in map(abs, _near(box[j]))
        }
        for i in y:
            for j in columns.keys() & self.rows[i].keys():
                columns[j][i] = self.rows[i][j]
        operations = BASE_OPERATIONS + OPERATIONS_PER_ENTRY * sum(map(len, columns.values()))
        signs = {j: (box[j][0] >= -VAST) - (box[j][1] <= VAST) for j in columns}
        for number, margin in ((mpq, 0.0), (float, ROUNDING), (float, 0.0)):
            equations = [
                {i: number(c) for i, c in column.items()}
                | {RIGHT_SIDE: number(mpq(margin * signs[j] * sizes[j]) - reduced[j])}
                for j, column in columns.items()
            ]
            self.operations += operations
            with suppress(TooCostly):
                echelon = Echelon(equations, set(y), operations, self.poll)
                step = echelon.solution(RIGHT_SIDE)
                self.operations -= operations - echelon.spent
                if all(abs(v) < HUGE for v in step.values()):
                    yield step
        yield {}

    def _bound(self, box: list[Range], y: Vector, cost: Vector, total: Any, slack: float) -> Bound:
        reduced, sizes = self.reduced_costs(y, cost)
        total -= sum([v * self.constants[i] + abs(v) * mpq(slack) for i, v in y.items()])
        terms = [(v, self.sides[i][v < 0]) for i, v in y.items() if v]
        leaks: list[tuple[Any, float]] = []
        for j, r in reduced.items():
            if r:
                is_leak = abs(box[j][r < 0]) > VAST and abs(r) <= ROUNDING * sizes[j]
                (leaks if is_leak else terms).append((r, box[j][r < 0]))
        return Bound(_least(total, terms + leaks), _least(total, terms))


def _rate(row: Vector, steps: Vector) -> Any:
    """As a share of its terms."""
    terms = [c * steps[j] for j, c in row.items() if j in steps]
    return sum(terms) / (sum(map(abs, terms)) or 1)


def _least(total: Any, terms: list[tuple[Any, float]]) -> float:
    if not all([math.isfinite(end) for _, end in terms]):
        return -math.inf
    total = mpq(total) + sum([weight * mpq(end) for weight, end in terms])
    return exact.enclose(exact.demote(Fraction(int(total.numerator), int(total.denominator))))[0]


def _near(ends: Range) -> Range:
    lo, hi = ends
    return lo if lo >= -VAST else -math.inf, hi if hi <= VAST else math.inf


def _written_out(dag: Dag, root: int) -> tuple[Vector, Any]:
    """A linear node's coefficients and its constant."""
    weights, constant = {root: mpq(1)}, mpq(0)
    for k in reversed(dag.reachable([root])):
        if dag.op[k] in (CONST, SUM):
            weight = weights.pop(k)
            shift, *coefficients = dag.data[k] if dag.op[k] is SUM else [dag.data[k]]
            constant += weight * mpq(shift)
            for a, c in zip(dag.args[k], coefficients, strict=True):
                weights[a] = weights.get(a, 0) + weight * mpq(c)
    return {j: c for j, c in weights.items() if c}, constant
