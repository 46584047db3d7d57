"""What the lower bounds of the variables tell of each node's sign, where it is defined."""

from collections.abc import Sequence

from galbb.model import exact
from galbb.model.dag import CONST, DIV, MUL, POWER, SUM, Dag, Op

UNKNOWN, NONNEGATIVE, POSITIVE = 0, 1, 2


class Signs:
    """Call it with a node. The DAG may grow between calls."""

    def __init__(self, dag: Dag, lower: Sequence[float]) -> None:
        self.dag = dag
        self.signs = [(bound >= 0) + (bound > 0) for bound in lower]

    def __call__(self, node: int) -> int:
        signs, dag = self.signs, self.dag
        for k in range(len(signs), node + 1):
            op, data, known = dag.op[k], dag.data[k], [signs[a] for a in dag.args[k]]
            sign = UNKNOWN
            if op is CONST:
                sign = (data >= 0) + (data > 0)
            elif op is SUM:
                if min(known) and min(data) >= 0:
                    sign = POSITIVE if data[0] else max(known) if min(data[1:]) else NONNEGATIVE
            elif op is MUL or op is DIV:
                sign = min(known)
            elif op is POWER:
                sign = known[0] or int(not exact.is_integer(data) or data % 2 == 0)
            elif op is Op.EXP:
                sign = POSITIVE
            signs.append(sign)
        return signs[node]
