"""Solves models of 8 to 400 variables, and holds every claim and step against known points.

A CASE such as pooling:26:0 names one model, by its family, size and seed. With none, the soak runs
all families. If it starts at round 0, it also fails unless each step has fired and each cap on size
has been met from both sides.
"""

import faulthandler
from collections import Counter
from collections.abc import Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import click

from galbb.steps import STEPS
from scripts.medium import coverage
from scripts.medium.cases import Case, aimed_cases, drawn_cases
from scripts.medium.check import Outcome, check
from scripts.medium.families import FAMILIES
from scripts.sets import run_script


class Soak:
    def __init__(self, pool: ProcessPoolExecutor, is_verbose: bool) -> None:
        self.pool, self.is_verbose = pool, is_verbose
        self.outcomes: list[Outcome] = []

    def run(self, cases: Iterable[Case]) -> None:
        for outcome in self.pool.map(check, dict.fromkeys(cases)):
            self.outcomes.append(outcome)
            if outcome.failure or self.is_verbose:
                story = outcome.failure or f"{outcome.seconds:.2f} s"
                click.echo(f"{outcome.case}: {outcome.status}, {story}")

    def gaps(self) -> Iterator[str]:
        self.run(coverage.lowering_cases(self.outcomes))
        fired = coverage.tallied_steps(self.outcomes)
        others = [step for step in STEPS if step not in fired]
        changed = self.pool.map(partial(coverage.first_changed, outcomes=self.outcomes), others)
        fired |= zip(others, changed, strict=True)
        for step in STEPS:
            if not fired[step]:
                yield f"the step {step!r} has not fired"
            elif self.is_verbose:
                click.echo(f"{step}: fired in {fired[step]}")
        yield from coverage.one_sided_caps(self.outcomes)

    def summary(self) -> str:
        statuses = Counter(outcome.status for outcome in self.outcomes)
        counts = ", ".join(f"{count} {status}" for status, count in sorted(statuses.items()))
        return f"{counts}; {sum(outcome.seconds for outcome in self.outcomes):.0f} s of CPU"


def parsed(text: str) -> Case:
    try:
        case = Case.named(text)
    except ValueError:
        raise click.BadParameter(f"{text!r} is not FAMILY:SIZE:SEED") from None
    if case.family not in FAMILIES:
        raise click.BadParameter(f"{case.family!r} is none of {', '.join(FAMILIES)}")
    return case


@click.command(help=__doc__)
@click.argument("names", nargs=-1, metavar="[CASE]...")
@click.option("--first", default=0, metavar="ROUND", help="The first round.")
@click.option("--rounds", type=click.IntRange(1), default=1, help="Each draws all families anew.")
@click.option("--jobs", type=click.IntRange(1), default=1, metavar="N", help="Models at a time.")
@click.option("--verbose", is_flag=True, help="Print a line for each model and each step.")
def main(names: tuple[str, ...], first: int, rounds: int, jobs: int, verbose: bool) -> int:
    is_whole = not (names or first)
    drawn = (case for turn in range(first, first + rounds) for case in drawn_cases(turn))
    cases = [*(map(parsed, names) if names else drawn), *(aimed_cases() if is_whole else ())]
    with ProcessPoolExecutor(jobs, initializer=faulthandler.enable) as pool:
        soak = Soak(pool, verbose)
        soak.run(cases)
        gaps = list(soak.gaps()) if is_whole else []
    click.echo("\n".join([*gaps, soak.summary()]))
    return int(bool(gaps) or any(outcome.failure for outcome in soak.outcomes))


if __name__ == "__main__":
    run_script(main)
