"""`galbb inspect`."""

import click

from galbb.ampl.reader import read_nl
from galbb.cli.flags import option_flag
from galbb.report.terminal import MOST_ROWS, show, warn


@click.command()
@click.argument("model", metavar="MODEL.nl")
@click.option("--all", "in_full", is_flag=True, help="List every row and variable.")
@option_flag("objno")
def inspect(model: str, in_full: bool, objno: int) -> None:
    """Describe a model, and what will make its proof hard."""
    # Imported here so that `galbb --help` does not load the solver.
    from galbb.report.inspection import inspection
    from galbb.report.survey import survey

    file = read_nl(model, objno)
    for warning in file.warnings:
        warn(warning)
    show(inspection(file.problem, survey(file.problem)), None if in_full else MOST_ROWS)
