"""A Pyomo model on its way through an .nl file."""

from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pyomo.environ as pyo
from pyomo.common.errors import PyomoException
from pyomo.core.base.block import BlockData
from pyomo.repn.plugins.nl_writer import NLWriter

from galbb.errors import GalbbError, ModelError, UnsupportedError
from galbb.result import Result


def solve_written(
    model: Any, solve_path: Callable[[Path], Result], has_objno: bool
) -> tuple[Result, Any]:
    """The result, and the writer's record of the variables and rows in their order."""
    if not isinstance(model, BlockData) or not model.is_constructed():
        raise ModelError(f"expected a concrete Pyomo model, not {type(model).__name__}")
    check_sos_sets(model)
    check_objectives(model, has_objno)
    with TemporaryDirectory(prefix="galbb-") as folder:
        path = Path(folder, "model.nl")
        written = _write(model, path)
        try:
            result = solve_path(path)
        except GalbbError as error:
            raise type(error)(str(error).replace(str(path), model.name)) from None
    return result, written


def load_duals(model: Any, written: Any, result: Result) -> None:
    dual = model.component("dual")
    if isinstance(dual, pyo.Suffix) and dual.import_enabled():
        dual.clear_all_values()
        dual.update(zip(written.constraints, result.duals or (), strict=False))


def check_objectives(model: Any, has_objno: bool) -> None:
    names = [each.name for each in model.component_data_objects(pyo.Objective, active=True)]
    if len(names) > 1 and not has_objno:
        raise ModelError(
            f"{model.name} has {len(names)} active objectives, such as {names[0]} and {names[1]}; "
            "deactivate all but one, or choose with the option objno"
        )


def check_sos_sets(model: Any) -> None:
    """An .nl file gives a variable one set, and Pyomo writes a fixed member as a free one."""
    owners: dict[int, Any] = {}
    for sos in model.component_data_objects(pyo.SOSConstraint, active=True):
        for member in sos.variables:
            if member.fixed:
                raise UnsupportedError(
                    f"{member.name} is fixed, which Pyomo loses in the SOS set {sos.name}; "
                    "give it equal bounds instead"
                )
            if (owner := owners.setdefault(id(member), sos)) is not sos:
                raise UnsupportedError(
                    f"{member.name} is in the SOS sets {owner.name} and {sos.name}, which an .nl "
                    "file cannot say; put a copy of it in one of them"
                )


def _write(model: Any, path: Path) -> Any:
    with (
        open(path, "w", encoding="utf-8", newline="") as body,
        open(path.with_suffix(".row"), "w", encoding="utf-8") as rows,
        open(path.with_suffix(".col"), "w", encoding="utf-8") as columns,
    ):
        try:
            # Pyomo's presolve and scaling round, and the proof is to be about the user's model.
            return NLWriter().write(
                model,
                body,
                rows,
                columns,
                symbolic_solver_labels=True,
                linear_presolve=False,
                scale_model=False,
                skip_trivial_constraints=False,
            )
        except (ValueError, RuntimeError, KeyError, PyomoException) as error:
            cause = " ".join(str(error).split())
            raise ModelError(f"Pyomo cannot write {model.name} as an .nl file: {cause}") from error
