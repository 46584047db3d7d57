"""Solves random models, and checks every claim and every step against sampled points.

    python -m scripts.soak [--first SEED] [--count N]

Each model is solved under a node limit as a user would, every third one in bad units. A search
with no incumbent then tries to refute the enclosure or the claim of unboundedness. In another,
every step has to keep the sampled points and not just the optimum.

Two models in five have integers. Their samples take in every value of the integers, and where those
are few, each is also solved as a continuous model.
"""

import argparse
import faulthandler
import math
import random
import signal
import sys
import time
import traceback
from collections import Counter
from dataclasses import replace
from types import FrameType

from galbb.model.entropy import with_entropy_limits
from galbb.model.precise import precise_ranges
from galbb.model.problem import Problem
from galbb.model.reading import Reading
from galbb.model.scaling import Scaling
from galbb.options import Options
from galbb.presolve.presolved import presolve
from galbb.result import Result
from galbb.run import run
from galbb.runtime.limits import Limits
from galbb.search.tree import Tree
from galbb.solver.session import Session
from galbb.symbolic.simplify import simplify
from galbb.tape.tape import Tape
from scripts.random_models import RandomModel
from scripts.random_programs import RandomProgram
from scripts.sampling import assignments, feasible_samples, true_objective
from scripts.watch import restricted, watched_run

NODE_LIMIT, PROGRAM_NODE_LIMIT = 12, 60
MAX_SOLVED = 8  # values of the integers
REFUTING_NODES = 4
MAX_BITS = 30  # of the scales of a badly scaled model
WATCHED_POINTS = 6
SLOW_SECONDS = 3  # of CPU time, for one model
HANG_SECONDS = 120  # for a compiled loop that lets no signal through


def check_result(problem: Problem, options: Options, result: Result, points: list) -> None:
    """Raises AssertionError unless the result keeps its promises. `points` are the best first."""
    check_bound(problem, result, points)
    if result.x is None:
        assert result.status in ("infeasible", "limit") and result.objective is None
        assert result.feasibility is None and (result.status == "limit") != bool(result.conflict)
        return
    check_point(problem, options, result)
    sign = -1 if problem.maximize else 1
    if result.status == "optimal":
        gap = max(result.abs_gap, options.rel_gap * abs(result.objective))
        assert 0 <= sign * (result.objective - result.bound) <= gap, "the gap is open"
    bound, attained = result.enclosure[::sign]
    assert bound == result.bound and (attained is None or result.feasibility == "exact")
    if result.status == "unbounded":
        assert result.feasibility == "exact" and bound is None
        is_ray = sign * result.objective > -1e20
        assert not is_refuted(problem, -1e30 if is_ray else sign * attained), "there is a bound"
    elif attained is not None:
        assert not is_refuted(problem, sign * attained), "no exact point is as good as claimed"


def check_bound(problem: Problem, result: Result, points: list) -> None:
    sign = -1 if problem.maximize else 1
    bound = -math.inf if result.bound is None else sign * result.bound
    for x, value in points[:3]:
        if result.status == "infeasible" or value < bound:
            truth = true_objective(problem, x)
            is_rounded = truth is not None and true_objective(problem, x, slack=0.0) is None
            if is_rounded and result.status in ("infeasible", "limit") and is_declined(result):
                continue  # the answer says that only rounding is missing
            assert truth is None or result.status != "infeasible", f"{x} is feasible"
            if is_rounded:
                if result.feasibility == "exact":
                    continue  # the answer is about the exact model, which x misses by rounding
                # Presolve mends a row that is off by rounding, and that move can be a long one.
                presolved = presolve(problem)
                truth = true_objective(presolved.problem, restricted(presolved, x))
            assert truth is None or truth >= bound, f"the bound {bound} cuts off {truth} at {x}"


def is_declined(result: Result) -> bool:
    """Whether the result says that a point which is off by rounding does not count."""
    return any("so small a change matters" in w or "their rounding" in w for w in result.warnings)


def check_point(problem: Problem, options: Options, result: Result) -> None:
    assert all(map(float.__le__, problem.lower, result.x)), "x is below its bounds"
    assert all(map(float.__le__, result.x, problem.upper)), "x is above its bounds"
    assert all(result.x[j].is_integer() for j in problem.integers), "x is not whole"
    ranges = precise_ranges(problem.dag, [problem.objective, *problem.rows], result.x)
    if ranges is None:
        # Intervals of doubles can prove what is beyond this oracle, such as 1 / exp(1e9) < 1e-300.
        return
    (lo, hi), *rows = ranges
    is_stated = abs(result.objective - lo) <= 1e-10 * (1 + abs(lo))
    assert is_stated or is_value_as_read(problem, result), f"f(x) is {lo}"
    for (lo, hi), bottom, top, size in zip(
        rows, problem.row_lower, problem.row_upper, result.trace.row_sizes, strict=True
    ):
        assert max(lo - top, bottom - hi) <= max(options.feas_tol, 1e-15 * size), "x violates a row"


def is_value_as_read(problem: Problem, result: Result) -> bool:
    """Where the result says that it has read fractions, its objective is that of the model so read,
    at a point of which x is the rounding."""
    if not any("was read as the fraction" in warning for warning in result.warnings):
        return False
    reading = Reading(problem)
    read, y = reading.problem, reading.from_model(result.x)
    steps = [0.0 if j in read.integers else 2 * math.ulp(v) for j, v in enumerate(y)]
    tape = Tape(read.dag, [read.objective])
    box = [(v - step, v + step) for v, step in zip(y, steps, strict=True)]
    lo, hi = tape.ranges(box)[0][tape.position[read.objective]]
    return lo <= result.objective <= hi


def check_by_enumeration(problem: Problem, result: Result) -> None:
    """No continuous model that the integers leave has an exact point beyond the bound."""
    sign, options = -1 if problem.maximize else 1, Options(node_limit=REFUTING_NODES)
    bound = math.inf if result.status == "infeasible" else result.bound and sign * result.bound
    if bound is None or len(problem.integers) == problem.n:
        return
    for values in assignments(problem, MAX_SOLVED) or ():
        lower, upper = list(problem.lower), list(problem.upper)
        for j, value in zip(sorted(problem.integers), values, strict=True):
            lower[j] = upper[j] = float(value)
        fixed = replace(problem, lower=lower, upper=upper, integers=frozenset(), literal=None)
        attained = (run(fixed, options, Limits(options)).enclosure or [None] * 2)[sign > 0]
        assert attained is None or sign * attained >= bound, f"{values} gives {attained}"


def is_refuted(problem: Problem, level: float) -> bool:
    """Whether a short search of the exact rows shows that no objective is as low as `level`."""

    def sharpen(_: Session, tree: Tree) -> None:
        tree.sharpen(range(tree.domain.system.total))

    problem, cutoff = Reading(problem).problem, math.nextafter(level, math.inf)
    session = watched_run(problem, Options(node_limit=REFUTING_NODES), [], cutoff, sharpen).session
    return session.bound > level


def in_other_units(problem: Problem, seed: int) -> tuple[Problem, float]:
    """The same model exactly, badly scaled, and the unit of its objective."""
    rng = random.Random(seed)
    objective, *rows = [rng.randint(-MAX_BITS, MAX_BITS) for _ in range(problem.m + 1)]
    units = [2.0 ** rng.randint(-MAX_BITS, MAX_BITS) for _ in range(problem.n)]
    units = [1.0 if j in problem.integers else unit for j, unit in enumerate(units)]
    scaled = Scaling(units, [0.0] * problem.n, rows, objective).apply(problem)
    return simplify(scaled), 2.0**objective


def check(seed: int) -> str:
    """Raises if the solver errs on the model of this seed. Returns its status."""
    model = RandomProgram(seed) if seed % 5 == 4 else RandomModel(seed, seed % 5 == 3)
    problem = with_entropy_limits(model.problem)
    options = Options(node_limit=PROGRAM_NODE_LIMIT if seed % 5 == 4 else NODE_LIMIT)
    points = feasible_samples(problem, model.planted, seed)
    solved, unit = in_other_units(problem, seed) if seed % 3 == 0 else (problem, 1.0)
    result = run(solved, options, Limits(options))
    check_result(solved, options, result, [])
    check_bound(problem, replace(result, bound=result.bound and unit * result.bound), points)
    if solved.integers:
        check_by_enumeration(solved, result)
    if points:
        # Some runs have no cutoff, and in the others it lies just above a sampled value.
        kept = points[: [len(points), len(points), 1, 1 + len(points) // 8][seed % 4]]
        cutoff = kept[-1][1] + 1e-9 * (1 + abs(kept[-1][1])) if seed % 4 else math.inf
        watched = [x for x, _ in kept[:: 1 + len(kept) // WATCHED_POINTS]]
        watched_run(problem, replace(options, node_limit=NODE_LIMIT // 2), watched, cutoff)
    return result.status


def give_up(_: int, frame: FrameType | None) -> None:
    raise TimeoutError(f"too slow, in {frame and frame.f_code.co_name}")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=50_000, help="how many models")
    arguments = parser.parse_args()
    faulthandler.enable()
    signal.signal(signal.SIGVTALRM, give_up)
    tally: Counter[str] = Counter()
    for seed in range(arguments.first, arguments.first + arguments.count):
        faulthandler.dump_traceback_later(HANG_SECONDS, exit=True)
        signal.setitimer(signal.ITIMER_VIRTUAL, SLOW_SECONDS)
        try:
            tally[check(seed)] += 1
        except Exception as error:
            tally["FAILED"] += 1
            place = traceback.extract_tb(error.__traceback__)[-1]
            print(f"seed {seed}: {error!r} in {place.name}, line {place.lineno}", flush=True)
        if not tally.total() % 1000 or tally.total() == arguments.count:
            counts = ", ".join(f"{count} {name}" for name, count in sorted(tally.items()))
            print(f"up to seed {seed}: {counts}; {time.process_time():.0f} s of CPU", flush=True)
    signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    faulthandler.cancel_dump_traceback_later()
    return bool(tally["FAILED"])


if __name__ == "__main__":
    sys.exit(main())
