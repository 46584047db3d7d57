"""`galbb solve`."""

import sys
from typing import Any

import click

from galbb.cli.flags import Grouped, solve_flags
from galbb.job import require_files, save_report, solve_file
from galbb.options import Options
from galbb.report.progress import progress_display
from galbb.report.record import to_json
from galbb.report.summary import terminal_summary
from galbb.report.terminal import emit, show, warn
from galbb.runtime.interrupts import Interrupts
from galbb.runtime.libraries import load_libraries


@click.command(cls=Grouped)
@click.argument("model", metavar="MODEL.nl")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object and nothing else.")
@click.option("--stats", is_flag=True, help="Add calls, time and prunes per technique.")
@click.option("--quiet", "-q", is_flag=True, help="Show no progress.")
@solve_flags
@click.pass_obj
def solve(
    interrupts: Interrupts, model: str, as_json: bool, stats: bool, quiet: bool, **options: Any
) -> int:
    """Solve a model to proven global optimality.

    The exit status is 0 for optimal, infeasible and unbounded, 1 for a limit, and 2 for bad input
    or a file that cannot be written.
    """
    if stats:
        load_libraries()  # or that would pass for a technique's time
    silent = quiet or sys.stderr is None or (as_json and not sys.stderr.isatty())
    with progress_display(None if silent else sys.stderr) as on_progress:
        outcome = solve_file(model, Options(**options), on_progress, warn, interrupts)
    try:
        if as_json:
            emit(to_json(outcome.result, stats))
        else:
            show(terminal_summary(outcome, stats))
    finally:
        save_report(outcome)
    require_files(outcome.result)
    return 1 if outcome.result.status == "limit" else 0
