"""After a `limit`: what held the proof open, and what to try."""

import math
from collections.abc import Iterator

from galbb.options import Options
from galbb.report.document import listed, number, rounded
from galbb.result import Frontier, Result

MOST_NAMED = 4
# A wider relative gap is not worth settling for.
USEFUL_GAP = 0.25
# A run that keeps no more of its gap in its second half is likely to close it, given time.
BRISK = 0.5
# A shorter search shows no trend.
TREND_NODES = 10


def advice(result: Result, options: Options) -> list[str]:
    if result.status != "limit":
        return []
    sentences = []
    if result.needs_bounds:
        sentences.append(
            f"The proof needs finite bounds on {listed(result.needs_bounds)}. "
            "Add them to the model, or assume them with the box option."
        )
    if result.trace.is_optimum_proven:
        return sentences  # only the list of solutions is open, and says why
    if options.method != "auglag":
        return [*sentences, "The default method proves far more than the papers' methods."]
    if not result.needs_bounds:
        is_stuck = result.stop_reason == "stalled" or result.trace.frontier.singular
        sentences += [_stall(result.trace.frontier)] if is_stuck else _search(result)
    return [*sentences, *_remedies(result, options)]


def _stall(frontier: Frontier) -> str:
    place = listed([f"{name} = {number(x, 6)}" for name, x in frontier.stuck_at], MOST_NAMED)
    stuck = "The search is stuck" + (f" near {place}" if place else "")
    if frontier.singular:
        return (
            f"{stuck}, at a pole, a jump or the edge of a domain in "
            f"{listed(frontier.singular, MOST_NAMED)}. Keep the model away from there, with a "
            "bound or a row."
        )
    return (
        f"{stuck}: in floating point it can neither rule out the rest nor accept a better point. "
        "Rows that only just meet, or large terms that cancel, are the usual causes. More time "
        "will not help."
    )


def _search(result: Result) -> Iterator[str]:
    if result.nodes <= 1:
        yield "The run ended before the search had begun to split boxes."
        return
    frontier = result.trace.frontier
    if frontier.split:
        remedy = (
            "A tighter formulation of those choices"
            if frontier.is_discrete
            else "Tighter bounds on those"
        )
        yield (
            "The boxes that hold the bound were last split on "
            f"{listed(frontier.split, MOST_NAMED)}. {remedy} may help."
        )
    steps = (step for step in result.trace.history if step.nodes >= TREND_NODES)
    earlier = [step.bound for step in steps if step.seconds <= result.seconds / 2]
    if result.gap and earlier and earlier[-1] is not None and result.objective is not None:
        kept = result.gap / max(abs(result.objective - earlier[-1]), result.gap)
        outlook = "may close the rest" if kept <= BRISK else "alone may not be enough"
        yield (
            f"In the second half of the run the bound closed {math.floor(100 * (1 - kept))}% of "
            f"the gap, so a longer run {outlook}."
        )


def _remedies(result: Result, options: Options) -> Iterator[str]:
    if result.stop_reason == "memory":
        yield "A larger memory_limit lets the run go on."
    if result.x is None:
        yield "If you know a feasible point, give it as the variables' initial values."
    elif result.gap and result.relative_gap and result.relative_gap <= USEFUL_GAP:
        yield f"If this gap is good enough, ask for it: rel_gap {_size(result.relative_gap)}."
    elif result.gap and result.stop_reason == "stalled":
        yield f"If this gap is good enough, ask for it: abs_gap {_size(result.gap)}."
    if options.certificate:
        yield "A run without a certificate has more techniques, and may get further."
    if result.stop_reason in ("time", "nodes", "memory"):
        yield "galbb inspect names what makes a model hard."


def _size(gap: float) -> str:
    return rounded(gap, up=True, digits=2)
