"""galbb behind `pyomo.contrib.solver`. Pyomo's older factory knows it as "galbb_v2"."""

import logging
import sys
from collections.abc import Sequence
from contextlib import redirect_stdout
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from pyomo.common.collections import ComponentMap
from pyomo.common.tee import TeeStream
from pyomo.contrib.solver.common.base import Availability, LegacySolverWrapper, SolverBase
from pyomo.contrib.solver.common.config import BranchAndBoundConfig
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import Results, SolutionStatus, TerminationCondition
from pyomo.contrib.solver.common.solution_loader import SolutionLoader
from pyomo.contrib.solver.common.util import (
    NoDualsError,
    NoFeasibleSolutionError,
    NoOptimalSolutionError,
    NoReducedCostsError,
    NoSolutionError,
)

from galbb import __version__
from galbb.job import require_files, solve_path
from galbb.options import make_options
from galbb.pyomo.model import Written, load_duals, solve_written
from galbb.report.summary import caveats
from galbb.result import Result
from galbb.runtime.floating import default_environment

logger = logging.getLogger("pyomo.solvers")

# By stop reason or status. Pyomo has no word for a stall or a lack of memory.
TERMINATIONS = {
    "optimal": TerminationCondition.convergenceCriteriaSatisfied,
    "infeasible": TerminationCondition.provenInfeasible,
    "unbounded": TerminationCondition.unbounded,
    "time": TerminationCondition.maxTimeLimit,
    "nodes": TerminationCondition.iterationLimit,
    "interrupt": TerminationCondition.interrupted,
}
SETTINGS = ("time_limit", "rel_gap", "abs_gap")  # the same in Pyomo and here


class Loader(SolutionLoader):
    def __init__(self, model: Any, written: Written, result: Result) -> None:
        self.model, self.written, self.result = model, written, result

    def get_number_of_solutions(self) -> int:
        return int(self.result.x is not None)

    def get_vars(self, vars_to_load: Sequence[Any] | None = None) -> Any:
        if self.result.x is None:
            raise NoSolutionError
        values = ComponentMap(self.written.values(self.result.x))
        if vars_to_load is None:
            return values
        return ComponentMap((each, values[each]) for each in vars_to_load if each in values)

    def get_duals(self, cons_to_load: Sequence[Any] | None = None) -> dict[Any, float]:
        if self.result.duals is None:
            raise NoDualsError
        duals = dict(self.written.duals(self.result.duals))
        return duals if cons_to_load is None else {each: duals[each] for each in cons_to_load}

    def get_reduced_costs(self, vars_to_load: Sequence[Any] | None = None) -> Any:
        raise NoReducedCostsError

    def load_import_suffixes(self) -> None:
        load_duals(self.model, self.written, self.result)


class Galbb(SolverBase):
    CONFIG = BranchAndBoundConfig()
    insists_on_point = True  # if one is to be loaded

    def available(self) -> Any:
        return Availability.FullLicense

    def version(self) -> tuple[int, ...]:
        return tuple(map(int, __version__.split(".")[:3]))

    @default_environment()
    def solve(self, model: Any, **keywords: Any) -> Any:
        config = self.config(value=keywords, preserve_implicit=True)
        options = {key: config[key] for key in SETTINGS if config[key] is not None}
        options |= {"workers": config.threads} if config.threads else {}
        options |= config.solver_options.value()
        objno = make_options(options).objno if "objno" in options else None
        started = datetime.now(UTC)

        def solve(path: Path, objno: int) -> Result:
            return solve_path(path, make_options(options | {"objno": objno}), bool(config.tee))

        with (
            TeeStream(*config.tee) as tee,
            redirect_stdout(tee.STDOUT if config.tee else sys.stdout),
        ):
            result, written = solve_written(model, solve, objno)
        if not config.tee:
            for sentence in caveats(result):
                logger.warning(sentence)
        results = _results(result)
        results.solution_loader = Loader(model, written, result)
        results.solver_name, results.solver_version = self.name, self.version()
        results.solver_config = config
        results.timing_info.start_timestamp = started
        results.timing_info.wall_time = (datetime.now(UTC) - started).total_seconds()
        if config.load_solutions and result.x is not None and result.trace.unwritten:
            results.solution_loader.load_solution()
        require_files(result)
        if config.raise_exception_on_nonoptimal_result and result.status != "optimal":
            raise NoOptimalSolutionError
        if config.load_solutions and result.x is not None:
            results.solution_loader.load_solution()
        elif config.load_solutions and self.insists_on_point:
            raise NoFeasibleSolutionError
        return results


class GalbbV2(LegacySolverWrapper, Galbb):
    """For callers such as GDPopt, which learn from the results that there is no point."""

    insists_on_point = False


SolverFactory.register("galbb", "galbb_v2", doc="The galbb global solver, in this process")(
    Galbb, GalbbV2
)


def _results(result: Result) -> Any:
    results = Results()
    condition = TERMINATIONS.get(result.stop_reason or result.status, TerminationCondition.unknown)
    if result.status == "infeasible" and result.assumed_box is not None:
        condition = TerminationCondition.locallyInfeasible
    results.termination_condition = condition
    if result.x is not None:
        is_optimal = result.status == "optimal"
        results.solution_status = SolutionStatus.optimal if is_optimal else SolutionStatus.feasible
    results.incumbent_objective, results.objective_bound = result.objective, result.bound
    results.extra_info.result = result
    return results
