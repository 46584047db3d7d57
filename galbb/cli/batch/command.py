"""The command: find the models, run those that are left, judge them and sum up."""

from collections.abc import Callable, Generator, Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

import click

from galbb.cli.batch.checking import CHECKER, check_to_row, checks_due, merged
from galbb.cli.batch.display import Display
from galbb.cli.batch.processes import preload, run_isolated
from galbb.cli.batch.reference import Reference, judged, match, read_references, unmatched
from galbb.cli.batch.results import Results
from galbb.cli.batch.summary import summary, went_well
from galbb.cli.batch.task import Row, Task, make_tasks, solve_to_row, with_own_outputs
from galbb.cli.conventions import ABORTED, BAD_INPUT
from galbb.cli.flags import Grouped, solve_flags
from galbb.errors import OutputError
from galbb.options import Options
from galbb.report.document import counted, listed
from galbb.report.terminal import complain, show, warn
from galbb.runtime.interrupts import terminate_as_interrupt

FILE = click.Path(path_type=Path, readable=False)


@click.command(cls=Grouped)
@click.argument("paths", nargs=-1, required=True, metavar="PATH...")
@click.option(
    "--reference",
    "reference_files",
    type=FILE,
    multiple=True,
    metavar="CSV",
    help="Check the answers against known ones. May be given more than once.",
)
@click.option("--out", type=FILE, metavar="CSV", help="Write a row per model, and resume from it.")
@click.option("--restart", is_flag=True, help="Discard the rows that --out already holds.")
@click.option(
    "--jobs",
    type=click.IntRange(1),
    metavar="N",
    help="Models at a time; unless given 1, or one on each worker of a cluster.",
)
@click.option("--verify", is_flag=True, help="Check each certificate that --certificate wrote.")
@solve_flags
def batch(
    paths: tuple[str, ...],
    reference_files: tuple[Path, ...],
    out: Path | None,
    restart: bool,
    jobs: int | None,
    verify: bool,
    **values: Any,
) -> int:
    """Solve many models, each in a process of its own.

    A PATH is an .nl file, or a folder to search. Limits apply to each model. An option that names
    an output file, such as --report, here names a folder with a file per model.

    The exit status is 1 after a wrong claim, a refused certificate or a model that failed, and 2
    for bad usage or a file that cannot be written.
    """
    options = Options(**values)
    if verify and options.certificate is None:
        raise click.UsageError("--verify needs --certificate FOLDER")
    tasks = make_tasks(paths, options)
    known = [reference for file in reference_files for reference in read_references(file)]
    references = match(tasks, known)
    if reference_files and not references:
        raise click.UsageError("the reference names none of these models")
    if strays := ["/".join(reference.name) for reference in unmatched(tasks, known)]:
        warn(f"no model matches {counted(len(strays), 'reference name')}: {listed(strays, 5)}")
    if out and out.resolve() in map(Path.resolve, reference_files):
        raise OutputError(f"{out}: the results would overwrite the reference")
    return run_batch(tasks, references, Results(out, options, restart), jobs, verify)


def run_batch(
    tasks: Sequence[Task],
    references: Mapping[Path, Reference],
    results: Results,
    jobs: int | None,
    verify: bool = False,
) -> int:
    """Run the tasks that `results` lacks, print the summary, and return the exit status."""

    def checked(task: Task, row: Row) -> Row:
        return judged(row, references.get(task.path), task.options)

    rows = {t.path: checked(t, row) for t in tasks if (row := results.earlier(t))}
    left = [with_own_outputs(task) for task in tasks if task.path not in rows]
    results.begin(rows.values())
    if rows:
        complain(f"keeping {counted(len(rows), 'row')} of {results.path}; --restart solves anew")

    is_stopped = False
    try:
        with terminate_as_interrupt(), Display([t.name for t in tasks], len(rows)) as display:
            with closing(solve_all(left, jobs, display.refresh)) as finished:
                for task, row in finished:
                    rows[task.path] = results.add(task, checked(task, row))
                    display.add(task.name, rows[task.path])
        if verify:
            check_certificates(tasks, rows, results, jobs or 1)
    except KeyboardInterrupt:
        is_stopped = True
        advice = "the same command resumes" if results.path else "with --out, a run can resume"
        complain(f"stopped after {len(rows):,} of {counted(len(tasks), 'model')}; {advice}")

    done = [rows[task.path] for task in tasks if task.path in rows]
    show(summary(done, tasks[0].options.time_limit, bool(references)))
    if results.failure:
        results.rewrite()
    failures = [*filter(None, [*(row.unwritten for row in done), results.failure])]
    for failure in failures:
        complain(failure)
    if is_stopped:
        return ABORTED
    if failures:
        return BAD_INPUT
    return 0 if went_well(done) else 1


def solve_all(
    tasks: Sequence[Task], jobs: int | None, on_poll: Callable[[], None]
) -> Generator[tuple[Task, Row], None, None]:
    if tasks and (address := tasks[0].options.scheduler):
        from galbb.cli.batch.remote import run_on_cluster

        return run_on_cluster(address, tasks, jobs, on_poll)
    if tasks:
        preload()
    return run_isolated(solve_to_row, tasks, jobs or 1, on_poll)


def check_certificates(
    tasks: Sequence[Task], rows: dict[Path, Row], results: Results, jobs: int
) -> None:
    """Check the certificates that are not verified yet, and bring their rows up to date."""
    checks = checks_due(tasks, rows)
    preload(CHECKER)
    try:
        with (
            terminate_as_interrupt(),
            Display([check.name for check in checks], 0) as display,
            closing(run_isolated(check_to_row, checks, jobs, display.refresh)) as finished,
        ):
            for check, answer in finished:
                rows[check.path] = results.add(check, merged(check, answer))
                display.add_check(check.name, rows[check.path])
    finally:
        results.rewrite()  # a row that was added again replaces the first
