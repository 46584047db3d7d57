"""A copy of some functions on a DAG with further variables, such as weights or slacks."""

from collections.abc import Sequence

from galbb.model.dag import Dag


def extended(dag: Dag, roots: Sequence[int], extra: int) -> tuple[Dag, list[int]]:
    """The new DAG, whose last `extra` variables are unused, and the copies of `roots`."""
    wider = Dag(dag.n + extra, dag.poll)
    copies = {j: j for j in range(dag.n)}
    for k in dag.reachable(roots):
        if k >= dag.n:
            copies[k] = wider.node(dag.op[k], tuple([copies[a] for a in dag.args[k]]), dag.data[k])
    return wider, [copies[k] for k in roots]
