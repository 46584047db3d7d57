"""galbb for Pyomo. Importing this module registers `SolverFactory("galbb")` and "galbb_v2".

Pyomo has no entry point group for solvers. Without the import, that name falls back on its
generic AMPL interface.
"""

import codecs
import locale
import logging
import math
import os
import re
import sys
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any

import pyomo.environ as pyo
from pyomo.common.tempfiles import TempfileManager
from pyomo.core.base.PyomoModel import ModelSolutions
from pyomo.core.expr.symbol_map import SymbolMap
from pyomo.core.kernel.block import IBlock
from pyomo.opt import SolverFactory, TerminationCondition
from pyomo.solvers.plugins.solvers.ASL import ASL

from galbb import __version__
from galbb.errors import GalbbError
from galbb.runtime.floating import default_environment

with default_environment():  # modules compute constants
    from galbb.ampl.reader import read_nl
    from galbb.ampl.sol import BOUND_SUFFIX
    from galbb.model.evaluate import evaluate
    from galbb.options import SPECS
    from galbb.pyomo.model import is_model, write
    from galbb.report import solve_result

__all__: list[str] = []

logger = logging.getLogger("pyomo.solvers")

# Older versions of Pyomo lack the newer interface, or parts of it.
with suppress(ImportError), default_environment():
    import_module("galbb.pyomo.solver")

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
        """Goes past ASL's, which applies `mpec.nl` to the user's model."""
        self._instance = None
        self._symbols: Any = None
        try:
            super(ASL, self)._presolve(*models, **keywords)
        except GalbbError:
            TempfileManager.pop()
            raise

    def _convert_problem(self, models: Any, kind: Any, kinds: Any, **writer_options: Any) -> Any:
        if not is_model(model := models[0]):
            return super()._convert_problem(models, kind, kinds, **writer_options)
        path = Path(TempfileManager.create_tempfile(suffix=".galbb.nl"))
        if writer_options.setdefault("symbolic_solver_labels", _can_write_names(model)):
            for ending in (".row", ".col"):
                TempfileManager.add_tempfile(str(path.with_suffix(ending)), exists=False)
        written = write(model, path, self._pop_objno(), **writer_options)
        self.options["objno"] = written.objno
        self._symbols = symbols = SymbolMap()
        for letter, components in zip("vco", written[:3], strict=True):
            symbols.addSymbols((each, f"{letter}{k}") for k, each in components.items())
        _attach(model, symbols)
        return (str(path),), kind, id(symbols)

    def _pop_objno(self) -> int | None:
        objno = None
        for key in list(self.options):
            if re.sub("[-_]", "", key.lower()) == "objno":
                objno = SPECS["objno"].parse("objno", str(self.options.pop(key)))
        return objno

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
            self._drop_added(results)
        return results

    def _fill_bounds(self, results: Any) -> None:
        """A .sol file holds neither the objective's value nor its sense: they are in the .nl."""
        solution = results.solution(0)
        x = [entry["Value"] for entry in solution.variable.values()]
        bounds = [entry[BOUND_SUFFIX] for entry in solution.objective.values()]
        if x or bounds:
            problem = read_nl(self._problem_files[0], int(self.options.get("objno", 1))).problem
            worst = -math.inf if problem.maximize else math.inf
            has_point = x or (problem.n == 0 and results.solver.id == solve_result.SOLVED)
            value = evaluate(problem.dag, x)[problem.objective] if has_point else worst
            ends = bounds[0] if bounds else -worst, worst if math.isnan(value) else value
            record = results.problem
            record.sense = pyo.maximize if problem.maximize else pyo.minimize
            record.lower_bound, record.upper_bound = ends[::-1] if problem.maximize else ends
        if not x:
            results.solution.clear()

    def _drop_added(self, results: Any) -> None:
        """The user's model has no place for the variables and rows of galbb's translation."""
        if self._symbols is not None and len(results.solution):
            for entries in (results.solution(0).variable, results.solution(0).constraint):
                for symbol in entries.keys() - self._symbols.bySymbol.keys():
                    del entries[symbol]


def _attach(model: Any, symbols: Any) -> None:
    """As the model's own `write` does. Pyomo loads the answer by this map, and then removes it."""
    if isinstance(model, IBlock):
        setattr(model, "._symbol_maps", {id(symbols): symbols})
    else:
        if not hasattr(model, "solutions"):
            model.solutions = ModelSolutions(model)
        model.solutions.add_symbol_map(symbols)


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
