"""What the finders of implied rows share."""

from galbb.model.dag import SUM, Dag
from galbb.model.exact import Real
from galbb.symbolic.curvature import MAX_INNER_TERMS, summands

Row = tuple[int, float, float]  # a node and its two sides
Linear = tuple[dict[int, Real], Real]  # coefficients by node, and a constant

MAX_TERMS = 25
# A range this wide is treated as unbounded.
VAST = 1e6


def linear_form(dag: Dag, node: int) -> Linear:
    if dag.op[node] is not SUM or len(dag.args[node]) > MAX_INNER_TERMS:
        return {node: 1.0}, 0.0
    terms, offset = summands(dag, node)
    return {k: c for k, c in terms.items() if c}, offset
