"""A CES function with constant returns to scale is concave only up to its exponents' rounding."""

import math
from collections.abc import Iterator

from galbb.model import exact
from galbb.model.dag import POWER, SUM
from galbb.model.problem import Problem
from galbb.presolve.implied.row import Row
from galbb.symbolic.curvature import Range
from galbb.symbolic.means import mean_group

# With its exponent less by this share, a power up to LARGEST loses less than the share LOSS.
CUT, LARGEST, LOSS = 1e-11, 1e30, 1e-9


def mean_rows(problem: Problem, nodes: list[int], ranges: Range) -> Iterator[Row]:
    """Holds such a function below a concave one."""
    dag = problem.dag
    for k in nodes:
        if dag.op[k] is not POWER or exact.is_integer(dag.data[k]):
            continue
        base, q = dag.args[k][0], dag.data[k]
        if dag.op[base] is SUM and ranges(k)[1] < LARGEST and not mean_group(dag, k, q, ranges):
            less = exact.nearest(q) * (1 - CUT)
            if (group := mean_group(dag, k, less, ranges)) and group.sign < 0:
                twin = dag.node(POWER, (base,), less)
                yield dag.sum([k, twin], [1.0, -1.0 - LOSS]), -math.inf, 0.0
