"""The one path from a model file to a result and its files."""

import math
import os
import sys
from collections.abc import Callable
from pathlib import Path

from galbb.ampl.reader import read_nl
from galbb.ampl.source import resolve, stem
from galbb.errors import OutputError
from galbb.model.problem import Problem
from galbb.options import SPECS, Options
from galbb.relaxation.lp.highs_threads import apart_from_caller
from galbb.report.progress import progress_display
from galbb.report.summary import Outcome, terminal_summary
from galbb.report.terminal import show, warn
from galbb.result import Progress, Result
from galbb.runtime.floating import default_environment, require_unchanged
from galbb.runtime.interrupts import Interrupts
from galbb.runtime.limits import Limits, Pulse
from galbb.runtime.output import atomic_write, check_writable, sparing


@default_environment()
@apart_from_caller()
def solve_path(
    path: str | os.PathLike[str], options: Options, verbose: bool, name: str | None = None
) -> Result:
    """For a caller in Python, who then calls `require_files`. A temporary file needs a `name`."""
    with progress_display(sys.stderr if verbose else None) as on_progress:
        outcome = solve_file(path, options, on_progress, warn if verbose else None)
    if name is not None:
        outcome = outcome._replace(name=name, path=None)
    if verbose:
        show(terminal_summary(outcome))
    save_report(outcome)
    return outcome.result


@default_environment()
def solve_file(
    path: str | os.PathLike[str],
    options: Options,
    on_progress: Callable[[Progress], None] | None = None,
    on_warning: Callable[[str], None] | None = None,
    interrupts: Interrupts | None = None,
) -> Outcome:
    """Read and solve. A caller that goes on to write files passes its own entered `interrupts`."""
    with interrupts or Interrupts() as signals:
        source = resolve(path)
        _check_outputs(options, source)
        # The solver's imports are slow, and are no part of a run's time.
        from galbb.run import run, stopped_at_once

        limits = Limits(options)
        signals.forward_to(limits)
        on_progress = on_progress and Pulse(limits, on_progress)
        model = None
        with limits.guarding():
            model = read_nl(path, options.objno, limits.check)
        if model is None:
            return Outcome(stem(source.name), None, options, stopped_at_once(options, limits))
        if on_warning:
            for warning in model.warnings:
                on_warning(warning)
        digest = model.digest if options.certificate or options.checkpoint or options.resume else ""
        result = run(model.problem, options, limits, on_progress, digest, on_warning)
        require_unchanged()
        _complete(result, model.problem)
        file = None if model.path is None else str(model.path)
        return Outcome(model.problem.name, model.problem, options, result, file)


def save_report(outcome: Outcome) -> None:
    """Write the HTML page, if the options ask for one."""
    if outcome.options.report is not None:
        with sparing(outcome.result, "report"):
            from galbb.report.html import page

            with atomic_write(outcome.options.report, binary=True) as file:
                file.write(page(outcome).encode())


def require_files(result: Result) -> None:
    """Raise an OutputError that carries the result, if one of its files was not written."""
    if result.trace.unwritten:
        error = OutputError("; ".join(result.trace.unwritten))
        error.result = result
        raise error


def _complete(result: Result, problem: Problem) -> None:
    """Add what only a reader of the result needs."""
    result.variable_names = list(map(problem.variable_name, range(problem.n)))
    result.row_names = list(map(problem.row_name, range(problem.m)))
    if result.gap == 0:
        result.relative_gap = 0.0
    elif result.gap is not None and result.objective:
        ratio = result.gap / abs(result.objective)
        result.relative_gap = ratio if math.isfinite(ratio) else None


def _check_outputs(options: Options, source: Path) -> None:
    taken = {os.path.realpath(source): "the model"}
    if options.resume:
        taken.setdefault(os.path.realpath(options.resume), "the checkpoint")
    for name, spec in SPECS.items():
        if spec.is_output and (path := getattr(options, name)) is not None:
            check_writable(path)
            owner = taken.setdefault(os.path.realpath(path), f"the {name}")
            if owner != f"the {name}":
                raise OutputError(f"{path}: the {name} would overwrite {owner}")
