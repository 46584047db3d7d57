"""The duals of the model's own rows, from the multipliers of the presolved problem."""

import math

from galbb.feasibility.incumbent import Incumbent
from galbb.model import exact

MAX_PASSES = 50
# Multipliers that leave the Lagrangian this many times steeper than the objective are no estimate.
MAX_IMBALANCE = 1e3


def original_duals(incumbent: Incumbent) -> list[float] | None:
    """d(optimal objective) / d(row bound). None if the point did not come with multipliers."""
    presolved, witness = incumbent.presolved, incumbent.witness
    if incumbent.multipliers is None or witness is None:
        return None
    original, scaling = presolved.original, presolved.scaling
    # All is in the solver's units, until the end.
    y = incumbent.multipliers[: original.m]
    roots = [original.objective, *original.rows]
    units = [presolved.objective_unit, *[2.0**s for s in scaling.rows]]
    # A defining row now holds its variable's bounds. Its own multiplier is the one that makes the
    # Lagrangian stationary in that variable, and each pass settles one more level of definitions.
    pressures = {i: y[i] for _, i, _ in presolved.substitutions}
    for _ in range(min(len(pressures), MAX_PASSES)):
        weights = [(k, v / unit) for k, v, unit in zip(roots, [1.0, *y], units, strict=True)]
        slopes = incumbent.check.examiner.tape.gradient(witness.x, weights)
        steps = {
            i: (slopes[j] * scaling.sizes[j] + pressures[i]) / exact.nearest(coefficient)
            for j, i, coefficient in presolved.substitutions
        }
        for i, step in steps.items():
            y[i] -= step
        if all(abs(step) <= 1e-12 * abs(y[i]) for i, step in steps.items()):
            break
    if not is_stationary(incumbent, [1.0, *y], units):
        return None
    duals = [-units[0] * v / unit + 0.0 for v, unit in zip(y, units[1:], strict=True)]
    return duals if all(map(math.isfinite, duals)) else None


def is_stationary(incumbent: Incumbent, weights: list[float], units: list[float]) -> bool:
    """A loose test, in the solver's units, of the variables that are well inside their bounds."""
    problem, sizes = incumbent.presolved.searched, incumbent.presolved.scaling.sizes
    tape, x = incumbent.check.examiner.tape, incumbent.witness.x if incumbent.witness else []
    roots = [problem.objective, *problem.rows]
    terms = [(k, weight / unit) for k, weight, unit in zip(roots, weights, units, strict=True)]
    reach = [max(abs(v), size) for v, size in zip(x, sizes, strict=True)]
    room = [min(v - lo, hi - v) for v, lo, hi in zip(x, problem.lower, problem.upper, strict=True)]
    inside = [j for j in range(problem.n) if room[j] > 1e-3 * reach[j]]

    def steepness(terms: list[tuple[int, float]]) -> float:
        slopes = tape.gradient(x, terms)
        return max([abs(slopes[j]) * reach[j] for j in inside], default=0.0)

    return not steepness(terms) > MAX_IMBALANCE * (1 + steepness(terms[:1]))
