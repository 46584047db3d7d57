"""Cuts that are made of other cuts, and the rows that all cuts become."""

import marshal
import math
from typing import Any

from galbb.checker import cuts, parsing
from galbb.checker.arithmetic import (
    INF,
    ONE,
    ZERO,
    Interval,
    Q,
    add,
    floor_of,
    is_within,
    mul,
    on_grain,
    point,
    scale,
    sub,
)
from galbb.checker.budget import budget
from galbb.checker.cuts import Cut
from galbb.checker.parsing import index, items, number, require
from galbb.checker.phasors import hermitian_cut
from galbb.checker.state import State

Row = tuple[dict[int, Interval], Interval]  # a cut with the sums written out, but for the kept ones
NOTHING, UNIT = point(ZERO), point(ONE)


class Lemma:
    """A cut that holds wherever the root's ranges and those of its scope do."""

    def __init__(self, root: State, record: dict[str, Any]) -> None:
        self.scope = [root.claim(claim) for claim in items(record.get("scope"))]
        self.hint, self.rows = record.get("cut"), dict[frozenset[int], Row]()
        self.cut: Cut | None = None


def derive(state: State, hint: Any) -> Cut:
    name, rest = parsing.tagged(hint, CUTS, "cut")
    rule, count = CUTS[name]
    return rule(state, *items(rest, count))


def kept_sums(state: State, sums: Any) -> frozenset[int]:
    if state.cache.get(("sums",)) != items(sums):
        kept = frozenset(state.node(k) for k in sums)
        state.cache |= {("sums",): sums, ("kept",): kept, ("flat",): {}}
    return state.cache["kept",]


def row_of(state: State, hint: Any, kept: frozenset[int]) -> Row:
    """Ranges only shrink, so a row that held earlier in a box still does."""
    kind = items(hint)[:1]
    if kind == ["range"]:
        return write_out(state, derive(state, hint), kept)
    if kind == ["lemma"]:
        lemma = _lemma(state, items(hint, 2)[1])
        known, key = lemma.rows, kept
    else:
        known, key = state.rows, (kept, marshal.dumps(hint, 2))  # type: ignore[assignment]
    if key not in known:
        known[key] = write_out(state, derive(state, hint), kept)
    return known[key]


def write_out(state: State, cut: Cut, kept: frozenset[int]) -> Row:
    known = state.cache["flat",] if kept is state.cache.get(("kept",)) else {}
    (terms, sides), entries = cut, dict[int, Interval]()
    for k, weight in terms:
        if k not in known:
            known[k] = state.graph.flatten(state.node(k), kept)
        offset, parts = known[k]
        if offset != NOTHING:
            sides = sub(sides, mul(weight, offset))
        if len(terms) == 1 and weight == UNIT:
            return parts, sides
        accumulate(entries, weight, parts)
    return entries, sides


def accumulate(total: dict[int, Interval], weight: Interval, entries: dict[int, Interval]) -> None:
    budget.spend(len(entries))
    for k, c in entries.items():
        term = weight if c == UNIT else mul(weight, c)
        total[k] = add(total[k], term) if k in total else term


def _lemma(state: State, name: Any) -> Lemma:
    lemma = state.lemmas[index(name, len(state.lemmas))]
    for k, x in lemma.scope:
        require(is_within(state.ranges[k], x), "the box is not within the lemma's scope")
    return lemma


def lemma_cut(state: State, name: Any) -> Cut:
    lemma = _lemma(state, name)
    if lemma.cut is None:
        scope = state.root.fork()
        for k, x in lemma.scope:
            scope.narrow(state.node(k), x)
        lemma.cut = derive(scope, lemma.hint)
    return lemma.cut


def switch_cut(
    state: State,
    hint: Any,
    sign: Any,
    variable: Any,
    slope: Any,
    level: Any,
    value: Any,
    steps: Any,
) -> Cut:
    """sign * (a cut's terms) >= level + slope * z, for both values of an integer z.

    That follows from the cut itself, or for one value from the ranges that the steps derive.
    """
    j, sign = index(variable, state.problem.dag.n), parsing.sign(sign)
    (terms, sides), (lo, hi) = derive(state, hint), state.ranges[j]
    terms, slope, level = [(k, scale(sign, c)) for k, c in terms], number(slope), number(level)
    require(state.is_whole(j) and hi - lo <= 1, f"variable {j} has over two values")
    for z in {lo, hi}:
        least = scale(sign, sides)[0]
        if z == number(value):
            case = state.fork()
            case.narrow(j, point(z))
            state.run(case, steps)
            floors = [INF] if case.is_closed else [floor_of(c, case.ranges[k]) for k, c in terms]
            least = max(least, sum(floors))
        require(least >= level + slope * z, f"it does not hold where variable {j} is {z}")
    return [*terms, (j, point(-slope))], (level, INF)


def round_cut(state: State, sums: Any, terms: Any, unit: Any, side: Any, dropped: Any) -> Cut:
    """Mixed-integer rounding of: the sum of c * slack / unit is at most the side.

    Each term gives its slack as a cut, measured from an end, and its weight d in the result.
    """
    kept, unit = kept_sums(state, sums), number(unit)
    require(unit > 0, "the unit is not positive")
    total: dict[int, Interval] = {}
    slacks, constant = [], ZERO
    for term in items(terms):
        c, d, sign = number(items(term, 5)[0]) / unit, number(term[1]), parsing.sign(term[2])
        entries, sides = row_of(state, term[4], kept)
        is_whole = all(state.is_whole(k, entry) for k, entry in entries.items())
        lo, hi = scale(sign, on_grain(sides, ONE) if is_whole else sides)
        end = lo if term[3] is None else sign * number(term[3])
        require(-INF < end <= lo, "a slack may be negative")
        accumulate(total, point(-sign * c), entries)
        constant -= c * end
        slacks.append((c, d, sign, end, hi - end, entries, is_whole and end.denominator == 1))
    least = constant - sum(floor_of(c, state.ranges[k]) for k, c in total.items())
    side = least if side is None else number(side)
    require(least <= side < INF, "the sum of the slacks may exceed the side")

    top, result = Q(math.floor(side)), dict[int, Interval]()
    part = side - top
    for c, d, sign, end, span, entries, is_whole in slacks:
        whole = math.floor(c) if is_whole else 0
        rounded = whole + (max(c - whole - part, ZERO) if is_whole else min(c, ZERO)) / (1 - part)
        top += d * end + ((d - rounded) * max(span, 0) if d > rounded else 0)
        accumulate(result, point(sign * d), entries if d else {})
    for k in items(dropped):
        top -= floor_of(result.pop(state.node(k), NOTHING), state.ranges[k])
    return list(result.items()), (-INF, top)


# Each with the number of its hints.
CUTS: dict[str, tuple[Any, int]] = {
    "range": (cuts.range_cut, 1),
    "sum": (cuts.sum_cut, 1),
    "product": (cuts.product_cut, 5),
    "extremum": (cuts.extremum_cut, 2),
    "line": (cuts.line_cut, 5),
    "tangent": (cuts.tangent_cut, 3),
    "secant": (cuts.secant_cut, 4),
    "hermitian": (hermitian_cut, 2),
    "switch": (switch_cut, 7),
    "round": (round_cut, 5),
    "lemma": (lemma_cut, 1),
}
