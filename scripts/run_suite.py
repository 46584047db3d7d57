"""`make floudas` and `make coconut`: a batch over a suite, checked against its references."""

import re
from pathlib import Path
from typing import Any

import click

from galbb.cli.batch.command import run_batch
from galbb.cli.batch.results import Results
from galbb.cli.batch.task import make_tasks
from galbb.cli.flags import solve_flags
from galbb.options import Options
from scripts.sets import LIBRARIES, Model, models_of, run_script


def floudas() -> list[Model]:
    """The handbook's problems in library 1, and Problems 1-16 of the 2007 paper."""
    patterns = {"small": r"p\d", "library1": r"ex\d"}
    return [model for model in models_of(patterns) if re.match(patterns[model.set], model.name)]


def coconut() -> list[Model]:
    return models_of(LIBRARIES)


SUITES = {"floudas": floudas, "coconut": coconut}


@click.command()
@click.argument("suite", type=click.Choice(list(SUITES)))
@click.option("--out", type=click.Path(path_type=Path), required=True, metavar="CSV")
@click.option("--restart", is_flag=True, help="Discard the rows that --out already holds.")
@click.option("--jobs", type=click.IntRange(1), default=1, metavar="N", help="Models at a time.")
@solve_flags
def main(suite: str, out: Path, restart: bool, jobs: int, **values: Any) -> int:
    """Run `galbb batch` on a suite, which is fetched if need be."""
    references = {model.path: model.reference for model in SUITES[suite]()}
    options = Options(**values)
    out.parent.mkdir(parents=True, exist_ok=True)
    return run_batch(
        make_tasks(references, options), references, Results(out, options, restart), jobs
    )


if __name__ == "__main__":
    run_script(main)
