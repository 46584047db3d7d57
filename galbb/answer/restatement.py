"""The result of a model with SOS sets or complementarity rows, without their binaries."""

import math

from galbb.model.selectors import Selectors
from galbb.result import Frontier, Result, Solution


def restate(selectors: Selectors, result: Result) -> None:
    """Puts a result of `selectors.problem` in the model's own variables and rows."""
    n, m, trace = selectors.model.n, selectors.model.m, result.trace
    if result.x is not None and result.duals is not None:
        for new, (i, is_there) in selectors.holds.items():
            result.duals[i] += (1 - result.x[is_there]) * result.duals[new]
        del result.duals[m:]
    result.x = None if result.x is None else result.x[:n]
    del trace.row_values[m:], trace.row_sizes[m:]
    if trace.worst_row is not None and trace.worst_row >= m:
        trace.worst_row = selectors.holds.get(trace.worst_row, (None,))[0]
    if result.solutions:
        result.solutions = _merged(result.solutions, n, result.status == "optimal")
    if result.conflict:
        _restate_conflict(selectors, result)
    trace.frontier = _restated_frontier(selectors, trace.frontier)


def _restated_frontier(selectors: Selectors, frontier: Frontier) -> Frontier:
    """An .nl file has no names for SOS sets, so each goes by a member."""
    names = selectors.names
    sets = {each.name: f"the SOS set of {names[each.members[0]]}" for each in selectors.sets}
    binaries = set(names[selectors.model.n :])
    return frontier._replace(
        split=list(dict.fromkeys(sets.get(name, name) for name in frontier.split)),
        stuck_at=[(name, x) for name, x in frontier.stuck_at if name not in binaries],
    )


def _restate_conflict(selectors: Selectors, result: Result) -> None:
    """A set or a complementarity row stands for all of its binaries and rows."""
    kinds = dict.fromkeys(selectors.names[selectors.model.n :], "complementarity")
    kinds |= {each.name: "SOS set" for each in selectors.sets}
    members = {}
    for name, member in zip(result.conflict or (), result.trace.conflict, strict=True):
        if kind := kinds.get(member[1]):
            name, member = member[1], (kind, member[1], -math.inf, math.inf)
            result.trace.is_conflict_minimal = False
        members[name] = member
    result.conflict, result.trace.conflict = list(members), list(members.values())


def _merged(solutions: list[Solution], n: int, is_complete: bool) -> list[Solution]:
    """One point can have several values of the binaries. Only a whole list shows which."""
    kept: list[Solution] = []
    for each in solutions:
        each.x, each.box = each.x[:n], each.box[:n]
        for other in kept:
            pairs = list(zip(each.box, other.box, strict=True))
            if all(a <= hi and lo <= b for (a, b), (lo, hi) in pairs):
                other.box = [[min(a, lo), max(b, hi)] for (a, b), (lo, hi) in pairs]
                other.exists, other.unique = other.exists or each.exists, False
                break
        else:
            kept.append(each)
    for each in kept:
        each.unique = (each.unique and is_complete) or all(lo == hi for lo, hi in each.box)
    return kept
