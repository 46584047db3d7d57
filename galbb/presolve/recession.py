"""Finds directions in which some variables can shift together for ever, at no cost.

Signs first rule out most variables, as bounds do in propagation. Gaussian elimination suggests
directions among the rest, and each is then checked in exact arithmetic.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction
from typing import Any, NamedTuple

from galbb.linalg.echelon import Echelon, TooCostly, Vector
from galbb.model import exact
from galbb.model.dag import SUM
from galbb.model.exact import Real
from galbb.model.problem import Problem
from galbb.model.scaling import Scaling

# A form counts as unchanged if it moves by this share of its terms. That is the rounding of a
# coefficient which a modelling system has added up, such as a bus's own susceptance.
ROUNDING = 2.0**-50
# A direction's entries are tried as fractions with such a denominator, if they are this close.
MAX_DENOMINATOR, CLOSE = 1000, 1e-8
# Up to so many variables, a direction is also sought in exact arithmetic.
MAX_EXACT = 30
# Entries that differ by more than this factor, as those of a decaying state do, are of no use: to
# fix the pivot would push the others to where rounding swamps the rows.
MAX_SPREAD = 1e12
# Within this factor of 1, a row's rate is a double in the model's units too.
MAX_RATE = 1e200
SIGN_SWEEPS = 10
# An elimination may take so many operations, and so many for each entry. That is about as long as
# the rest of the set-up.
BASE_OPERATIONS, OPERATIONS_PER_ENTRY = 100_000, 100


class Form(NamedTuple):
    """A linear form, and the ways in which it may change."""

    terms: Vector
    may_rise: bool = False
    may_fall: bool = False


class Direction(NamedTuple):
    """In the solver's units, and exact."""

    pivot: int
    steps: dict[int, Real]
    rates: dict[int, Real]
    is_rounded: bool


class Recession:
    """The directions of a problem. Only rows that nothing else uses may change."""

    def __init__(self, problem: Problem, scaling: Scaling, vast: float) -> None:
        """A bound or a side as large as `vast` does not stand in the way."""
        self.problem, self.scaling, dag = problem, scaling, problem.dag
        lower, upper = problem.lower, problem.upper
        reals = [j for j in range(problem.n) if j not in problem.integers and lower[j] < upper[j]]
        self.rising = {j for j in reals if upper[j] >= vast}
        self.falling = {j for j in reals if lower[j] <= -vast}
        self.forms: list[Form] = []  # the model's rows come first, in their places
        if len(self.rising | self.falling) < 2:
            return
        nodes = dag.reachable([problem.objective, *problem.rows])
        held = {problem.objective, *problem.rows[len(scaling.rows) :]}
        held.update([a for k in nodes for a in dag.args[k] if a >= dag.n or dag.op[k] is not SUM])
        self.rising -= held
        self.falling -= held
        if len(self.rising | self.falling) < 2:
            return
        sides = zip(problem.rows, problem.row_lower, problem.row_upper, strict=True)
        self.forms = [Form(self._terms(k), hi >= vast, lo <= -vast) for k, lo, hi in sides]
        self.forms += [Form(self._terms(k)) for k in sorted(held) if dag.op[k] is SUM]

    def directions(self) -> Iterator[Direction]:
        """They come of one elimination, so none moves the pivot of another."""
        variables = _movable(self.forms, self.rising, self.falling) if self.forms else set()
        self.users: dict[int, list[int]] = {j: [] for j in variables}
        for i, form in enumerate(self.forms if variables else ()):
            for j in variables.intersection(form.terms):
                self.users[j].append(i)
        used = [self.forms[i] for i in sorted({i for each in self.users.values() for i in each})]
        sums = [form for form in used if len(form.terms) > 1]
        equalities = [form for form in sums if not (form.may_rise or form.may_fall)]
        # Inequalities single out a direction, unless they are what changes along it.
        for kept in (sums, equalities) if len(equalities) < len(sums) else (sums,):
            vectors = self._null_space(kept, variables, exact.nearest)
            if found := [d for each in vectors if (d := self._direction(*each))]:
                yield from found
                return

    def _terms(self, k: int) -> Vector:
        dag = self.problem.dag
        pairs = zip(dag.args[k], dag.data[k][1:], strict=True) if dag.op[k] is SUM else [(k, 1.0)]
        return {j: c for j, c in pairs if j < dag.n and c}

    def _null_space(
        self, forms: list[Form], variables: set[int], number: Callable[[Any], Any]
    ) -> Iterator[tuple[int, Vector]]:
        rows = [{j: number(f.terms[j]) for j in variables.intersection(f.terms)} for f in forms]
        operations = BASE_OPERATIONS + OPERATIONS_PER_ENTRY * sum(map(len, rows))
        with suppress(TooCostly, OverflowError):
            yield from Echelon(rows, variables, operations, self.problem.dag.poll).null_space()

    def _direction(self, pivot: int, vector: Vector) -> Direction | None:
        if not all(1 / MAX_SPREAD <= abs(c) <= MAX_SPREAD for c in vector.values()):
            return None
        for sign in (1, -1):
            if all(j in (self.rising if sign * c > 0 else self.falling) for j, c in vector.items()):
                found = [
                    self._checked(pivot, {j: exact.demote(sign * c) for j, c in steps.items()})
                    for steps in self._exact_vectors(pivot, vector)
                ]
                if any(found):
                    return min(filter(None, found), key=lambda direction: direction.is_rounded)
        return None

    def _exact_vectors(self, pivot: int, vector: Vector) -> Iterator[Vector]:
        """What it may be a rounding of. Its entries tend to be short in the model's units."""
        units, short = self.scaling.units, {}
        for j, c in vector.items():
            ratio = Fraction(units[j]) / Fraction(units[pivot])
            guess = (Fraction(c) * ratio).limit_denominator(MAX_DENOMINATOR) / ratio
            short[j] = guess if abs(guess - c) <= CLOSE * abs(c) else Fraction(c)
        yield short
        if len(vector) <= MAX_EXACT:
            forms = [self.forms[i] for i in sorted({i for j in vector for i in self.users[j]})]
            kept = [form for form in forms if _is_level(form.terms, vector)]
            for _, found in self._null_space(kept, set(vector), Fraction):
                if found.keys() == vector.keys():
                    yield {j: Fraction(c) / found[pivot] for j, c in found.items()}

    def _checked(self, pivot: int, steps: dict[int, Real]) -> Direction | None:
        rates: dict[int, Real] = {}
        sizes: dict[int, float] = {}
        for j, step in steps.items():
            for i in self.users[j]:
                term = exact.mul(self.forms[i].terms[j], step)
                rates[i] = exact.add(rates.get(i, 0.0), term)
                sizes[i] = sizes.get(i, 0.0) + abs(exact.nearest(term))
        if not all(1 / MAX_RATE < size < MAX_RATE for size in sizes.values()):
            return None
        changes = {i: r for i, r in rates.items() if abs(exact.nearest(r)) > ROUNDING * sizes[i]}
        if all(
            self.forms[i].may_rise if r > 0 else self.forms[i].may_fall for i, r in changes.items()
        ):
            return Direction(pivot, steps, changes, sum(map(bool, rates.values())) > len(changes))
        return None


def _is_level(terms: Vector, vector: Vector) -> bool:
    parts = [exact.nearest(terms[j]) * c for j, c in vector.items() if j in terms]
    return abs(sum(parts)) <= CLOSE * sum(map(abs, parts))


def _movable(forms: list[Form], rising: set[int], falling: set[int]) -> set[int]:
    """Takes each variable out of the sets of those that may rise or fall, if a form forbids it."""
    forms = [form for form in forms if not (form.may_rise and form.may_fall)]
    for _ in range(SIGN_SWEEPS):
        before = len(rising) + len(falling)
        for terms, may_rise, may_fall in forms:
            if not may_rise:
                _hold_down(terms, rising, falling)
            if not may_fall:
                _hold_down(terms, falling, rising)
        if len(rising) + len(falling) in (0, before):
            break
        forms.reverse()
    return rising | falling


def _hold_down(terms: Vector, rising: set[int], falling: set[int]) -> None:
    """A term may raise the form only if another can lower it."""
    lowering = []
    for j, c in terms.items():
        if j in (falling if c > 0 else rising):
            lowering.append(j)
            if len(lowering) > 1:
                return
    for j in lowering or terms:
        (rising if terms[j] > 0 else falling).discard(j)
