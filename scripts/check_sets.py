"""`make check-sets`: galbb alone on every set, trap and fault, held against the references."""

from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Any

import click

from galbb.ampl.reader import read_nl
from galbb.cli.batch.command import terminate_as_interrupt
from galbb.cli.batch.display import Display
from galbb.cli.batch.processes import preload, run_isolated
from galbb.cli.batch.reference import BETTER, WRONG, judged
from galbb.cli.batch.results import Results
from galbb.cli.batch.summary import is_proven, mean_seconds
from galbb.cli.batch.task import FAILURES, Row, Task, solve_to_row
from galbb.cli.flags import solve_flags
from galbb.errors import GalbbError, UnsupportedError
from galbb.options import Options
from scripts.benchmark import DEFAULT_SECONDS
from scripts.sets import EXACT, FAULT, SETS, Model, available_sets, chosen_models, run_script


def is_unsupported(row: Row) -> bool:
    """A refusal by name is no claim."""
    if row.status != "error" or not row.path:
        return False
    try:
        read_nl(row.path)
    except GalbbError as error:
        return isinstance(error, UnsupportedError)
    return False


def failure(row: Row, group: str) -> str | None:
    """Where the reference is exact, a point that beats it is false."""
    if FAULT in (row.warnings or ""):
        return row.warnings
    if is_unsupported(row):
        return None
    if row.status in FAILURES or row.verdict == WRONG or (row.verdict == BETTER and group in EXACT):
        return f"{row.verdict or row.status}: {row.note}"
    return None


def solve_sets(
    models: list[Model], options: Options, out: Path, keep: bool, jobs: int
) -> dict[Model, Row]:
    groups = dict.fromkeys(model.set for model in models)
    files = {group: Results(out / f"{group}.csv", options, not keep) for group in groups}
    tasks = {Task(model.label, model.path, options): model for model in models}
    rows = {
        model: judged(row, model.reference, options)
        for task, model in tasks.items()
        if (row := files[model.set].earlier(task))
    }
    for group, file in files.items():
        file.begin(row for model, row in rows.items() if model.set == group)
    left = [task for task, model in tasks.items() if model not in rows]
    preload()
    with (
        terminate_as_interrupt(),
        Display([task.name for task in tasks], len(rows)) as display,
        closing(run_isolated(solve_to_row, left, jobs, display.refresh)) as finished,
    ):
        for task, row in finished:
            model = tasks[task]
            rows[model] = files[model.set].add(task, judged(row, model.reference, options))
            display.add(task.name, rows[model])
    return {model: rows[model] for model in models}


def report(rows: dict[Model, Row], time_limit: float) -> Iterator[str]:
    """Failures come last, where the eye lands."""
    yield "| set | models | proven | with a point | mean (s) | failures |"
    yield "|---|--:|--:|--:|--:|--:|"
    for group in dict.fromkeys(model.set for model in rows):
        own = [row for model, row in rows.items() if model.set == group]
        proven = sum(is_proven(row, time_limit) for row in own)
        points = sum(row.objective is not None for row in own)
        failures = sum(bool(failure(row, group)) for row in own)
        mean = mean_seconds(own, time_limit)
        yield f"| {group} | {len(own)} | {proven} | {points} | {mean:.3f} | {failures} |"
    yield ""
    for model, row in rows.items():
        if row.verdict == BETTER and model.set not in EXACT:
            yield f"- {model.label}: {row.note}"
        elif is_unsupported(row):
            yield f"- {model.label} is refused: {row.note}"
        elif model.set in EXACT and row.status == "limit":
            yield f"- {model.label} stays open: {row.stop_reason}"
    for model, row in rows.items():
        if cause := failure(row, model.set):
            yield f"- FAILED {model.label}: {cause}"


@click.command()
@click.argument("sets", nargs=-1, type=click.Choice([*SETS, *EXACT]))
@click.option("--out", type=click.Path(path_type=Path), required=True, metavar="FOLDER")
@click.option("--only", multiple=True, metavar="PATTERN", help="Only names such as 'ex2_*'.")
@click.option("--keep", is_flag=True, help="Keep the rows of an earlier run, and solve the rest.")
@click.option("--jobs", type=click.IntRange(1), default=1, metavar="N", help="Models at a time.")
@solve_flags
def main(
    sets: tuple[str, ...], out: Path, only: tuple[str, ...], keep: bool, jobs: int, **values: Any
) -> int:
    """Hold galbb against some sets (default: all at hand), at 10 s a model unless told.

    The exit status is 1 after a wrong claim, a failed model, or a fault that galbb found in itself.
    """
    time_limit = values["time_limit"] = values["time_limit"] or DEFAULT_SECONDS
    models = chosen_models(sets or (*EXACT, *available_sets()), only)
    out.mkdir(parents=True, exist_ok=True)
    rows = solve_sets(models, Options(**values), out, keep, jobs)
    click.echo("\n".join(report(rows, time_limit)))
    return int(any(failure(row, model.set) for model, row in rows.items()))


if __name__ == "__main__":
    run_script(main)
