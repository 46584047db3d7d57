"""Rewrites models in other units, and checks that their answers stay.

    python -m scripts.metamorphic [SET...] [--rounds N] [--jobs N]

Each model that is proven within a second is rewritten: its variables are permuted, and some of
these are drawn at random: shifts of the variables, and scales up to 1e9 either way for the
variables, the rows and the objective. In half of the rewrites, coefficients are multiplied out and
rounded, as a modeling system would write them.
"""

import math
import random
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import click

from galbb.ampl.reader import read_nl
from galbb.model import exact
from galbb.model.dag import SUM, Dag
from galbb.model.problem import Problem
from galbb.options import Options
from galbb.result import Result
from galbb.run import run
from galbb.runtime.limits import Limits
from galbb.symbolic.curvature import summands
from galbb.symbolic.simplify import simplify
from scripts.sets import LIBRARIES, SETS, models_of, run_script

PLAIN_SECONDS, REWRITTEN_SECONDS = 1.0, 10.0
CHANGES = ("variables", "shifts", "rows", "objective")
# Shifts are whole numbers up to this, in the units of the model as it was.
MAX_SHIFT = 100


class Rewrite(NamedTuple):
    problem: Problem
    objective_scale: float
    label: str


def rewrite(problem: Problem, seed: int | str) -> Rewrite:
    rng = random.Random(seed)
    changes = rng.sample(CHANGES, rng.choice([1, 1, 2, 4]))
    digits, is_rounded = rng.choice([3, 6, 9]), rng.random() < 0.5

    def scale(change: str) -> float:
        exponent = rng.choice([digits, -digits, rng.uniform(-digits, digits)])
        return 10.0**exponent if change in changes else 1.0

    n, old = problem.n, problem.dag
    dag, places = Dag(n), rng.sample(range(n), n)
    lower, upper, start, copies = [0.0] * n, [0.0] * n, {}, {}
    for j, at in enumerate(places):
        # The old variable is factor * (the new one - origin).
        factor = scale("variables")
        origin = rng.randint(-MAX_SHIFT, MAX_SHIFT) / factor if "shifts" in changes else 0.0
        copies[j] = dag.sum([dag.sum([at], [1.0], -origin)], [factor])
        lower[at], upper[at] = (
            end / factor + origin for end in (problem.lower[j], problem.upper[j])
        )
        start[at] = problem.start.get(j, 0.0) / factor + origin
    for k in old.reachable([problem.objective, *problem.rows]):
        if k >= n:
            copies[k] = dag.node(old.op[k], tuple(copies[a] for a in old.args[k]), old.data[k])
    objective_scale, row_scales = scale("objective"), [scale("rows") for _ in problem.rows]
    rewritten = Problem(
        dag=dag,
        lower=lower,
        upper=upper,
        objective=dag.sum([copies[problem.objective]], [objective_scale]),
        rows=[dag.sum([copies[k]], [c]) for k, c in zip(problem.rows, row_scales, strict=True)],
        row_lower=[c * side for c, side in zip(row_scales, problem.row_lower, strict=True)],
        row_upper=[c * side for c, side in zip(row_scales, problem.row_upper, strict=True)],
        maximize=problem.maximize,
        start={at: value for at, value in start.items() if value},
    )
    label = f"{'+'.join(sorted(changes))} to 1e{digits}" + ", rounded" * is_rounded
    if is_rounded:
        # Products are multiplied out too, unless that would tear shifted factors apart.
        rewritten = with_flat_sums(rewritten if "shifts" in changes else simplify(rewritten))
    return Rewrite(rewritten, objective_scale, label)


def with_flat_sums(problem: Problem) -> Problem:
    old, dag = problem.dag, Dag(problem.n)
    copies = dict(enumerate(range(problem.n)))
    for k in old.reachable([problem.objective, *problem.rows]):
        args = tuple(copies[a] for a in old.args[k])
        if old.op[k] is SUM:
            terms, offset = summands(dag, dag.node(SUM, args, old.data[k]))
            weights = list(map(exact.nearest, terms.values()))
            copies[k] = dag.sum(list(terms), weights, exact.nearest(offset))
        elif k >= problem.n:
            copies[k] = dag.node(old.op[k], args, old.data[k])
    rows = [copies[k] for k in problem.rows]
    return replace(problem, dag=dag, objective=copies[problem.objective], rows=rows)


def contradiction(plain: Result, other: Result, scale: float, maximize: bool) -> str | None:
    """How the result of a rewrite contradicts the proven one of the model, if it does."""
    if other.status not in (plain.status, "limit"):
        return f"{other.status}, not {plain.status}"
    if plain.status != "optimal":
        return "a point" if plain.status == "infeasible" and other.feasibility == "exact" else None
    sign, best = -1 if maximize else 1, plain.objective
    slack = 2 * max(plain.abs_gap, 1e-4 * abs(best))
    if other.bound is not None and sign * (other.bound / scale - best) > slack:
        return f"the bound {other.bound / scale:.10g} cuts off {best:.10g}"
    if other.status == "optimal" and abs(other.objective / scale - best) > slack:
        return f"the optimum {other.objective / scale:.10g}, not {best:.10g}"
    return None


def solve(problem: Problem, **settings: float) -> Result:
    options = Options(**settings)
    limits = Limits(options)
    problem.dag.poll = limits.check
    return run(problem, options, limits)


def trials(path: Path, seeds: range, seconds: float) -> list[tuple[str, str]]:
    """The verdict on each rewrite of one model, with a line about it."""
    problem = read_nl(path).problem
    plain = solve(problem, time_limit=PLAIN_SECONDS)
    problem.dag.poll, outcomes = None, []
    for seed in seeds if plain.status != "limit" else ():
        rewritten, scale, label = rewrite(problem, f"{path.stem} {seed}")
        result = solve(rewritten, time_limit=seconds)
        fault = contradiction(plain, result, scale, problem.maximize)
        verdict = "WRONG" if fault else "lost" if result.status == "limit" else "proven"
        if verdict == "lost":
            ends = [
                (math.nan if v is None else v / scale) for v in (result.objective, result.bound)
            ]
            fault = f"{result.stop_reason} at {ends[0]:.7g} / {ends[1]:.7g}, for {plain.objective}"
        outcomes.append((verdict, f"{verdict}: {path.stem}, seed {seed} ({label}): {fault}"))
    return outcomes


@click.command(help=__doc__.splitlines()[0])
@click.argument("sets", nargs=-1, type=click.Choice(SETS))
@click.option("--first", default=0, help="The first seed.")
@click.option("--rounds", default=4, help="Rewrites of each model.")
@click.option("--seconds", default=REWRITTEN_SECONDS, help="The time limit of a rewrite.")
@click.option("--jobs", default=1, help="Models at a time.")
def main(sets: tuple[str, ...], first: int, rounds: int, seconds: float, jobs: int) -> int:
    tally: Counter[str] = Counter()
    seeds = range(first, first + rounds)
    with ProcessPoolExecutor(jobs) as pool:
        models = models_of(sets or ("small", *LIBRARIES))
        for done in [pool.submit(trials, model.path, seeds, seconds) for model in models]:
            for verdict, line in done.result():
                tally[verdict] += 1
                if verdict != "proven":
                    print(line, flush=True)
    share = tally["proven"] / max(tally.total(), 1)
    print(f"{tally.total()} rewrites: {share:.2%} proven, {tally['WRONG']} wrong", file=sys.stderr)
    return bool(tally["WRONG"])


if __name__ == "__main__":
    run_script(main)
