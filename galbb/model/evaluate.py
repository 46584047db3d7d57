"""Plain floating-point values of a DAG, for reports and tests. They prove nothing."""

import math
from collections.abc import Sequence

from galbb.model.dag import Dag, Op
from galbb.model.exact import nearest
from galbb.model.operators import OPERATORS


def evaluate(dag: Dag, x: Sequence[float]) -> list[float]:
    """The value of every node at x; NaN where it is undefined or overflows."""
    values = [float(v) for v in x]
    for k in range(dag.n, len(dag)):
        op, data = dag.op[k], dag.data[k]
        args = [values[a] for a in dag.args[k]]
        if op is Op.CONST:
            value = nearest(data)
        elif op is Op.SUM:
            value = sum(nearest(c) * a for c, a in zip(data, [1.0, *args], strict=True))
        elif any(map(math.isnan, args[:1] if op is Op.IF else args)):
            value = math.nan
        else:
            try:
                value = OPERATORS[op].value(*args, *([nearest(data)] if op is Op.POWER else []))
            except (ValueError, ArithmeticError):
                value = math.nan
        values.append(value)
    return values
