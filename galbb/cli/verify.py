"""`galbb verify`."""

import sys
import time

import click

from galbb.report.progress import progress_display
from galbb.report.terminal import show
from galbb.runtime.interrupts import terminate_as_interrupt


@click.command()
@click.argument("model", metavar="MODEL.nl")
@click.argument("certificate")
@click.option(
    "--workers", type=click.IntRange(1, 256), default=1, metavar="N", help="Check with N processes."
)
@click.option("--quiet", "-q", is_flag=True, help="Show no progress.")
def verify(model: str, certificate: str, workers: int, quiet: bool) -> int:
    """Check a certificate, without the solver.

    The exit status is 0 if it proves its claim, 1 if it does not, and 2 for bad input.
    """
    # Imported here so that `galbb --help` does not load the checker.
    from galbb.checker.parsing import Refused
    from galbb.cli.verify_shares import verify_in_parallel
    from galbb.report.verification import refusal, verification

    started = time.monotonic()
    try:
        with terminate_as_interrupt(), progress_display(None if quiet else sys.stderr) as display:

            def on_progress(boxes: int, steps: int, share: float) -> None:
                if display and display.is_due(seconds := time.monotonic() - started):
                    read = f"  read {share:.0%}" if share else ""
                    display.show(f"{seconds:6.1f} s  boxes {boxes:,}  steps {steps:,}{read}")

            proven = verify_in_parallel(model, certificate, on_progress, workers)
    except Refused as error:
        show(refusal(certificate, str(error)))
        return 1
    show(verification(proven, time.monotonic() - started))
    return 0
