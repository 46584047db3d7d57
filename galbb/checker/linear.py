"""The rule `linear`: a weighted sum of cuts."""

from typing import Any

from galbb.checker import parsing
from galbb.checker.arithmetic import ZERO, Interval, Q, add, floor_of, neg, point
from galbb.checker.budget import budget
from galbb.checker.elimination import solve
from galbb.checker.lemmas import NOTHING, Row, accumulate, kept_sums, row_of, write_out
from galbb.checker.parsing import Refused, index, items, number
from galbb.checker.propagation import at_most
from galbb.checker.state import Judge, State


def linear(state: State, goal: Any, sign: Any, sums: Any, cuts: Any, repairs: Any) -> Judge:
    """sign * goal = (sign * goal - sum of weight * cut) + sum of weight * cut."""
    cost = [(state.node(goal), point(Q(0 if sign == 0 else parsing.sign(sign))))]
    kept = kept_sums(state, sums)
    costs, sides = write_out(state, (cost, NOTHING), kept)
    rows, weights = list[Row](), list[Interval]()
    for i, hint in enumerate(items(cuts)):
        try:
            rows.append(row_of(state, items(hint)[1:], kept))
        except Refused as refusal:
            raise Refused(f"cut {i + 1}: {refusal}") from None
        weights.append(point(number(hint[0])))
    reduced = less_rows(costs, weights, rows)
    pairs = [(index(items(p, 2)[0], len(rows)), state.node(p[1])) for p in items(repairs)]
    for (i, _), step in zip(pairs, cancelling_steps(rows, reduced, pairs), strict=True):
        weights[i] = add(weights[i], step)
        accumulate(reduced, neg(step), rows[i][0])
    reduced |= {k: NOTHING for _, k in pairs}

    ceiling = sides[1] - sum(floor_of(w, row[1]) for w, row in zip(weights, rows, strict=True))
    return at_most(state, [(cost[0][0], neg(cost[0][1])), *reduced.items()], ceiling)


def less_rows(
    costs: dict[int, Interval], weights: list[Interval], rows: list[Row]
) -> dict[int, Interval]:
    """Most of a check's time goes here, so exact coefficients are summed apart."""
    exact, reduced = dict[int, Any](), dict(costs)
    for (w, _), (entries, _) in zip(weights, rows, strict=True):
        budget.spend(len(entries))
        for k, (lo, hi) in entries.items():
            if lo == hi:
                exact[k] = exact.get(k, ZERO) - w * lo
            else:
                accumulate(reduced, point(-w), {k: (lo, hi)})
    return reduced | {
        k: add(reduced[k], (c, c)) if k in reduced else (c, c) for k, c in exact.items()
    }


def cancelling_steps(
    rows: list[Row], reduced: dict[int, Interval], pairs: list[tuple[int, int]]
) -> list[Interval]:
    """Encloses the changes of these cuts' weights that make these nodes' coefficients exactly 0."""
    budget.spend(len(pairs) ** 2 / 10)
    steps = solve(
        [
            {p: rows[i][0][k] for p, (i, _) in enumerate(pairs) if k in rows[i][0]}
            | {len(pairs): reduced.get(k, NOTHING)}
            for _, k in pairs
        ]
    )
    if steps is None:
        raise Refused("a repair cannot cancel its node")
    return steps
