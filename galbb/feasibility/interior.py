"""Steps from a degenerate vertex, where more rows and bounds are active than Newton can serve.

An LP over the linearized rows finds the shortest step that mends them, or that leads strictly
inside as many inequalities and bounds as it can. Those that it cannot leave are equalities in
disguise.
"""

import math
from collections.abc import Sequence

from galbb.model.problem import Problem
from galbb.relaxation.lp.suggestion import suggest

Linearized = list[tuple[float, float, dict[int, float]]]  # as `ActiveSet.linearized` gives it

# How far inside, as a share of a row's or a variable's size: well above rounding, far below a gap.
DEPTH = 1e-12
# A step is at most this many times as long as what it has to gain.
MAX_LENGTH = 1e4
# A violation below this share of the row's terms is rounding, which Newton's method sees to.
ROUNDING = 1e-14
LP_STEPS = 5000


def step_inside(
    problem: Problem, x: Sequence[float], rows: Linearized, units: Sequence[float]
) -> list[float] | None:
    """A point beside x. If x is more than DEPTH outside, the step only mends that."""
    sizes = [max(abs(v), unit) for v, unit in zip(x, units, strict=True)]
    limits: list[tuple[dict[int, float], float, float]] = []  # on the step, in the variables' sizes
    for (value, terms, slopes), lo, hi in zip(
        rows, problem.row_lower, problem.row_upper, strict=False
    ):
        scale = max([abs(c) * sizes[j] for j, c in slopes.items()], default=0.0)
        if 0 < scale < math.inf:
            room = [0.0 if abs(s - value) < ROUNDING * terms else s - value for s in (lo, hi)]
            form = {j: c * sizes[j] / scale for j, c in slopes.items()}
            limits.append((form, room[0] / scale, room[1] / scale))
    violation = max([max(lo, -hi) for _, lo, hi in limits], default=0.0)
    for j in sorted({j for form, _, _ in limits for j in form}):
        room = [(end - x[j]) / sizes[j] for end in (problem.lower[j], problem.upper[j])]
        limits.append(({j: 1.0}, room[0], room[1]))
    unit, n = max(violation, DEPTH), problem.n

    # The columns are the step's positive and negative parts, and then a slack for each side.
    cost, bounds, lp_rows = [1 / MAX_LENGTH] * (2 * n), [(0.0, MAX_LENGTH)] * (2 * n), []
    for form, lo, hi in limits:
        split = form | {n + j: -c for j, c in form.items()}
        if lo == hi:
            lp_rows.append((split, lo / unit, hi / unit))
            continue
        for sign, slack in ((-1, -lo / unit), (1, hi / unit)):
            if slack < MAX_LENGTH * len(form):
                side = {j: sign * c for j, c in split.items()} | {len(cost): 1.0}
                lp_rows.append((side, -math.inf, slack))
                cost.append(-1.0)
                bounds.append((0.0, 1.0 if violation <= DEPTH else 0.0))
    parts = suggest(cost, bounds, lp_rows, LP_STEPS) if lp_rows else None
    if parts is None:
        return None
    steps = [parts[j] - parts[n + j] for j in range(n)]
    return [v + unit * size * step for v, size, step in zip(x, sizes, steps, strict=True)]
