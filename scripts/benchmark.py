"""`make bench`: galbb and SCIP side by side, model by model. docs/batch.md gives the method."""

from contextlib import closing, suppress
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import click

from galbb.cli.batch.command import terminate_as_interrupt
from galbb.cli.batch.display import Display
from galbb.cli.batch.processes import ENGINE, preload, run_isolated
from galbb.cli.batch.reference import judged
from galbb.cli.batch.results import Results, read_rows
from galbb.cli.batch.summary import went_well
from galbb.cli.batch.task import Row, Task, solve_to_row
from galbb.cli.conventions import ABORTED
from galbb.cli.flags import solve_flags
from galbb.options import Options
from scripts import scip
from scripts.comparison import Comparison
from scripts.sets import SETS, Model, available_sets, chosen_models, run_script

SOLVERS = {"galbb": solve_to_row, "scip": scip.solve_to_row}
IMPORTS = {"galbb": ENGINE, "scip": ("pyscipopt",)}
DEFAULT_SECONDS = 10.0


@dataclass(frozen=True)
class Run(Task):
    solver: str
    model: Model


def solve(run: Run) -> Row:
    return SOLVERS[run.solver](run)


def run_missing(runs: list[Run], results: dict[str, Results], jobs: int) -> bool:
    """Whether every run now has its row."""
    earlier = {run: row for run in runs if (row := results[run.solver].earlier(run))}
    for solver, file in results.items():
        file.begin(
            judged(row, run.model.reference, run.options)
            for run, row in earlier.items()
            if run.solver == solver
        )
    left = [run for run in runs if run not in earlier]
    preload({module for run in left for module in IMPORTS[run.solver]})
    labels = {run: f"{run.solver:5} {run.name}" for run in runs}
    with (
        suppress(KeyboardInterrupt),
        terminate_as_interrupt(),
        Display(list(labels.values()), len(earlier)) as display,
        closing(run_isolated(solve, left, jobs, display.refresh)) as finished,
    ):
        for run, row in finished:
            row = results[run.solver].add(run, judged(row, run.model.reference, run.options))
            display.add(labels[run], row)
        return True
    return False


def rows_within(file: Path, time_limit: float) -> dict[str, Row]:
    """A solver's rows by name, if they were made under this time limit."""
    rows = read_rows(file) if file.exists() else []
    return {r.name: r for r in rows if f"time_limit={time_limit}" in (r.options or "").split()}


@click.command()
@click.argument("sets", nargs=-1, type=click.Choice(SETS))
@click.option("--out", type=click.Path(path_type=Path), required=True, metavar="FOLDER")
@click.option(
    "--solver",
    "solvers",
    type=click.Choice(list(SOLVERS)),
    multiple=True,
    help="Run this solver only. The other's rows in the folder still count.",
)
@click.option("--only", multiple=True, metavar="PATTERN", help="Only names such as 'ex2_*'.")
@click.option("--tuning", is_flag=True, help="Leave out the held-out models.")
@click.option("--restart", is_flag=True, help="Discard the earlier rows of the solvers that run.")
@click.option("--jobs", type=click.IntRange(1), default=1, metavar="N", help="Runs at a time.")
@solve_flags
def main(
    sets: tuple[str, ...],
    out: Path,
    solvers: tuple[str, ...],
    only: tuple[str, ...],
    tuning: bool,
    restart: bool,
    jobs: int,
    **values: Any,
) -> int:
    """Compare galbb with SCIP on some sets (default: all at hand), at 10 s a model unless told."""
    time_limit = values["time_limit"] = values["time_limit"] or DEFAULT_SECONDS
    options = Options(**values)
    solvers = tuple(dict.fromkeys(solvers or SOLVERS))
    if "scip" in solvers and not find_spec("pyscipopt"):
        raise click.UsageError("SCIP is not installed: `make bench` does that, or pass --solver")
    models = chosen_models(sets or available_sets(), only)
    if not (models := [model for model in models if not (tuning and model.held_out)]):
        raise click.UsageError("all models that fit --only are held out")

    out.mkdir(parents=True, exist_ok=True)
    results = {solver: Results(out / f"{solver}.csv", options, restart) for solver in solvers}
    runs = [Run(m.label, m.path, options, solver, m) for m in models for solver in solvers]
    if not run_missing(runs, results, jobs):
        click.echo("Stopped. The same command resumes.", err=True)
        return ABORTED

    rows = {solver: rows_within(out / f"{solver}.csv", time_limit) for solver in SOLVERS}
    comparison = Comparison(models, rows, time_limit)
    comparison.save(out)
    click.echo(comparison.markdown())
    return 0 if went_well(comparison.rows_of("galbb", models) or []) else 1


if __name__ == "__main__":
    run_script(main)
