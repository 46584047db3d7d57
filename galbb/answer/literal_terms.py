"""The result of a model's reading, in the variables and rows that the file has."""

import math

from galbb.model.reading import Reading
from galbb.model.short_fractions import spelt
from galbb.result import ClosedBox, Result

# A warning spells out so many numbers.
EXAMPLES = 4
# Bounds that cross by less than this share of their size may have been rounded.
BARELY = 1e-13
# So may an integer's bound that is this near a whole number: as a share of that, and at most.
NEARLY_WHOLE, MOST_OFF = 1e-12, 1e-6


def restate_reading(reading: Reading, result: Result) -> None:
    result.warnings += _fractions(reading) + _crossed(reading, result) + _shut_out(reading)
    if reading.problem is reading.model:
        return
    trace = result.trace
    if reading.assumed_box is not None:
        result.assumed_box = reading.assumed_box
    result.x = result.x and reading.point(result.x)
    for each in result.solutions or ():
        each.x = reading.point(each.x)
        ends = zip(reading.box_to_model(each.box), each.x, strict=True)
        each.box = [[min(lo, v), max(hi, v)] for (lo, hi), v in ends]
    trace.boxes = [
        ClosedBox(tuple(reading.to_model(lower)), tuple(reading.to_model(upper)), technique)
        for lower, upper, technique in trace.boxes
    ]
    factors = {reading.model.variable_name(j): float(f) for j, f in reading.factors.items()}
    stuck_at = [(name, v / factors.get(name, 1.0)) for name, v in trace.frontier.stuck_at]
    trace.frontier = trace.frontier._replace(stuck_at=stuck_at)
    _restate_rows(reading, result)
    if result.conflict:
        _restate_conflict(reading, result)


def _restate_rows(reading: Reading, result: Result) -> None:
    trace, m = result.trace, reading.model.m
    factors = [float(source.factor) for source in reading.sources]
    if result.duals is not None:
        duals = [0.0] * m
        for (i, _), factor, dual in zip(reading.sources, factors, result.duals, strict=True):
            if i is not None:
                duals[i] += factor * dual
        result.duals = duals
    trace.row_values = [v / f for v, f in zip(trace.row_values[:m], factors, strict=False)]
    trace.row_sizes = [v / f for v, f in zip(trace.row_sizes[:m], factors, strict=False)]
    if trace.worst_row is not None:
        trace.worst_row = reading.sources[trace.worst_row].row


def _restate_conflict(reading: Reading, result: Result) -> None:
    """Each member gets the sides that the file gives it."""
    model, stated = reading.model.within(reading.assumed_box), {}
    for j, (lo, hi) in enumerate(zip(model.lower, model.upper, strict=True)):
        name = model.variable_name(j)
        stated[f"{name}.lb"] = "bound", name, lo, math.inf
        stated[f"{name}.ub"] = "bound", name, -math.inf, hi
    for i, (lo, hi) in enumerate(zip(model.row_lower, model.row_upper, strict=True)):
        stated[model.row_name(i)] = "row", model.row_name(i), lo, hi
    pairs = zip(result.conflict or (), result.trace.conflict, strict=True)
    members = {name: stated.get(name, member) for name, member in pairs}
    result.conflict, result.trace.conflict = list(members), list(members.values())


def _fractions(reading: Reading) -> list[str]:
    if not reading.fractions:
        return []
    return [
        "where the last digit can decide a jump, a bound or the edge of a domain, a number was "
        f"read as the fraction that it was rounded from: {spelt(reading.fractions, EXAMPLES)}."
    ]


def _crossed(reading: Reading, result: Result) -> list[str]:
    problem = reading.problem
    kinds = [
        (problem.variable_name, problem.lower, problem.upper),
        (problem.row_name, problem.row_lower, problem.row_upper),
    ]
    names = [
        name(at)
        for name, lower, upper in (kinds if result.status == "infeasible" else ())
        for at, (lo, hi) in enumerate(zip(lower, upper, strict=True))
        if 0 < lo - hi <= BARELY * abs(hi)
    ]
    return [
        f"the bounds of {name} cross only in their last digits, which may come of rounding."
        for name in names[:1]
    ]


def _shut_out(reading: Reading) -> list[str]:
    """Of a bound that is too far from a whole number to be read as that."""
    problem = reading.problem
    for j in sorted(problem.integers):
        for bound, inward in ((problem.lower[j], 1), (problem.upper[j], -1)):
            whole = round(bound, 0)
            if 0 < inward * (bound - whole) <= min(NEARLY_WHOLE * max(abs(whole), 1), MOST_OFF):
                return [
                    f"the bound {bound!r} of the integer {problem.variable_name(j)} shuts out "
                    f"{int(whole)} by so little that it may come of rounding."
                ]
    return []
