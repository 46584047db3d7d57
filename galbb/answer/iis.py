"""Explains an infeasible model by a few rows and bounds that contradict each other.

It is a deletion filter (Chinneck): members go, in blocks that halve, as long as the rest is still
proven infeasible. So the conflict is proven whenever the budget ends, and is only not yet minimal.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from galbb.contractors.fbbt import propagate
from galbb.domain.domain import Domain
from galbb.model.entropy import with_entropy_limits
from galbb.model.operators import OPERATORS
from galbb.model.problem import Problem
from galbb.options import Options
from galbb.result import Result, Tally
from galbb.runtime.limits import Stopped, SubLimits
from galbb.solver.attempts import Attempts
from galbb.solver.session import Session
from galbb.tape.system import System

ROW, LOWER, UPPER, OBJECTIVE = "row", "lower", "upper", "objective"
PARTIAL = 0
SWEEPS = 100
# The filter may do this much work, plus so many times that of the proof itself.
BASE_WORK, WORK_PER_PROOF = 1e8, 1
# A trial may take this many boxes, plus so many times those of the proof itself.
BASE_NODES, NODES_PER_PROOF = 10, 3
# The work of setting up a trial, for each node of the DAG: by propagation alone, and by a search.
PROPAGATION_WORK, SEARCH_WORK = 3e3, 1e5


class Member(NamedTuple):
    """The objective is one too, since it has to be defined."""

    kind: str
    at: int


def explain_infeasibility(result: Result, session: Session) -> None:
    """Gives the result its conflict."""
    problem, limits, started = session.presolved.searched, session.limits, result.seconds
    search = Filter(problem, session)
    with limits.guarding():
        search.run()
    result.conflict = [name(problem, member) for member in search.members]
    result.trace.conflict = [statement(problem, member) for member in search.members]
    result.trace.is_conflict_minimal = search.is_minimal
    result.trace.domain_causes = search.domain_causes
    result.seconds = limits.elapsed()
    dropped = len(all_members(problem)) - len(search.members)
    tally = Tally("conflict", search.trials, result.seconds - started, dropped, 0)
    result.trace.tallies.append(tally)


class Filter:
    def __init__(self, problem: Problem, session: Session) -> None:
        # How a term is given its limit at 0 depends on the bounds, so each part does that anew.
        self.literal = (problem.literal or problem).within(session.presolved.assumed_box)
        self.problem, self.session = problem, session
        self.members = all_members(problem)
        self.work_left = BASE_WORK + WORK_PER_PROOF * (session.tree.work() if session.tree else 0)
        self.trials = 0
        self.is_minimal = False  # without any one member, the rest has a feasible point
        self.domain_causes: list[str] = []

    def run(self) -> None:
        everything = self._part(self.members)
        if self._propagation_refutes(everything):
            self._reduce(self._propagation_refutes)
        self.domain_causes = self._domain_causes(self._propagation_refutes)
        self._reduce(self._search_refutes)
        self.domain_causes = self._domain_causes(self._search_refutes)

    def _reduce(self, refutes: Callable[[Problem], bool | None]) -> None:
        size = max(len(self.members) // 2, 1)
        while True:
            start, is_minimal = 0, True
            while start < len(self.members):
                rest = self.members[:start] + self.members[start + size :]
                verdict = refutes(self._part(rest))
                if verdict:
                    self.members = rest
                else:
                    start, is_minimal = start + size, is_minimal and verdict is False
            if size == 1:
                self.is_minimal = is_minimal
                return
            size = max(min(size, len(self.members)) // 2, 1)

    def _domain_causes(self, refutes: Callable[[Problem], bool | None]) -> list[str]:
        """The functions whose domain takes part: the conflict holds without their sides."""
        causes = []
        for member in self.members:
            if member.kind in (ROW, OBJECTIVE) and (operators := self._partial(member)):
                if member.kind == OBJECTIVE or refutes(self._part(self.members, member)):
                    causes.append(f"{' and '.join(operators)} in {name(self.problem, member)}")
        return causes

    def _partial(self, member: Member) -> list[str]:
        """The operators of a function that may be undefined within the conflict's bounds."""
        part = self._part([m for m in self.members if m == member or m.kind in (LOWER, UPPER)])
        tape, dag = System(part, 0.0).tape, part.dag
        box = list(map(sorted, zip(part.lower, part.upper, strict=True)))
        decorations = dict(zip(tape.nodes, tape.ranges(box)[1], strict=True))
        names = [
            OPERATORS[dag.op[k]].name
            for k, decoration in decorations.items()
            if decoration == PARTIAL and all(decorations[a] > PARTIAL for a in dag.args[k])
        ]
        return [{"/": "a quotient", "^": "a power"}.get(n, n) for n in dict.fromkeys(names)]

    def _part(self, members: list[Member], unbounded: Member | None = None) -> Problem:
        """The model with these members only. The row `unbounded` just has to be defined."""
        problem, kept, anything = self.literal, set(members), (-math.inf, math.inf)
        rows = [
            (problem.rows[i], *(anything if member == unbounded else sides))
            for i, sides in enumerate(zip(problem.row_lower, problem.row_upper, strict=True))
            if (member := Member(ROW, i)) in kept
        ]
        if Member(OBJECTIVE, 0) in kept:
            rows.append((problem.objective, *anything))

        def ends(kind: str, values: list[float], absent: float) -> list[float]:
            return [v if Member(kind, j) in kept else absent for j, v in enumerate(values)]

        part = Problem(
            dag=problem.dag,
            lower=ends(LOWER, problem.lower, -math.inf),
            upper=ends(UPPER, problem.upper, math.inf),
            objective=problem.dag.const(0.0),
            rows=[k for k, _, _ in rows],
            row_lower=[lo for _, lo, _ in rows],
            row_upper=[hi for _, _, hi in rows],
            integers=problem.integers,
            start=problem.start,
        )
        return with_entropy_limits(part)

    def _spend(self, work: float) -> None:
        self.session.limits.check()
        if self.work_left < 0:
            raise Stopped
        self.work_left -= work

    def _propagation_refutes(self, part: Problem) -> bool | None:
        """None for no verdict. The rows are widened, so that rounding is never the cause."""
        system = System(part, self.session.options.feas_tol * self._smallest_unit())
        self._spend(PROPAGATION_WORK * (system.tape.size + self.problem.m))
        self.trials += 1
        return not propagate(Domain(system), SWEEPS) or None

    def _search_refutes(self, part: Problem) -> bool | None:
        self._spend(SEARCH_WORK * len(part.dag.reachable(part.rows)))
        self.trials += 1
        whole = self.session
        nodes = BASE_NODES + NODES_PER_PROOF * whole.nodes
        options = Options(feas_tol=whole.options.feas_tol, node_limit=nodes)
        attempts = Attempts(part, options, SubLimits(whole.limits))
        attempts.faults = whole.presolved.faults
        session = attempts.search()
        whole.presolved.faults = attempts.faults
        self.work_left -= session.tree.work() if session.tree else 0
        return session.is_infeasible or (False if session.incumbent.witness else None)

    def _smallest_unit(self) -> float:
        return 2.0 ** min([0, *self.session.presolved.scaling.rows])


def all_members(problem: Problem) -> list[Member]:
    """Those that come first are the first to go."""
    members = [Member(OBJECTIVE, 0), *[Member(ROW, i) for i in range(problem.m)]]
    for j, (lo, hi) in enumerate(zip(problem.lower, problem.upper, strict=True)):
        members += [Member(LOWER, j)] * (lo > -math.inf) + [Member(UPPER, j)] * (hi < math.inf)
    return members


def name(problem: Problem, member: Member) -> str:
    """A bound is named by AMPL's suffix for it."""
    if member.kind in (LOWER, UPPER):
        return problem.variable_name(member.at) + (".lb" if member.kind == LOWER else ".ub")
    return problem.row_name(member.at) if member.kind == ROW else OBJECTIVE


def statement(problem: Problem, member: Member) -> tuple[str, str, float, float]:
    """What a member is, its name, and the two sides that it sets."""
    kind, at = member
    if kind == ROW:
        return kind, problem.row_name(at), problem.row_lower[at], problem.row_upper[at]
    if kind == OBJECTIVE:
        return kind, "", -math.inf, math.inf
    sides = (problem.lower[at], math.inf) if kind == LOWER else (-math.inf, problem.upper[at])
    return "bound", problem.variable_name(at), *sides
