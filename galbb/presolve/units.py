"""Chooses the units in which the search sees a model."""

import math
import random
from collections.abc import Sequence
from statistics import median

from galbb.model import exact
from galbb.model.problem import Problem
from galbb.model.scaling import MAX_EXPONENT, Scaling
from galbb.presolve.forms import written_units
from galbb.presolve.magnitudes import magnitudes
from galbb.symbolic.simplify import simplify
from galbb.tape.tape import Tape

# The estimates are rough, so a unit within this many bits of them stays as the user chose it.
TOLERATED_BITS = 6
# An optimum can be far below the objective's terms, so a large objective stays this large.
SPARED_BITS = 16
# A feasible point that is typically this many bits from the units overrules them.
MISJUDGED_BITS = 7
# A value below this share of its unit may be a local solver's 0, and one above the reciprocal its
# infinity.
TELLING = 1e-9
# The objective is sampled at so many points. Its values count as small between these limits.
SAMPLES, TINY, SMALL = 20, 1e-50, 1e-3
# A unit is at least this share of its origin. Constants far below that are what rounding has left.
RESOLUTION = 2.0**-12


def choose_units(problem: Problem, point: Sequence[float] = ()) -> Scaling:
    """`point` has the sizes of a feasible point's variables, with 0 where they tell nothing.

    An integer variable keeps its unit and its origin.
    """
    written = written_units(problem)
    rewritten = problem if written.is_identity else simplify(written.apply(problem))
    known = [v / unit for v, unit in zip(point, written.sizes, strict=False)]
    least = [RESOLUTION * abs(c) / u for c, u in zip(written.zeros, written.sizes, strict=True)]
    variables, (objective, *rows) = magnitudes(rewritten, known, least)
    objective = min(objective, _sampled_size(rewritten, variables))
    exponent = _exponent(objective)
    factors = [
        1.0 if j in problem.integers else 2.0 ** _exponent(size) for j, size in enumerate(variables)
    ]
    return Scaling(
        list(map(exact.mul, written.units, factors)),
        written.origins,
        [_exponent(size) for size in rows[: problem.m]],
        min(exponent, max(exponent - SPARED_BITS, 0)),
        2.0**exponent,
    )


def _sampled_size(problem: Problem, sizes: list[float]) -> float:
    """The binary logarithm of the largest objective at some points of the box, if all are small.

    The estimate from the DAG does not see how small x^10 * (1 - x)^30 is.
    """
    tape, draw = Tape(problem.dag, [problem.objective]), random.Random(0).uniform
    spans = []
    for lo, hi, size in zip(problem.lower, problem.upper, sizes, strict=True):
        reach = 2.0 ** min(size + TOLERATED_BITS, MAX_EXPONENT)
        nearest = min(max(0.0, lo), hi)
        spans.append((max(lo, nearest - reach), min(hi, nearest + reach)))
    largest = 0.0
    for _ in range(SAMPLES):
        value = abs(tape.at([draw(*span) for span in spans])[tape.position[problem.objective]])
        largest = max(largest, value)  # which passes over a NaN
        if largest > SMALL:
            return math.inf
    return math.log2(largest) if largest > TINY else math.inf


def telling(scaling: Scaling, x: Sequence[float]) -> list[float]:
    """How far the model's point x is from each origin, with 0 where that tells nothing."""
    scaled = zip(scaling.from_model(x), scaling.sizes, strict=True)
    return [abs(v) * unit if TELLING < abs(v) < 1 / TELLING else 0.0 for v, unit in scaled]


def is_misjudged(scaling: Scaling, x: Sequence[float]) -> bool:
    """Whether most variables are far from their units at the feasible point x."""
    sizes = zip(telling(scaling, x), scaling.sizes, strict=True)
    errors = [abs(math.log2(size / unit)) for size, unit in sizes if size]
    return bool(errors) and median(errors) > MISJUDGED_BITS


def _exponent(size: float) -> int:
    if not TOLERATED_BITS < abs(size) < math.inf:
        return 0
    return max(-MAX_EXPONENT, min(round(size), MAX_EXPONENT))
