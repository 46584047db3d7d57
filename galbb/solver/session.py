"""What every method shares during one run."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING

from galbb.domain.domain import Domain
from galbb.feasibility.incumbent import Incumbent
from galbb.model.dag import SUM
from galbb.model.scaling import scaled_end
from galbb.options import Options, needs_of
from galbb.presolve.presolved import Presolved
from galbb.proof.writer import Writer
from galbb.result import OuterIteration, Progress, Tally
from galbb.runtime.limits import Limits
from galbb.search.tree import Tree
from galbb.solver.audit import Audit
from galbb.solver.phr import AugmentedLagrangian
from galbb.solver.run_log import RunLog, summed
from galbb.solver.unbounded import Unboundedness
from galbb.steps import Fault, StartOver

if TYPE_CHECKING:
    from galbb.solver.linear import LinearModel

FINE_GAP = 0.01  # as a share of `feas_tol`, times the objective's size
FAILED_LPS = "failed LPs"


def finite(value: float) -> float | None:
    return value + 0.0 if math.isfinite(value) else None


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
        self.log = RunLog(presolved.scaling, on_progress)
        self.incumbent = Incumbent(presolved, options)
        self.unboundedness = Unboundedness(self.incumbent, limits.check)
        self.is_unbounded = False
        self.trace = self.log.trace
        self.bound = -math.inf  # proven; infinite once there is proven to be no feasible point
        self.nodes = 0
        self.earlier_nodes = 0  # of the runs that this one resumes
        self.first_domain: Domain | None = None  # what was known when the first point was sought
        self.tree: Tree | None = None
        self.phr: AugmentedLagrangian | None = None
        # A long run puts its workers and its checkpoints in here.
        self.advance: Callable[[Tree, float, float], None] = Tree.search
        self.certificate = Writer(options.certificate) if options.certificate else None
        self.needs = needs_of(options, bool(presolved.original.integers), presolved.faults)
        self.audit: Audit | None = None
        self.observers: list[Callable] = []
        if options.report and presolved.problem.n == presolved.original.n == 2:
            self.observers.append(self.log.picture)

    def start_audit(self) -> None:
        """From now on, `StartOver` may be raised. Whoever calls this has to search again then."""
        audit = self.audit = Audit(self.incumbent)

        def check() -> None:
            audit.check_point()
            audit.check_bound(self.bound)

        self.incumbent.audit = check
        if self.tree:
            audit.follow_tree(self.tree)

    def attach(self, tree: Tree) -> None:
        self.tree, self.limits.step = tree, ""
        if self.audit:
            self.audit.follow_tree(tree)
        tree.gate.observers = self.observers
        if self.presolved.is_sharp:
            tree.sharpen(range(tree.domain.system.total))
        if self.certificate:
            self.certificate.follow(tree.domain.system, tree.domain.journal)
        if self.options.node_limit is not None:
            tree.node_limit = self.earlier_nodes + self.options.node_limit

    @cached_property
    def linear(self) -> "LinearModel | None":
        """None unless the model is linear, and has free directions."""
        problem = self.presolved.problem
        if not (self.needs.allows("exact LP") and max(problem.dag.op, default=SUM) <= SUM):
            return None
        from galbb.solver.linear import linear_model

        return linear_model(self.incumbent)

    @property
    def is_proven(self) -> bool:
        return self.bound >= self.incumbent.cutoff or self.is_unbounded

    @property
    def is_infeasible(self) -> bool:
        return self.is_proven and not self.incumbent.witness

    def report(self, bound: float, nodes: int, open_boxes: int) -> None:
        """Takes note of a proven bound."""
        self.bound, self.nodes = max(self.bound, bound), nodes
        if self.audit:
            self.audit.check_bound(self.bound)
            if self.incumbent.is_overstretched:
                raise StartOver(Fault("", ("levels",)))
        self.incumbent.has_bound = self.bound > -math.inf
        self.sharpen()
        if self.tree and self.bound == -math.inf and not self.is_unbounded:
            self.is_unbounded = self.unboundedness.is_shown(self.tree)
            if not self.is_unbounded and self.tree.nodes and self.incumbent.witness:
                self.is_unbounded = bool(self.linear and self.linear.has_ray)
        if self.certificate:
            self.certificate.drain()
        seconds = self.limits.elapsed()
        self.log.record(Progress(seconds, nodes, open_boxes, *self.in_model_terms()))

    def sharpen(self) -> None:
        """Takes the widening off the rows where it admits only points that lean on it."""
        tree, incumbent = self.tree, self.incumbent
        # The widening itself would keep so small a gap open.
        size = self.presolved.objective_size / abs(self.presolved.objective_unit)
        is_fine = incumbent.gap(incumbent.value) < FINE_GAP * self.options.feas_tol * size
        if tree and incumbent.is_exact and (is_fine or tree.floor < incumbent.cutoff):
            tree.sharpen(range(tree.domain.system.total))
        elif tree and incumbent.sharp_rows:
            system = tree.domain.system
            implied = range(system.m, system.total) if incumbent.is_exact else ()
            tree.sharpen([*incumbent.sharp_rows, *implied])

    def end_iteration(self, rho: float, f: float, infeasibility: float) -> None:
        self.trace.outer.append(
            OuterIteration(
                len(self.trace.outer) + 1,
                rho,
                finite(self.presolved.objective_unit * f),
                finite(infeasibility),
                self.in_model_terms()[1],
                self.nodes,
            )
        )

    def tallies(self) -> list[Tally]:
        techniques = self.tree.all_techniques() if self.tree else []
        own = [tally for technique in techniques for tally in technique.tallies()]
        if self.limits.failed_lps:
            own.append(Tally(FAILED_LPS, self.limits.failed_lps, 0.0, 0, 0))
        return summed(self.trace.tallies + own)

    def in_model_terms(self) -> tuple[float | None, float | None]:
        """The objective and the bound. A point within the tolerance can lie beyond the bound.

        The audit sees to it that an exactly feasible one cannot.
        """
        presolved, value = self.presolved, self.incumbent.value
        bound = scaled_end(min(self.bound, value), 2.0**-presolved.scaling.objective, 0)
        return finite(presolved.objective_unit * value), finite(presolved.sign * bound)
