"""Measures certificates: how many verify, their size, and the time to write and to check them.

Each model is solved plainly. If that proves it within the given CPU time, it is solved again with
a certificate, which is then checked. Every run is a process of its own.

The exit status is 1 if a certificate is refused, or a run with one fails or makes a wrong claim.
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
from galbb.cli.batch.reference import judged
from galbb.cli.batch.task import PROOFS, VERIFIED, Row, Task, solve_to_row
from galbb.options import Options
from scripts import check_sets
from scripts.sets import EXACT, SETS, Model, available_sets, chosen_models, run_script


class Measure(NamedTuple):
    model: Model
    plain: Row
    certified: Row

    @property
    def failure(self) -> str | None:
        row = self.certified
        if cause := check_sets.failure(row, self.model.set):
            return cause
        if row.status != self.plain.status:
            return f"with a certificate, the run ends as {row.stop_reason or row.status}"
        return None if row.certificate == VERIFIED else row.certificate

    @property
    def is_fault(self) -> bool:
        """A run that only stays open with a certificate has none."""
        return self.certified.is_refused or bool(check_sets.failure(self.certified, self.model.set))


def timed(task: Task) -> Row:
    started = time.process_time()
    if isinstance(task, Check):
        return replace(check_to_row(task), check_seconds=time.process_time() - started)
    return replace(solve_to_row(task), seconds=time.process_time() - started)


def measure(models: list[Model], within: float, time_limit: float, jobs: int) -> list[Measure]:
    def rows_of(tasks: list[Task]) -> dict[Path, Row]:
        with closing(run_isolated(timed, tasks, jobs)) as finished:
            return {task.path: row for task, row in finished}

    # The limit is on the clock, so it leaves room for a busy machine.
    plain = rows_of([Task(m.name, m.path, Options(time_limit=1.2 * within)) for m in models])
    models = [m for m in models if (r := plain[m.path]).status in PROOFS and r.seconds <= within]
    with tempfile.TemporaryDirectory() as folder:
        tasks = [
            Task(m.name, m.path, Options(certificate=f"{folder}/{at}", time_limit=time_limit))
            for at, m in enumerate(models)
        ]
        rows = rows_of(tasks)
        checks = [
            Check(task.name, task.path, replace(task.options, time_limit=None), rows[task.path])
            for task in tasks
            if rows[task.path].status in PROOFS
        ]
        answers = rows_of([*checks])
    rows |= {check.path: merged(check, answers[check.path]) for check in checks}
    return [Measure(m, plain[m.path], judged(rows[m.path], m.reference, Options())) for m in models]


def table(measures: list[Measure]) -> Iterator[str]:
    yield "| set | proven | verified | size, kB | solve / plain | check, s | check / solve |"
    yield "|---|--:|--:|--:|--:|--:|--:|"
    for group in [*dict.fromkeys(m.model.set for m in measures), "all"]:
        proven = [m for m in measures if group in (m.model.set, "all")]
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
    slow = sum(m.certified.seconds > 5 * m.plain.seconds for m in measures)
    long = [m.model.name for m in good if m.certified.check_seconds > 10 * m.certified.seconds]
    yield f"Over 5 times the plain solve: {slow}. A check over 10 times its solve: {long}."
    for m in sorted([m for m in measures if m.failure], key=lambda m: m.is_fault):
        yield f"- {'FAILED ' * m.is_fault}{m.model.label}: {m.failure}"


def short(value: float) -> str:
    return f"{value:,.0f}" if value >= 10 else f"{value:.2g}"


@click.command(help=__doc__)
@click.argument("sets", nargs=-1, type=click.Choice([*SETS, *EXACT]))
@click.option("--only", multiple=True, metavar="PATTERN", help="Only names such as 'ex2_*'.")
@click.option("--within", default=1.0, show_default=True, help="Seconds for the plain run.")
@click.option("--time-limit", default=10.0, show_default=True, help="Seconds with a certificate.")
@click.option("--jobs", type=click.IntRange(1), default=1, metavar="N", help="Runs at a time.")
def main(
    sets: tuple[str, ...], only: tuple[str, ...], within: float, time_limit: float, jobs: int
) -> int:
    preload(ENGINE + CHECKER)
    models = chosen_models(sets or (*EXACT, *available_sets()), only)
    measures = measure(models, within, time_limit, jobs)
    click.echo("\n".join(table(measures)))
    return int(any(m.is_fault for m in measures))


if __name__ == "__main__":
    run_script(main)
