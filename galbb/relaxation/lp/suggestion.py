"""A one-off LP, whose answer is only a suggestion."""

import math
from collections.abc import Iterable, Mapping, Sequence
from contextvars import copy_context
from itertools import accumulate
from typing import Any, NamedTuple

from galbb.relaxation.lp.highs_threads import run_alone
from galbb.runtime.libraries import highs_core, np
from galbb.runtime.limits import must_stop

Row = tuple[Mapping[int, float], float, float]  # coefficients by column, and the two sides
# An LP with fewer entries is over too soon to need polls.
LARGE = 5000
# An end beyond this counts as none. Where its products overflow, HiGHS can loop for ever.
HUGE = 1e100


class Solution(NamedTuple):
    point: list[float]
    duals: list[float]  # by row: the slope of the least cost in its side


def suggest(
    cost: Sequence[float], bounds: Sequence[tuple[float, float]], rows: Iterable[Row], steps: int
) -> list[float] | None:
    solution = solve_lp(cost, bounds, rows, steps)
    return solution.point if solution else None


def solve_lp(
    cost: Sequence[float], bounds: Sequence[tuple[float, float]], rows: Iterable[Row], steps: int
) -> Solution | None:
    """None unless HiGHS finds a minimizer within so many simplex steps, and the run's limits."""
    try:
        return _solve(cost, bounds, list(rows), steps)
    except MemoryError:  # as when HiGHS cannot be loaded, which must not cost a run its answer
        return None


def _solve(
    cost: Sequence[float], bounds: Sequence[tuple[float, float]], rows: list[Row], steps: int
) -> Solution | None:
    values = np.array([c for form, _, _ in rows for c in form.values()], float)
    if not (np.isfinite(values).all() and np.isfinite(cost).all()):
        return None
    lower, upper = _ends(bounds)
    row_lower, row_upper = _ends([(lo, hi) for _, lo, hi in rows])
    if not (np.r_[lower, row_lower, -upper, -row_upper] < math.inf).all():
        return None
    highs = highs_core._Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    highs.setOptionValue("infinite_bound", math.inf)
    highs.setOptionValue("simplex_iteration_limit", steps)
    highs.addVars(len(cost), lower, upper)
    highs.changeColsCost(len(cost), np.arange(len(cost), dtype=np.intc), np.array(cost, float))
    highs.addRows(
        len(rows),
        row_lower,
        row_upper,
        len(values),
        np.array([0, *accumulate(len(form) for form, _, _ in rows)][:-1], np.intc),
        np.array([j for form, _, _ in rows for j in form], np.intc),
        values,
    )
    (_run_polling if len(values) > LARGE else run_alone)(highs)
    if highs.getModelStatus() != highs_core.HighsModelStatus.kOptimal:
        return None
    solution = highs.getSolution()
    return Solution(list(solution.col_value), list(solution.row_dual))


def _ends(ranges: Sequence[tuple[float, float]]) -> Any:
    """An array of the lower ones, and one of the upper ones."""
    ends = np.array(ranges, float).reshape(-1, 2).T.copy()
    return np.where(abs(ends) > HUGE, np.copysign(math.inf, ends), ends)


def _run_polling(highs: Any) -> None:
    """By a callback: a run cut into stretches would start its presolve anew in each."""
    context, raised = copy_context(), []  # HiGHS may run in another thread

    def poll(kind: int, message: str, state: Any, reply: Any, data: None) -> None:
        try:
            reply.user_interrupt = context.run(must_stop)
        except BaseException as error:  # such as a second Ctrl-C, which must not unwind HiGHS
            reply.user_interrupt = True
            raised.append(error)

    highs.setCallback(poll, None)
    highs.startCallback(highs_core.cb.HighsCallbackType.kCallbackSimplexInterrupt)
    run_alone(highs)
    if raised:
        raise raised[0]
