"""The tree of boxes: each record takes up one open box, and closes or splits it."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

from galbb.checker.arithmetic import EMPTY, INF, Interval, hull, is_within
from galbb.checker.curves import curve
from galbb.checker.linear import linear
from galbb.checker.parsing import Refused, index, items, number, require, shown, tagged
from galbb.checker.propagation import backward, forward
from galbb.checker.state import State
from galbb.checker.taylor import lagrangian, monotone

MAX_DEPTH = 40_000
MAX_NESTING = 8
REPORT_STEPS = 100
NAME = re.compile(rf"[1-9a-f][0-9a-f]{{0,{MAX_DEPTH // 4}}}")
# Each rule with the number of its hints.
RULES: dict[str, Any] = {
    "forward": (forward, 1),
    "backward": (backward, 1),
    "curve": (curve, 2),
    "linear": (linear, 5),
    "lagrangian": (lagrangian, 3),
    "monotone": (monotone, 0),
    "cases": None,
}


class Heritage(NamedTuple):
    region: list[Interval]
    ranges: list[Interval]  # of the variables and the objective


class Tree:
    """`open` holds what each box without a record starts from; None if it is closed."""

    def __init__(self, root: State, report: Callable[[int, int], None]) -> None:
        self.root, self.report, self.boxes, self.steps = root, report, 0, 0
        self.inherited = [*range(root.problem.dag.n), root.problem.objective]
        self.open: dict[int, Heritage | None] = {1: self._heritage(root)}

    def take(self, record: Any) -> None:
        require(len(items(record)) in (2, 4), "a box's record is a list of 2 or 4")
        is_name = type(record[0]) is str and NAME.fullmatch(record[0])
        require(is_name, f"{shown(record[0])} names no box within depth {MAX_DEPTH:,}")
        name, state = int(record[0], 16), self.root.fork()
        try:
            require(name in self.open, "it is not open: its parent is missing, or it came before")
            heritage = self.open.pop(name)
            state.is_closed = heritage is None
            if heritage:
                state.region = heritage.region
                for k, x in zip(self.inherited, heritage.ranges, strict=True):
                    state.ranges[k] = x
            self._run(state, record[1], 0)
            if name == 1:
                self.root = state
            if len(record) == 2 and not state.is_closed:
                raise Refused(self._shortfall(state.ranges[self.inherited[-1]]))
            for side, half in enumerate(self._halves(state, *record[2:]) if record[2:] else ()):
                self.open[2 * name + side] = self._heritage(half)
        except Refused as refusal:
            raise Refused(f"box {record[0][:40]}: {refusal}") from None
        self.boxes += 1

    def finish(self) -> None:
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

    def _halves(self, state: State, variable: Any, cut: Any) -> list[State]:
        j, halves = index(variable, state.problem.dag.n), [state.fork(), state.fork()]
        halves[0].confine(j, (-INF, number(cut)))
        halves[1].confine(j, (number(cut), INF))
        return halves

    def _run(self, state: State, steps: Any, nesting: int) -> None:
        for at, step in enumerate(items(steps)):
            if state.is_closed:
                return
            self.steps += 1
            if not self.steps % REPORT_STEPS:
                self.report(self.boxes, self.steps)
            name = "unreadable"
            try:
                name, hints = tagged(step, RULES, "rule")
                if name == "cases":
                    self._cases(state, items(hints, 4), nesting + 1)
                else:
                    # Its facts hold for one best point only, which a hull of cases would lose.
                    require(name != "monotone" or not nesting, "it may not be used within a case")
                    apply(state, name, hints)
            except Refused as refusal:
                raise Refused(f"step {at + 1} ({name}): {refusal}") from None

    def _cases(self, state: State, hints: list[Any], nesting: int) -> None:
        require(nesting <= MAX_NESTING, f"cases are nested over {MAX_NESTING} deep")
        halves = self._halves(state, hints[0], hints[1])
        for half, steps in zip(halves, hints[2:], strict=True):
            self._run(half, steps, nesting)
        alive = [half.ranges for half in halves if not half.is_closed]
        if len(alive) == 2:
            for k, (old, left, right) in enumerate(zip(state.ranges, *alive, strict=True)):
                if left is not old and right is not old:
                    state.narrow(k, hull(left, right))
        state.ranges = alive[0] if len(alive) == 1 else state.ranges
        state.is_closed |= not alive


def apply(state: State, rule: str, hints: list[Any]) -> None:
    derive, count = RULES[rule]
    judge = derive(state, *items(hints, count + 1)[:-1])
    for claim in items(hints[-1]):
        match items(claim):
            case [node, ">=", value]:
                x = (number(value), INF)
            case [node, "<=", value]:
                x = (-INF, number(value))
            case [node, "none"]:
                x = EMPTY
            case _:
                raise Refused("a claim is malformed")
        k = index(node, state.size)
        if not (state.is_closed or is_within(state.ranges[k], x) or judge(k, x)):
            text = "has no value" if x is EMPTY else f"{claim[1]} {claim[2]!r}"
            raise Refused(f"it does not follow that node {k} {text}")
        state.narrow(k, x)


def approximately(t: Any) -> float:
    return float(t) if abs(t) < 1e308 else INF if t > 0 else -INF
