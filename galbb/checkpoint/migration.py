"""Brings the state of an older checkpoint to the present version of the format."""

from galbb.checkpoint.snapshot import Data
from galbb.model.problem import Problem
from galbb.options import ABS_GAP
from galbb.presolve.units import choose_units

LONG_SUM = 200


def from_version_1(state: Data, problem: Problem) -> None:
    """Version 1 worked in the model's own units, and could not tell the default gap from 1e-6."""
    presolved = state["presolved"]
    if state["options"]["abs_gap"] == ABS_GAP:
        state["options"]["abs_gap"] = None
    if presolved is None:
        return
    scaling = choose_units(problem.within(presolved["assumed_box"]))
    presolved["units"] = {
        "variables": [[1, 0]] * problem.n,
        "rows": [0] * problem.m,
        "objective": 0,
    }
    presolved |= {"objective_size": scaling.objective_size, "is_lenient": False, "is_sharp": False}
    if problem.literal:
        state["presolved"] = None  # its boxes may lack points that now count as feasible


def forces_product_to_zero(state: Data) -> bool:
    """Whether it has the false row that versions 1 and 2 derived for a product with a long sum."""
    presolved = state["presolved"]
    if not (presolved and presolved["root"]):
        return False
    problem = presolved["problem"]
    nodes = dict(enumerate(problem["nodes"], len(problem["lower"])))

    def arguments(k: int, operator: str) -> list[int]:
        return nodes[k][1] if k in nodes and nodes[k][0] == operator else []

    zeros = [arguments(k, "sum") for k, lo, hi in presolved["root"]["implied"] if lo == hi == 0]
    factors = [a for terms in zeros if len(terms) == 1 for a in arguments(terms[0], "mul")]
    return any(len(arguments(a, "sum")) > LONG_SUM for a in factors)
