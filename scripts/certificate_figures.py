"""Measures certificates: how many verify, their size, and the time to write and to check them.

Each model is solved plainly. If that proves it within the given CPU time, it is solved again with
a certificate, which is then checked. Every run is a process of its own.
"""

import tempfile
import time
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from statistics import median
from typing import NamedTuple

import click

from galbb.cli.batch.checking import CHECKER, Check, check_to_row, merged
from galbb.cli.batch.processes import ENGINE, preload, run_isolated
from galbb.cli.batch.task import VERIFIED, Row, Task, solve_to_row
from galbb.options import Options
from scripts.sets import SETS, Model, models_of, run_script

PROOFS = ("optimal", "infeasible")


class Measure(NamedTuple):
    model: Model
    plain: Row
    certified: Row

    @property
    def failure(self) -> str | None:
        row = self.certified
        if row.status != self.plain.status:
            return f"with a certificate, the run ends as {row.stop_reason or row.status}"
        return None if row.certificate == VERIFIED else row.certificate


def timed(task: Task) -> Row:
    started = time.process_time()
    if isinstance(task, Check):
        return replace(check_to_row(task), check_seconds=time.process_time() - started)
    return replace(solve_to_row(task), seconds=time.process_time() - started)


def isolated(task: Task) -> Row:
    with closing(run_isolated(timed, [task])) as finished:
        return next(finished)[1]


def measure(model: Model, within: float, time_limit: float, file: Path) -> Measure | None:
    # The limit is on the clock, so it leaves room for a busy machine.
    plain = isolated(Task(model.name, model.path, Options(time_limit=2 * within)))
    if plain.status not in PROOFS or plain.seconds > within:
        return None
    options = Options(certificate=str(file))
    row = isolated(Task(model.name, model.path, replace(options, time_limit=time_limit)))
    if row.status == plain.status:
        check = Check(model.name, model.path, options, row)
        row = merged(check, isolated(check))
    return Measure(model, plain, row)


def table(measures: list[Measure]) -> Iterator[str]:
    yield "| set | proven | verified | size, kB | solve / plain | check, s | check / solve |"
    yield "|---|--:|--:|--:|--:|--:|--:|"
    for group in dict.fromkeys(m.model.set for m in measures):
        proven = [m for m in measures if m.model.set == group]
        good = [m for m in proven if not m.failure]
        columns = [
            [m.certified.certificate_bytes / 1000 for m in good],
            [m.certified.seconds / m.plain.seconds for m in proven],
            [m.certified.check_seconds for m in good],
            [m.certified.check_seconds / m.certified.seconds for m in good],
        ]
        cells = [f"{short(median(c))} ({short(max(c))})" if c else "-" for c in columns]
        yield f"| {group} | {len(proven)} | {len(good)} | {' | '.join(cells)} |"
    yield ""
    yield from (f"- {m.model.label}: {m.failure}" for m in measures if m.failure)


def short(value: float) -> str:
    return f"{value:,.0f}" if value >= 10 else f"{value:.2g}"


@click.command(help=__doc__)
@click.argument("sets", nargs=-1, required=True, type=click.Choice(SETS))
@click.option("--within", default=1.0, show_default=True, help="Seconds for the plain run.")
@click.option("--time-limit", default=10.0, show_default=True, help="Seconds with a certificate.")
def main(sets: tuple[str, ...], within: float, time_limit: float) -> int:
    preload(ENGINE + CHECKER)
    measures = []
    with tempfile.TemporaryDirectory() as folder:
        for model in models_of(sets):
            if m := measure(model, within, time_limit, Path(folder, "proof")):
                measures.append(m)
                times = m.plain.seconds, m.certified.seconds, m.certified.check_seconds or 0.0
                seconds = " ".join(f"{t:7.3f}" for t in times)
                click.echo(f"{model.label:28}{seconds}  {m.failure or VERIFIED}", err=True)
    click.echo("\n".join(table(measures)))
    return 0


if __name__ == "__main__":
    run_script(main)
