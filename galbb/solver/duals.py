"""The duals of the model's own rows, from the multipliers of the presolved problem."""

import math

from galbb.model import exact
from galbb.primal.incumbent import Incumbent

MAX_PASSES = 50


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
        slopes = incumbent.judge.examiner.tape.gradient(witness.x, weights)
        steps = {
            i: (slopes[j] * scaling.sizes[j] + pressures[i]) / exact.nearest(coefficient)
            for j, i, coefficient in presolved.substitutions
        }
        for i, step in steps.items():
            y[i] -= step
        if all(abs(step) <= 1e-12 * abs(y[i]) for i, step in steps.items()):
            break
    duals = [-units[0] * v / unit + 0.0 for v, unit in zip(y, units[1:], strict=True)]
    return duals if all(map(math.isfinite, duals)) else None
