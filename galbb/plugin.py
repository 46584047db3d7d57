"""galbb for Pyomo. Importing this module registers `SolverFactory("galbb")` and "galbb_v2".

Pyomo has no entry point group for solvers. Without the import, that name falls back on its
generic AMPL interface.
"""

import codecs
import locale
import logging
import math
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any

import pyomo.environ as pyo
from pyomo.core.base.block import BlockData
from pyomo.opt import SolverFactory, TerminationCondition
from pyomo.solvers.plugins.solvers.ASL import ASL

from galbb import __version__
from galbb.ampl.reader import read_nl
from galbb.ampl.sol import BOUND_SUFFIX
from galbb.floating import default_environment
from galbb.model.evaluate import evaluate
from galbb.options import SPECS
from galbb.pyomo_model import check_objectives, check_sos_sets, load_duals, solve_written
from galbb.report import solve_result
from galbb.result import Result

__all__: list[str] = []

logger = logging.getLogger("pyomo.solvers")

with suppress(ImportError):  # older versions of Pyomo lack the newer interface, or parts of it
    import_module("galbb.pyomo_solver")

STOPS = {
    "stalled": TerminationCondition.other,  # a lack of memory has the same code
    "interrupt": TerminationCondition.userInterrupt,
    "time": TerminationCondition.maxTimeLimit,
    "nodes": TerminationCondition.maxEvaluations,
}
# Where Pyomo's reading of a result code is less than the code says.
TERMINATIONS = {solve_result.SOLVED: TerminationCondition.globallyOptimal} | {
    base + solve_result.STOP_OFFSETS.get(reason, 0): condition
    for base in (solve_result.LIMIT, solve_result.LIMIT_WITHOUT_POINT)
    for reason, condition in STOPS.items()
}


@SolverFactory.register("galbb", doc="The galbb global solver for nonconvex MINLP models")
class Galbb(ASL):
    """The generic AMPL interface, plus `timelimit`, global optimality and both bounds."""

    def __init__(self, **keywords: Any) -> None:
        super().__init__(**{"type": "galbb", **keywords})
        self._metasolver = False
        self.options.solver = "galbb"

    @default_environment()
    def solve(self, *models: Any, **keywords: Any) -> Any:
        return super().solve(*models, **keywords)

    def _presolve(self, *models: Any, **keywords: Any) -> None:
        for model in models:
            if isinstance(model, BlockData):
                check_sos_sets(model)
                check_objectives(model, "objno" in self.options)
                keywords.setdefault("symbolic_solver_labels", _can_write_names(model))
        super()._presolve(*models, **keywords)

    def _default_executable(self) -> str:
        # This very installation, whether or not its scripts are on the PATH.
        return sys.executable

    def _get_version(self) -> tuple[int, ...] | None:
        if self._user_executable is not None:
            return super()._get_version()
        return (*map(int, __version__.split(".")[:3]), 0)

    def create_command_line(self, executable: str, problem_files: list[str]) -> Any:
        self._timelimit: float | None
        if self._timelimit is not None:
            # galbb stops itself and answers, where Pyomo would kill it.
            own = SPECS["time_limit"].parse("time_limit", str(self.options.pop("time_limit", None)))
            self.options["time_limit"] = min(self._timelimit, math.inf if own is None else own)
            self._timelimit = None
        if self._tee and "outlev" not in self.options:
            self.options["outlev"] = 1
        self._suffixes: list[str] = [*self._suffixes, BOUND_SUFFIX]
        command = super().create_command_line(executable, problem_files)
        if self._user_executable is None:
            after = command.cmd.index(executable) + 1
            command.cmd[after:after] = ["-P", "-m", "galbb"]
            command.env["PYTHONPATH"] = os.pathsep.join(map(os.path.abspath, sys.path))
        return command

    def process_output(self, rc: int) -> Any:
        results = super().process_output(rc)
        solver = results.solver
        solver.name = "galbb"
        solver.termination_condition = TERMINATIONS.get(solver.id, solver.termination_condition)
        if solver.id >= solve_result.UNSUPPORTED:
            logger.error(self._log.strip())  # the error that Pyomo raises next omits the cause
        elif len(results.solution):
            # Pyomo's own text calls every limit one on iterations.
            results.solution(0).status_description = solver.message
            self._fill_bounds(results)
        return results

    def _fill_bounds(self, results: Any) -> None:
        """A .sol file holds neither the objective's value nor its sense: they are in the .nl."""
        solution = results.solution(0)
        x = [entry["Value"] for entry in solution.variable.values()]
        bounds = [entry[BOUND_SUFFIX] for entry in solution.objective.values()]
        if x or bounds:
            problem = read_nl(self._problem_files[0], int(self.options.get("objno", 1))).problem
            worst = -math.inf if problem.maximize else math.inf
            value = evaluate(problem.dag, x)[problem.objective] if x else worst
            ends = bounds[0] if bounds else -worst, worst if math.isnan(value) else value
            record = results.problem
            record.sense = pyo.maximize if problem.maximize else pyo.minimize
            record.lower_bound, record.upper_bound = ends[::-1] if problem.maximize else ends
        if not x:
            results.solution.clear()


def _can_write_names(model: Any) -> bool:
    """Names make galbb's messages readable, but Pyomo writes them in the locale's encoding."""
    encoding = codecs.lookup(locale.getpreferredencoding(False)).name
    if encoding == "utf-8":
        return True
    try:
        for component in model.component_data_objects():
            getattr(component, "name", "").encode(encoding)
    except UnicodeEncodeError:
        return False
    return True


def solve_through_file(model: Any, solve_path: Callable[[Path], Result], has_objno: bool) -> Result:
    """Solve a Pyomo model as an .nl file, and load the point and the duals back into it."""
    result, written = solve_written(model, solve_path, has_objno)
    if result.x is not None:
        for variable, value in zip(written.variables, result.x, strict=True):
            variable.set_value(value, skip_validation=True)
    load_duals(model, written, result)
    return result
