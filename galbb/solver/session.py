"""What every method shares during one run, and the Result that comes of it."""

import math
from collections.abc import Callable, Iterable

from galbb.limits import Limits
from galbb.options import Options
from galbb.presolve.presolved import Presolved
from galbb.primal.incumbent import Incumbent
from galbb.primal.witness import Examiner
from galbb.proof.writer import Writer
from galbb.result import ClosedBox, OuterIteration, Progress, Result, Tally, Trace
from galbb.search.tree import Tree
from galbb.solver.duals import original_duals
from galbb.solver.phr import AugmentedLagrangian

MAX_PICTURED_BOXES = 3000
# A range that reaches this far is as good as unbounded.
VAST = 1e15


def finite(value: float) -> float | None:
    return value + 0.0 if math.isfinite(value) else None


def summed(tallies: list[Tally]) -> list[Tally]:
    sums: dict[str, Tally] = {}
    for tally in tallies:
        name = tally.technique
        sums[name] = sums[name].plus(tally) if name in sums else tally
    return list(sums.values())


class Session:
    """A method works on `presolved.problem`, a minimization, and reports here as it goes."""

    def __init__(
        self,
        presolved: Presolved,
        options: Options,
        limits: Limits,
        on_progress: Callable[[Progress], None] | None = None,
    ) -> None:
        self.presolved, self.options, self.limits = presolved, options, limits
        self.on_progress = on_progress
        examiner = Examiner(presolved.original, options.feas_tol)
        self.incumbent = Incumbent(presolved, examiner, options)
        self.trace = Trace()
        self.bound = -math.inf  # proven; infinite once there is proven to be no feasible point
        self.nodes = 0
        self.earlier_nodes = 0  # of the runs that this one resumes
        self.tree: Tree | None = None
        self.phr: AugmentedLagrangian | None = None
        # A long run puts its workers and its checkpoints in here.
        self.advance: Callable[[Tree, float, float], None] = Tree.search
        self.certificate = Writer(options.certificate) if options.certificate else None
        self.observers: list[Callable] = []
        if options.report and presolved.problem.n == presolved.original.n == 2:
            self.observers.append(self._picture)

    def attach(self, tree: Tree) -> None:
        self.tree = tree
        tree.gate.observers = self.observers
        if self.certificate:
            self.certificate.follow(tree.domain.system, tree.domain.journal)
        if self.options.node_limit is not None:
            tree.node_limit = self.earlier_nodes + self.options.node_limit

    @property
    def is_proven(self) -> bool:
        return self.bound >= self.incumbent.cutoff or self.incumbent.is_unbounded

    def report(self, bound: float, nodes: int, open_boxes: int) -> None:
        """Takes note of a proven bound."""
        self.bound, self.nodes = max(self.bound, bound), nodes
        if self.certificate:
            self.certificate.drain()
        progress = Progress(self.limits.elapsed(), nodes, open_boxes, *self._own_sense())
        history = self.trace.history
        if len(history) > 1 and progress.seconds < 1.01 * history[-2].seconds:
            history.pop()
        history.append(progress)
        if self.on_progress:
            self.on_progress(progress)

    def end_iteration(self, rho: float, f: float, infeasibility: float) -> None:
        self.trace.outer.append(
            OuterIteration(
                len(self.trace.outer) + 1,
                rho,
                finite(self.presolved.sign * f),
                finite(infeasibility),
                self._own_sense()[1],
                self.nodes,
            )
        )

    def carry(self, tallies: Iterable[Tally]) -> None:
        """Counts in what was done by a worker, or before a checkpoint."""
        self.trace.tallies = summed([*self.trace.tallies, *tallies])

    def tallies(self) -> list[Tally]:
        techniques = self.tree.all_techniques() if self.tree else []
        own = [Tally(t.name, t.calls, t.seconds, t.reductions, t.prunes) for t in techniques]
        return summed(self.trace.tallies + own)

    def result(self) -> Result:
        incumbent, witness = self.incumbent, self.incumbent.witness
        result = Result(status="limit", method=self.options.method, trace=self.trace)
        result.objective, result.bound = self._own_sense()
        result.nodes, result.outer_iterations = self.nodes, len(self.trace.outer)
        result.assumed_box = self.presolved.assumed_box
        if incumbent.is_unbounded:
            result.status, result.bound = "unbounded", None
        elif self.is_proven:
            result.status = "optimal" if witness else "infeasible"
        else:
            result.stop_reason = self.limits.reason or "stalled"
            result.needs_bounds = self._unbounded_variables()
        if result.objective is not None and result.bound is not None:
            result.gap = finite(abs(result.objective - result.bound))
        if witness:
            result.x, result.max_violation = witness.x, max(witness.violations, default=0.0)
            result.duals = original_duals(incumbent)
            self.trace.row_values = witness.row_values
            if result.max_violation:
                self.trace.worst_row = witness.violations.index(result.max_violation)
        self.trace.tallies = self.tallies()
        result.seconds = self.limits.elapsed()
        return result

    def _own_sense(self) -> tuple[float | None, float | None]:
        """The objective and the bound. A point within the tolerance can lie beyond the bound."""
        sign, value = self.presolved.sign, self.incumbent.value
        return finite(sign * value), finite(sign * min(self.bound, value))

    def _unbounded_variables(self) -> list[str]:
        """The variables that are unbounded in the boxes that hold the bound down."""
        if not self.tree:
            return []
        boxes = self.tree.unsplittable + self.tree.open.first(100)
        problem = self.presolved.problem
        unbounded = {
            j
            for box in boxes
            for j, (lo, hi) in enumerate(box.bounds())
            if max(-lo, hi) >= VAST and box.lower < self.incumbent.cutoff
        }
        unbounded.intersection_update(self.presolved.variables)  # not the lifted forms
        nonlinear = unbounded.intersection(self.tree.domain.system.nonlinear_variables())
        return [problem.variable_name(j) for j in sorted(nonlinear or unbounded)]

    def _picture(self, technique: str, box: list[tuple[float, float]], domain: object) -> None:
        if domain is None and len(self.trace.boxes) < MAX_PICTURED_BOXES:
            lower, upper = zip(*box, strict=True)
            self.trace.boxes.append(ClosedBox(lower, upper, technique))
