"""One model of the soak: its searches, what they must keep, and which steps took part."""

import math
import random
import tempfile
import time
import traceback
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from typing import Any
from unittest.mock import patch

from galbb.model.problem import Problem
from galbb.options import Options
from galbb.result import Result, Tally
from galbb.run import run
from galbb.runtime.limits import Limits, Stopped
from galbb.search.tree import Tree
from galbb.solver.session import Session
from galbb.steps import Valid
from scripts import soak
from scripts.medium import caps
from scripts.medium.cases import Case
from scripts.medium.families import FAMILIES
from scripts.sampling import feasible_samples, true_objective
from scripts.sets import FAULT
from scripts.watch import watched_run

# A search mostly ends at its family's limit of boxes. This one is for the few slow roots.
SECONDS = 3.0
# The objective is held this far above the best known value, relative to that.
ROOM = 1e-6
# With these off, a search has no point until it has come down to one box.
POINT_SEARCHES = ("local search", "neighbourhood search")
Point = tuple[Sequence[float], float]  # with its objective


@dataclass
class Outcome:
    case: Case
    failure: str | None = None
    status: str = "FAILED"
    seconds: float = 0.0
    sides: set[tuple[str, bool]] = field(default_factory=set)  # of the caps
    asked: set[str] = field(default_factory=set)  # the steps that a search was about to take
    tallies: list[Tally] = field(default_factory=list)
    # What the searches did, which repeats exactly. None if the clock ended one.
    course: list[tuple] | None = field(default_factory=list)

    def note(self, tallies: list[Tally], reason: str | None, *figures: Any) -> None:
        self.tallies += tallies
        gains = [(t.technique, t.reductions, t.prunes) for t in tallies if t.reductions + t.prunes]
        if self.course is not None:
            self.course = None if reason == "time" else [*self.course, (*figures, *gains)]


@contextmanager
def without(steps: Sequence[str], asked: set[str]) -> Iterator[None]:
    """Every step passes one filter, which is made to refuse these, and to note the others."""
    allows = Valid.allows

    def filtered(needs: Valid, step: str) -> bool:
        if step in steps or not allows(needs, step):
            return False
        asked.add(step)
        return True

    with patch.object(Valid, "allows", filtered):
        yield


def check(case: Case, left_out: Sequence[str] = (), seconds: float | None = SECONDS) -> Outcome:
    outcome, started = Outcome(case), time.process_time()
    try:
        low = caps.lowered(case.low, str(case))
        with caps.watching(low) as outcome.sides, without(left_out, outcome.asked):
            problem, planted = case.model()
            options = Options(node_limit=FAMILIES[case.family].nodes, time_limit=seconds)
            Trial(problem, planted, options, outcome).run()
    except Exception as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        outcome.status = "FAILED"
        outcome.failure = f"{brief(repr(error))} in {place.name}, line {place.lineno}"
    outcome.seconds = time.process_time() - started
    return outcome


def brief(text: str) -> str:
    return text if len(text) < 200 else f"{text[:110]} ... {text[-80:]}"


class Trial:
    """Each method raises AssertionError if the solver errs. All families minimize."""

    def __init__(
        self, problem: Problem, planted: list[float], options: Options, outcome: Outcome
    ) -> None:
        self.problem, self.options, self.outcome = problem, options, outcome
        self.rng = random.Random(str(outcome.case))
        samples = feasible_samples(problem, planted, outcome.case.seed)[:2]
        self.known: list[Point] = []  # the best first
        assert self.learn(planted), "the planted point is not feasible"
        for x, _ in samples:
            self.learn(x)

    def learn(self, x: Sequence[float]) -> bool:
        if (value := true_objective(self.problem, x)) is not None:
            self.known = sorted([*self.known, (x, value)], key=lambda point: point[1])
        return value is not None

    def run(self) -> None:
        results = [self.as_a_user()]
        self.outcome.status = results[0].status
        if results[0].status != "unbounded":
            results.append(self.held())
        if self.problem.integers and results[0].stop_reason == "nodes":
            results += self.resumed()
        for result in results:
            soak.check_bound(self.problem, result, self.known)
        self.watched()

    def solve(self, problem: Problem, options: Options) -> Result:
        result = run(problem, options, Limits(options))
        assert not (faults := [w for w in result.warnings if FAULT in w]), faults[0]
        figures = result.status, result.nodes, result.bound, result.objective
        figures += tuple(progress.bound for progress in result.trace.history[:1])
        self.outcome.note(result.trace.tallies, result.stop_reason, *figures)
        return result

    def as_a_user(self) -> Result:
        """Every fourth model is in bad units."""
        problem, unit = self.problem, 1.0
        if self.rng.random() < 0.25:
            problem, unit = soak.in_other_units(problem, self.rng.getrandbits(32))
        result = self.solve(problem, self.options)
        if result.x is not None:
            soak.check_point(problem, self.options, result)
        if result.x is not None and problem is self.problem and result.status != "unbounded":
            self.learn(result.x)
        if problem.integers and result.status != "limit":
            soak.check_by_enumeration(problem, result)
        return replace(result, bound=result.bound and unit * result.bound)

    def held(self) -> Result:
        """Only points as good as the best known one are feasible, and no local solve finds one.

        So a step that cuts off that point leaves a model that is called infeasible.
        """
        problem, (_, best) = self.problem, self.known[0]
        held = replace(
            problem,
            dag=problem.dag.copy(),
            rows=[*problem.rows, problem.objective],
            row_lower=[*problem.row_lower, -math.inf],
            row_upper=[*problem.row_upper, best + ROOM * (1 + abs(best))],
            literal=None,
        )
        with without(POINT_SEARCHES, set()):
            return self.solve(held, self.options)

    def resumed(self) -> list[Result]:
        """A resumed search has to find its implications and cuts again."""
        with tempfile.TemporaryDirectory() as folder:
            file = f"{folder}/checkpoint"
            first = self.solve(self.problem, replace(self.options, node_limit=2, checkpoint=file))
            if first.stop_reason != "nodes":
                return [first]
            return [self.solve(self.problem, replace(self.options, node_limit=3, resume=file))]

    def watched(self) -> None:
        """Each step has to keep the best point, or else all known ones."""
        points = self.known[: self.rng.choice([1, 1, len(self.known)])]
        cutoff = points[-1][1] + ROOM * (1 + abs(points[-1][1]))
        sessions = []

        def keep(session: Session, _: Tree) -> None:
            sessions.append(session)

        with suppress(Stopped):
            watched_run(self.problem, self.options, [x for x, _ in points], cutoff, keep)
        for session in sessions:
            self.outcome.note(session.tallies(), session.limits.reason, session.bound)
        if not sessions:
            self.outcome.course = None
