"""The watch: an observer on the gate that fails when a step drops a point that matters."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from galbb.model.evaluate import evaluate
from galbb.model.problem import Problem
from galbb.options import Options
from galbb.presolve.blocks import independent_blocks
from galbb.presolve.lifting import lift_forms
from galbb.presolve.presolved import Presolved, presolve
from galbb.presolve.squares import write_as_squares
from galbb.runtime.limits import Limits
from galbb.search.tree import Tree
from galbb.solver import default
from galbb.solver.session import Session
from galbb.steps import STEPS, Valid
from galbb.tape.system import System
from scripts.sampling import true_objective

Box = Sequence[tuple[float, float]]

# These steps may trade a point for one that is at least as good: its projection on the new box.
DOMINANCE = [step for step in STEPS if not Valid.ALL_OPTIMA.allows(step)]


def holds(box: Box, x: Sequence[float]) -> bool:
    for (lo, hi), v in zip(box, x, strict=False):
        if not lo <= v <= hi:
            return False
    return True


class Watch:
    """Follows points of the presolved problem. Their exact values are taken only on an alarm."""

    def __init__(self, session: Session, system: System, points: list[list[float]]) -> None:
        self.session, self.system, self.points = session, system, points
        self.sides = system.widened_sides()
        self.values = [system.tape.at(x)[system.objective] for x in points]
        self.steps = 0

    def __call__(self, technique: str, before: Box, domain: Any) -> None:
        after = domain.node_ranges() if domain else None
        for at, x in enumerate(self.points):
            if not holds(before, x):
                continue
            self.steps += 1
            if after and technique in DOMINANCE and not holds(after, x):
                self.trade(at, [min(max(v, lo), hi) for v, (lo, hi) in zip(x, after, strict=False)])
            elif not (after and holds(after, x)):
                self.alarm(x, self.cutoff, f"{technique} dropped")
            elif self.values[at] < domain.lower:
                self.alarm(x, min(domain.lower, self.cutoff), f"the bound of {technique} passed")

    @property
    def cutoff(self) -> float:
        return self.session.incumbent.cutoff

    def value(self, x: Sequence[float]) -> float | None:
        """None unless x is well inside the widened rows, as the implied rows scale its miss."""
        slack = self.session.options.feas_tol / 1e6
        return true_objective(self.session.presolved.problem, x, slack)

    def estimate(self, x: Sequence[float]) -> float:
        """The objective in floating point; infinite if x looks infeasible."""
        system = self.system
        values = system.tape.at(x)
        rows = [values[k] for k in system.row_positions()]
        is_defined = math.isfinite(values[system.objective])
        return values[system.objective] if is_defined and holds(self.sides, rows) else math.inf

    def trade(self, at: int, moved: list[float]) -> None:
        x, value = self.points[at], self.estimate(moved)
        if value > self.values[at] + 1e-9 * abs(value) or value == math.inf:
            old, new = self.value(x), self.value(moved)
            is_beyond_oracle = any(abs(v) > 1e100 for v in self.system.tape.at(moved))
            if old is not None and old < self.cutoff and not is_beyond_oracle:
                is_as_good = new is not None and new <= old + 1e-6 * (1 + abs(old))
                assert is_as_good, f"{x} was traded for the worse {moved}"
        self.points[at], self.values[at] = moved, value

    def alarm(self, x: Sequence[float], level: float, what: str) -> None:
        value = self.value(x)
        assert value is None or value >= level, f"{what} {x}, where the objective is {value}"

    def finish(self) -> None:
        """Every point that matters is still in some box, whose bound is not above it."""
        tree = self.session.tree
        left = tree.open.boxes + tree.open.stack + tree.unsplittable
        boxes = [(box.bounds(), box.lower) for box in left]
        for x, value in zip(self.points, self.values, strict=True):
            bound = min([tree.floor, *[lower for box, lower in boxes if holds(box, x)]])
            if value < bound or bound == math.inf:
                self.alarm(x, min(bound, self.cutoff), "no open box with a true bound holds")


def restricted(presolved: Presolved, x: Sequence[float]) -> list[float]:
    """A point of the model, in the variables that presolve kept."""
    original = presolved.original.rounded()
    gone = {j for j, *_ in presolved.substitutions}
    gone |= {j for j in range(original.n) if original.lower[j] == original.upper[j]}
    x = presolved.scaling.from_model(x)
    kept = {k: x[j] for j, k in enumerate(presolved.variables) if j not in gone}
    problem = presolved.problem
    point = [kept.get(k, 0.0) for k in range(problem.n)]
    if forms := problem.n - len(kept):
        # The last rows define the lifted forms, each as a sum less its own variable.
        values = evaluate(problem.dag, point)
        point[-forms:] = [values[k] for k in problem.rows[-forms:]]
    return point


def representative(presolved: Presolved, x: Sequence[float]) -> list[float]:
    """The mirror image of x that symmetry breaking has to keep. It must be as good as x."""
    y = list(x)
    for order, maps in presolved.stages:
        while True:
            images = [
                [g[j][1] * y[g[j][0]] if j in g else v for j, v in enumerate(y)] for g in maps
            ]
            best = max([y, *images], key=lambda z: [z[j] for j in order])
            if best is y:
                break
            y = best
    if presolved.stages:
        original, problem = presolved.original, presolved.problem
        before, after = (true_objective(original, z, slack=1e-6) for z in (x, y))
        if before is not None:
            assert after is not None and math.isclose(before, after, rel_tol=1e-6, abs_tol=1e-6)
            point = restricted(presolved, y)
            values = evaluate(problem.dag, point)
            assert all(values[problem.rows[i]] >= -1e-5 for i in presolved.symmetry_rows)
            assert all(v >= lo - 1e-5 for v, lo in zip(point, problem.lower, strict=True))
    return y


def prepared(problem: Problem) -> Presolved:
    presolved = presolve(problem, break_symmetry=True)
    return lift_forms(write_as_squares(presolved) if problem.integers else presolved)


def watched_run(
    problem: Problem,
    options: Options,
    points: Sequence[Sequence[float]],
    cutoff: float,
    prepare: Callable[[Session, Tree], None] = lambda session, tree: None,
) -> Watch:
    """Searches blind: with a fixed cutoff and no incumbent, so that the points go on mattering.

    `prepare` may change the tree, or its techniques, before the search.
    """
    session = Session(prepared(problem), options, Limits(options))
    session.incumbent.offer = lambda *_: False
    session.incumbent.cutoff = cutoff
    domain = default.exploit_structure(session)
    domain.cutoff = cutoff
    tree, lagrangian = default.assemble(session, domain)
    tree.techniques[:] = [t for t in tree.techniques if t.name != "local search"]
    presolved = session.presolved
    kept = [restricted(presolved, representative(presolved, x)) for x in points]
    watch = Watch(session, domain.system, kept)
    session.observers.append(watch)
    prepare(session, tree)
    default.search(session, tree, lagrangian)
    watch.finish()
    return watch


def watched_blocks(problem: Problem, options: Options, x: Sequence[float]) -> list[Watch]:
    """The independent blocks add up to the problem at x, and each keeps its part of x."""
    presolved = prepared(problem)
    whole, point = presolved.problem, restricted(presolved, representative(presolved, x))
    watches, values = [], []
    for block, variables, *_ in independent_blocks(whole, presolved.symmetry_rows):
        part = [point[j] for j in variables]
        values.append(evaluate(block.dag, part)[block.objective])
        watches.append(
            watched_run(block, options, [part], values[-1] + 1e-4 * (1 + abs(values[-1])))
        )
    total = evaluate(whole.dag, point)[whole.objective]
    assert not values or math.isclose(math.fsum(values), total, rel_tol=1e-9, abs_tol=1e-9)
    return watches
