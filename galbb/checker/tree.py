"""The tree of boxes: each record takes up one open box, and closes or splits it."""

import re
import sys
from collections.abc import Callable
from typing import Any, NamedTuple

from galbb.checker.arithmetic import EMPTY, INF, ONE, Interval, hull, is_within
from galbb.checker.budget import budget
from galbb.checker.curves import curve
from galbb.checker.growth import growth
from galbb.checker.implied import implied_rows
from galbb.checker.lemmas import Lemma
from galbb.checker.linear import linear
from galbb.checker.parsing import Refused, index, items, number, require, shown, tagged
from galbb.checker.polynomial import semidefinite, vertices
from galbb.checker.propagation import backward, forward, natural
from galbb.checker.state import State
from galbb.checker.taylor import lagrangian, monotone, newton

MAX_DEPTH = 40_000
MAX_NESTING = 8
REPORT_STEPS = 100
NAME = re.compile(rf"[1-9a-f][0-9a-f]{{0,{MAX_DEPTH // 4}}}")
# Each rule with the number of its hints.
RULES: dict[str, Any] = {
    "forward": (forward, 1),
    "backward": (backward, 1),
    "natural": (natural, 0),
    "curve": (curve, 2),
    "linear": (linear, 5),
    "lagrangian": (lagrangian, 3),
    "newton": (newton, 2),
    "growth": (growth, 4),
    "vertices": (vertices, 4),
    "semidefinite": (semidefinite, 6),
    "monotone": (monotone, 0),
    "cases": None,
}


class Heritage(NamedTuple):
    region: list[Interval]
    ranges: list[Interval]  # of the variables and the objective


class Effort:
    """Counts what has been checked. Of every `count` steps, this process judges that at `rank`."""

    def __init__(self, report: Callable[[int, int], None], rank: int = 0, count: int = 1) -> None:
        self.report, self.rank, self.count, self.boxes, self.steps = report, rank, count, 0, 0

    def takes_next(self) -> bool:
        self.steps += 1
        if not self.steps % REPORT_STEPS:
            self.report(self.boxes, self.steps)
        return self.steps % self.count == self.rank


class Tree:
    """`open` holds what each box without a record starts from; None if it is closed."""

    def __init__(self, root: State, implied: list[Any], effort: Effort) -> None:
        self.root, self.effort, self.implied = root, effort, [index(k, root.size) for k in implied]
        root.run = lambda case, steps: run(case, steps, 1, None)
        self.inherited = [*range(root.problem.dag.n), root.problem.objective]
        self.open: dict[int, Heritage | None] = {}
        self.is_begun = False

    def take(self, record: Any) -> None:
        if record == "forget":
            self.root.lemmas.clear()
        elif type(record) is dict and "first" in record:
            require(not self.is_begun, "the first steps come after a box")
            run(self.root, record["first"], 1, self.effort)
        elif type(record) is dict:
            self.root.lemmas.append(Lemma(self.root, record))
        else:
            self._begin()
            self._take_box(record)

    def _begin(self) -> None:
        if not self.is_begun:
            root = self.root
            if self.implied and not root.is_closed:
                root.impose(implied_rows(root.problem, root.ranges.__getitem__, self.implied))
            self.is_begun, self.open[1] = True, self._heritage(root)

    def _take_box(self, record: Any) -> None:
        require(len(items(record)) in (2, 4), "a box's record is a list of 2 or 4")
        is_name = type(record[0]) is str and NAME.fullmatch(record[0])
        require(is_name, f"{shown(record[0])} names no box within depth {MAX_DEPTH:,}")
        name = int(record[0], 16)
        try:
            require(name in self.open, "it is not open: its parent is missing, or it came before")
            heritage, state = self.open.pop(name), self.root if name == 1 else self.root.fork()
            state.is_closed = heritage is None
            if heritage:
                state.region = heritage.region
                for k, x in zip(self.inherited, heritage.ranges, strict=True):
                    state.ranges[k] = x
            run(state, record[1], 0, self.effort)
            if len(record) == 2 and not state.is_closed:
                raise Refused(self._shortfall(state.ranges[self.inherited[-1]]))
            for side, half in enumerate(halves(state, *record[2:]) if record[2:] else ()):
                self.open[2 * name + side] = self._heritage(half)
        except Refused as refusal:
            raise Refused(f"box {record[0][:40]}: {refusal}") from None
        self.effort.boxes += 1

    def finish(self) -> None:
        self._begin()
        for name, heritage in self.open.items():
            if heritage is not None:
                why = self._shortfall(heritage.ranges[-1])
                raise Refused(f"box {f'{name:x}':.40} has no record, and {why}")

    def _shortfall(self, objective: Interval) -> str:
        if self.root.bound == INF:
            return "it is not shown to be infeasible"
        return (
            f"its working objective is only shown to be at least {approximately(objective[0])}, "
            f"where the claim needs {approximately(self.root.bound)}"
        )

    def _heritage(self, state: State) -> Heritage | None:
        ranges = [state.ranges[k] for k in self.inherited]
        return None if state.is_closed else Heritage(state.region, ranges)


def halves(state: State, variable: Any, cut: Any) -> list[State]:
    j, cut, both = index(variable, state.problem.dag.n), number(cut), [state.fork(), state.fork()]
    is_whole = j in state.problem.integers
    both[0].confine(j, (-INF, cut // 1 * ONE if is_whole else cut))
    both[1].confine(j, (cut // 1 + ONE if is_whole else cut, INF))
    return both


def run(state: State, steps: Any, nesting: int, effort: Effort | None) -> None:
    for at, step in enumerate(items(steps)):
        if state.is_closed:
            return
        name = "unreadable"
        try:
            is_mine = effort is None or effort.takes_next()
            name, hints = tagged(step, RULES, "rule")
            if name == "cases":
                _cases(state, items(hints, 4), nesting + 1, effort)
            else:
                # Its facts hold for one best point only, which a hull of cases would lose.
                require(name != "monotone" or not nesting, "it may not be used within a case")
                apply(state, name, hints, is_mine)
        except Refused as refusal:
            raise Refused(f"step {at + 1} ({name}): {refusal}") from None


def _cases(state: State, hints: list[Any], nesting: int, effort: Effort | None) -> None:
    require(nesting <= MAX_NESTING, f"cases are nested over {MAX_NESTING} deep")
    both = halves(state, hints[0], hints[1])
    for half, steps in zip(both, hints[2:], strict=True):
        run(half, steps, nesting, effort)
    alive = [half.ranges for half in both if not half.is_closed]
    if len(alive) == 2:
        budget.spend(state.size / 20)
        for k, (old, left, right) in enumerate(zip(state.ranges, *alive, strict=True)):
            if left is not old and right is not old:
                state.narrow(k, hull(left, right))
    state.ranges = alive[0] if len(alive) == 1 else state.ranges
    state.is_closed |= not alive


def apply(state: State, rule: str, hints: list[Any], is_mine: bool = True) -> None:
    """What a step changes follows from its claims alone, so another process may judge them."""
    derive, count = RULES[rule]
    claims = items(items(hints, count + 1)[-1])
    judge = None if claims else derive(state, *hints[:-1])
    for claim in claims:
        k, x = state.claim(claim)
        if state.is_closed or is_within(state.ranges[k], x):
            continue
        if is_mine and not (judge := judge or derive(state, *hints[:-1]))(k, x):
            text = "has no value" if x is EMPTY else f"{claim[1]} {claim[2]!r}"
            raise Refused(f"it does not follow that node {k} {text}")
        if rule == "monotone":
            state.confine(index(k, state.problem.dag.n), x)
        else:
            state.narrow(k, x)


def approximately(t: Any) -> float:
    return float(t) if abs(t) <= sys.float_info.max else INF if t > 0 else -INF
