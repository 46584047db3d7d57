"""Rows that every feasible point satisfies, and that tighten the relaxations.

A finder takes the problem, the nodes that have to be defined, and their ranges at the points that
matter.
"""

from collections.abc import Callable, Iterator
from itertools import islice

from galbb.model.problem import Problem
from galbb.presolve.implied.complements import complement_rows
from galbb.presolve.implied.denominators import cleared_rows, reciprocal_rows
from galbb.presolve.implied.differences import difference_rows
from galbb.presolve.implied.entropies import entropy_rows
from galbb.presolve.implied.inverses import inverse_rows
from galbb.presolve.implied.leading import horner_rows, minorant_rows, parabola_rows
from galbb.presolve.implied.logarithms import logarithm_rows
from galbb.presolve.implied.means import mean_rows
from galbb.presolve.implied.parallel import parallel_rows
from galbb.presolve.implied.phasors import clique_rows, phasor_rows
from galbb.presolve.implied.products import product_rows
from galbb.presolve.implied.quotients import pole_rows, quotient_rows
from galbb.presolve.implied.row import Row
from galbb.presolve.implied.squares import square_rows
from galbb.symbolic.curvature import Range

# A finder may give this many rows, and one more for each few nodes of the model.
BASE_ROWS, NODES_PER_ROW = 400, 4

FINDERS: dict[str, Callable[[Problem, list[int], Range], Iterator[Row]]] = {
    "parallel sums": parallel_rows,
    "logarithm rows": logarithm_rows,
    "RLT rows": product_rows,
    "cleared rows": cleared_rows,
    "reciprocal rows": reciprocal_rows,
    "inverse rows": inverse_rows,
    "minorant": minorant_rows,
    "Horner rows": horner_rows,
    "parabola rows": parabola_rows,
    "sums of squares": square_rows,
    "phasor rows": phasor_rows,
    "clique rows": clique_rows,
    "entropy rows": entropy_rows,
    "quotient rows": quotient_rows,
    "mean rows": mean_rows,
    "pole rows": pole_rows,
    "divided differences": difference_rows,
    "complemented rows": complement_rows,
}
# These write a function anew so that convex groups show in it.
REVEALING = ("entropy rows", "quotient rows", "mean rows")
# The checker's algebra can miss these, so a run with a certificate asks it first.
SCREENED = {"parallel sums", "cleared rows", "reciprocal rows", "phasor rows", "entropy rows"}
SCREENED |= {"quotient rows", "pole rows", "complemented rows"}


def find_rows(finder: str, problem: Problem, nodes: list[int], ranges: Range) -> list[Row]:
    budget = BASE_ROWS + len(nodes) // NODES_PER_ROW
    return list(islice(FINDERS[finder](problem, nodes, ranges), budget))
