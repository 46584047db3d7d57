"""A one-off LP, whose answer is only a suggestion."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate

import numpy as np
from highspy import _core

Row = tuple[Mapping[int, float], float, float]  # coefficients by column, and the two sides


def suggest(
    cost: Sequence[float], bounds: Sequence[tuple[float, float]], rows: Iterable[Row], steps: int
) -> list[float] | None:
    """A minimizer, if HiGHS finds one within so many simplex steps."""
    rows = list(rows)
    values = np.array([c for form, _, _ in rows for c in form.values()], float)
    if not (np.isfinite(values).all() and np.isfinite(cost).all()):
        return None
    highs = _core._Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    highs.setOptionValue("simplex_iteration_limit", steps)
    lower, upper = np.array(bounds, float).reshape(-1, 2).T.copy()
    highs.addVars(len(cost), lower, upper)
    highs.changeColsCost(len(cost), np.arange(len(cost), dtype=np.intc), np.array(cost, float))
    highs.addRows(
        len(rows),
        np.array([lo for _, lo, _ in rows], float),
        np.array([hi for _, _, hi in rows], float),
        len(values),
        np.array([0, *accumulate(len(form) for form, _, _ in rows)][:-1], np.intc),
        np.array([j for form, _, _ in rows for j in form], np.intc),
        values,
    )
    highs.run()
    if highs.getModelStatus() != _core.HighsModelStatus.kOptimal:
        return None
    return list(highs.getSolution().col_value)
