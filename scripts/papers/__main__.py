"""`make papers`: writes papers.md and packings.png."""

import os
import platform
import sys
from pathlib import Path

import click

from galbb.runtime.output import atomic_write, check_writable
from scripts.fetch import ROOT
from scripts.papers import tables
from scripts.papers.inference import worked_example
from scripts.papers.picture import draw
from scripts.sets import run_script

TEMPLATE = Path(__file__).with_name("page.md")


def inference() -> str:
    sources, parent, children = worked_example()
    return (
        f"IIR picks x{sources[0] + 1}, then x{sources[1] + 1}, and the uncertainty of {parent:g}"
        f" falls to {', '.join(f'{child:g}' for child in children)}"
    )


@click.command()
@click.option(
    "--out", type=click.Path(path_type=Path), default=ROOT / "docs", help="The page's folder."
)
@click.option(
    "--time-limit",
    type=click.FloatRange(0, min_open=True),
    default=10.0,
    help="Seconds for each run that may stay open.",
)
def main(out: Path, time_limit: float) -> int:
    """Solve the papers' problems by their own methods, and write our figures beside theirs."""
    check_writable(out / "papers.md")
    makers = {
        "medium": lambda: tables.medium(time_limit),  # first, as its models may be missing
        "unchanged": tables.unchanged,
        "unreduced": tables.unreduced,
        "shrinking": lambda: tables.gaps(False),
        "fixed": lambda: tables.gaps(True),
        "pieces": tables.pieces,
        "simple": tables.simple,
        "finite": lambda: tables.finite(False),
        "tight": lambda: tables.finite(True),
        "first_penalty": tables.first_penalty,
        "shifts": tables.shifts,
        "alkylation": tables.alkylation,
        "applications": tables.applications,
        "inference": inference,
    }
    parts = {"seconds": f"{time_limit:g}", "machine": f"{os.cpu_count()}-core {platform.machine()}"}
    for name, make in makers.items():
        print(f"table: {name}", file=sys.stderr)
        parts[name] = make()
    print("table: packings", file=sys.stderr)
    parts["packings"], packings = tables.packings(time_limit)
    draw(packings, out / "packings.png")
    with atomic_write(out / "papers.md") as file:
        file.write(TEMPLATE.read_text(encoding="utf-8").format(**parts))
    return 0


if __name__ == "__main__":
    run_script(main)
