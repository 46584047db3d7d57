"""A Pyomo model on its way through an .nl file."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import pyomo.environ as pyo
from pyomo.common.errors import PyomoException
from pyomo.core.base.block import BlockData
from pyomo.core.kernel.block import IBlock
from pyomo.dae import DerivativeVar
from pyomo.repn.plugins.nl_writer import NLWriter, _NLWriter_impl

from galbb.errors import GalbbError, ModelError, UnsupportedError
from galbb.pyomo.conditions import StandIn
from galbb.result import Result

# Pyomo's presolve and scaling round, and the proof is to be about the user's model.
FAITHFUL = {"linear_presolve": False, "scale_model": False, "skip_trivial_constraints": False}


class Written(NamedTuple):
    """The user's components by their place in the file. What galbb has added is left out."""

    variables: dict[int, Any]
    rows: dict[int, Any]
    objectives: dict[int, Any]
    objno: int  # of the chosen objective, in the file

    def values(self, x: Sequence[float]) -> list[tuple[Any, float]]:
        return [(variable, x[j]) for j, variable in self.variables.items()]

    def duals(self, y: Sequence[float]) -> list[tuple[Any, float]]:
        return [(row, y[i]) for i, row in self.rows.items()]


class NamedExpressions(dict):
    """The writer's cache. From there it would take `3 * (x + p)`, with p = 0, as `x`."""

    def __contains__(self, key: object) -> bool:
        if (entry := self.get(key)) is None:
            return False
        _, form, (_, _, is_inlined) = entry
        return not (is_inlined and form.linear and list(form.linear.values()) != [1])


def is_model(model: Any) -> bool:
    return isinstance(model, IBlock) or (isinstance(model, BlockData) and model.is_constructed())


def solve_written(
    model: Any, solve_path: Callable[..., Result], objno: int | None
) -> tuple[Result, Written]:
    """`solve_path` takes the file, and the keyword `objno`."""
    if not is_model(model):
        raise ModelError(f"expected a concrete Pyomo model, not {type(model).__name__}")
    with TemporaryDirectory(prefix="galbb-") as folder:
        path = Path(folder, "model.nl")
        written = write(model, path, objno, symbolic_solver_labels=True)
        try:
            result = solve_path(path, objno=written.objno)
        except GalbbError as error:
            raise type(error)(str(error).replace(str(path), _name(model))) from None
    return result, written


def solve_through_file(model: Any, solve_path: Callable[..., Result], objno: int | None) -> Result:
    """Solve a Pyomo model as an .nl file, and load the point and the duals back into it."""
    result, written = solve_written(model, solve_path, objno)
    if result.x is not None:
        for variable, value in written.values(result.x):
            variable.set_value(value, skip_validation=True)
    load_duals(model, written, result)
    return result


def load_duals(model: Any, written: Written, result: Result) -> None:
    for suffix in model.component_objects(pyo.Suffix, active=True, descend_into=False):
        if suffix.local_name == "dual" and suffix.import_enabled():
            suffix.clear()
            suffix.update(written.duals(result.duals) if result.duals else ())


def write(model: Any, path: Path, objno: int | None, **writer_options: Any) -> Written:
    """`objno` counts the active objectives as they were declared. None asks for the only one."""
    objectives = list(model.component_data_objects(pyo.Objective, active=True))
    if objno is None and len(objectives) > 1:
        raise ModelError(
            f"{_name(model)} has {len(objectives)} active objectives, such as {objectives[0].name} "
            f"and {objectives[1].name}; deactivate all but one, or choose with the option objno"
        )
    config = NLWriter.CONFIG(writer_options | FAITHFUL)
    try:
        stand_in = StandIn(model)
        needed = [*stand_in.needed, *_empty_variables(model)]
        config.export_nonlinear_variables = [*(config.export_nonlinear_variables or ()), *needed]
        with (
            open(path, "w", encoding="utf-8", newline="") as file,
            _NLWriter_impl(file, None, None, config) as writer,
        ):
            writer.subexpression_cache = writer.visitor.subexpression_cache = NamedExpressions()
            info = writer.write(stand_in.model)
    except (ValueError, TypeError, RuntimeError, KeyError, PyomoException) as error:
        cause = " ".join(str(error).split())
        raise ModelError(f"Pyomo cannot write {_name(model)} as an .nl file: {cause}") from error
    _refuse_derivatives(info.variables)
    if config.symbolic_solver_labels:
        for ending, components, labels in (
            (".col", info.variables, info.column_labels),
            (".row", info.constraints + info.objectives, info.row_labels),
        ):
            lines = [f"{name}\n" for name in map(stand_in.names.get, components, labels)]
            path.with_suffix(ending).write_text("".join(lines), encoding="utf-8")
    variables, rows, goals = map(
        stand_in.users, (info.variables, info.constraints, info.objectives)
    )
    if objno and objno <= len(objectives):  # the writer puts the nonlinear ones first
        objno = 1 + next(k for k, goal in goals.items() if goal is objectives[objno - 1])
    return Written(variables, rows, goals, 1 if objno is None else objno)


def _name(model: Any) -> str:
    return model.name or "the model"


def _empty_variables(model: Any) -> Iterator[Any]:
    """Those that can take no value. They make a model infeasible, even if no row has them."""
    for variable in model.component_data_objects(pyo.Var, active=True):
        with suppress(ValueError, TypeError, AttributeError):  # an unused one may lack its data
            lower, upper = variable.bounds
            if not (variable.fixed or lower is None or upper is None):
                if (math.ceil(lower) if variable.is_integer() else lower) > upper:
                    yield variable


def _refuse_derivatives(variables: list[Any]) -> None:
    for variable in variables:
        if variable.ctype is DerivativeVar:
            raise UnsupportedError(
                f"{variable.name} is a derivative, which Pyomo would write as a free variable; "
                "discretize the model first"
            )
