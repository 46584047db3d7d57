"""Brings the state of an older checkpoint to the present version of the format."""

from galbb.checkpoint.snapshot import Data
from galbb.model.problem import Problem
from galbb.options import ABS_GAP
from galbb.presolve.units import choose_units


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
