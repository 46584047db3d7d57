"""The default method from end to end: preparation, the search, and a second one if it must be."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

from galbb.feasibility.witness import vast_limit
from galbb.model.problem import Problem
from galbb.model.scaling import MAX_EXPONENT, Scaling
from galbb.options import Options, needs_of
from galbb.presolve.lifting import lift_forms
from galbb.presolve.periods import confine_angles
from galbb.presolve.presolved import Presolved, presolve
from galbb.presolve.squares import write_as_squares
from galbb.presolve.units import choose_units, is_misjudged, telling
from galbb.result import Progress
from galbb.runtime.limits import Limits, Stopped, SubLimits
from galbb.solver import default
from galbb.solver.session import Session
from galbb.solver.structure import seek_first_point
from galbb.steps import SUSPECTS, Fault, Needs, StartOver

# A value is refined if the default gap is more than this share of it,
COARSEST = 0.01
# unless it is below this share of the objective's typical size, and so stands for 0.
ZERO = 1e-14
REFINING_NODES = 100
# If no point is found within this much work, the model's own units get a try too.
SECOND_OPINION_WORK = 2e8
# A point that has drifted far out is sought again within so many units.
REACHES = (2.0**10, 2.0**20)


class Attempts:
    """`session` is the latest one, which outlives a limit that ends the search by an exception."""

    def __init__(
        self,
        problem: Problem,
        options: Options,
        limits: Limits,
        on_progress: Callable[[Progress], None] | None = None,
    ) -> None:
        self.problem, self.options = problem, options
        self.limits, self.on_progress = limits, on_progress
        self.faults: tuple[Fault, ...] = ()
        self.session: Session | None = None

    @property
    def needs(self) -> Needs:
        return needs_of(self.options, bool(self.problem.integers), self.faults)

    @cached_property
    def first_scaling(self) -> Scaling:
        """The units that the model suggests, before any point is known."""
        if not self.needs.allows("units"):
            return Scaling.none(self.problem)
        return choose_units(self.problem.within(self.options.box))

    @cached_property
    def scaling(self) -> Scaling:
        return self.first_scaling

    def open(self, presolved: Presolved) -> Session:
        presolved.objective_size, presolved.faults = self.scaling.objective_size, self.faults
        self.session = Session(presolved, self.options, self.limits, self.on_progress)
        self.session.start_audit()
        return self.session

    def prepare(self) -> Session:
        """Presolves and seeks a first point, which puts the choice of units to the test."""
        session = self._scout(self.scaling)
        if not session.needs.allows("units"):
            return session
        scaling, witness = self.scaling, session.incumbent.witness
        if witness:
            return (
                self._rescale(scaling, witness.x) if is_misjudged(scaling, witness.x) else session
            )
        if scaling.is_identity or seek_first_point(session).work > SECOND_OPINION_WORK:
            return session
        if self.problem.integers:
            return session  # the first point often has to wait for the tree, whatever the units
        found = self._scout(Scaling.none(self.problem)).incumbent
        if witness := found.last_resort if found.wants_leniency else found.witness:
            return self._rescale(scaling, witness.x)
        self.scaling, self.session = scaling, session
        return session

    def _rescale(self, scaling: Scaling, x: list[float]) -> Session:
        """Starts again, in units that suit the point x. A limit on the way does not lose x."""
        earlier = self.session
        try:
            units = choose_units(self.problem.within(self.options.box), telling(scaling, x))
            session = self._scout(units, x)
            if not session.incumbent.witness:
                adopt(session, x)
        except Stopped:
            self.session = earlier
            raise
        return session

    def _scout(self, scaling: Scaling, x: list[float] | None = None) -> Session:
        session = self._presolve(scaling, x)
        seek_first_point(session)
        return session

    def _presolve(self, scaling: Scaling, x: list[float] | None) -> Session:
        problem, self.scaling, self.limits.step = self.problem, scaling, "presolve"
        if x is not None:
            problem = replace(problem, start=dict(enumerate(x)))
        allows, box = self.needs.allows, self.options.box
        presolved = presolve(
            problem, box, allows("substitution"), allows("symmetry"), scaling, allows("levels")
        )
        if problem.integers and allows("squares of a convex form"):
            presolved = write_as_squares(presolved)
        presolved = confine_angles(presolved) if allows("periods") else presolved
        return self.open(lift_forms(presolved) if allows("lifted forms") else presolved)

    def start_over(self, x: list[float] | None) -> Session:
        """With x as the incumbent. A limit on the way leaves the latest session as it is."""
        earlier = self.session
        try:
            session = self._presolve(self.first_scaling, x)
            if x is not None:
                adopt(session, x)
        except Stopped:
            self.session = earlier
            raise
        session.nodes = earlier.nodes if earlier else 0
        session.earlier_nodes = earlier.earlier_nodes if earlier else 0
        return session

    def give_up(self, fault: Fault) -> None:
        """Withdraws all that the latest session has claimed but its point."""
        self.faults += (fault,)
        if session := self.session:
            session.presolved.faults, session.audit, session.tree = self.faults, None, None
            session.bound, session.is_unbounded = -math.inf, False

    def search(self, solve: Callable[[Session], None] = default.solve) -> Session:
        """Goes on with `session`, if there is one. After a fault, it starts again without the
        steps to blame."""
        if self.session:
            self.faults = self.session.presolved.faults
            self.session.start_audit()
        is_withdrawn = False
        while True:
            try:
                if is_withdrawn and self.session:
                    witness = self.session.incumbent.witness
                    self.start_over(witness.x if witness else None)
                return self._search(solve)
            except StartOver as found:
                allows, fault = self.needs.allows, found.fault
                steps = next((s for s in (fault.steps, *SUSPECTS) if any(map(allows, s))), ())
                self.give_up(fault._replace(steps=steps))
                if self.session and not steps:
                    return self.session
                is_withdrawn = True

    def _search(self, solve: Callable[[Session], None]) -> Session:
        if (session := self.session) is None:
            session = self.prepare()
            session = self.start_over(x) if (x := self.nearer_point(session)) else session
        solve(session)
        if session.is_infeasible and session.presolved.is_brittle():
            self.session = None
            problem, box, scaling = self.problem, self.options.box, self.scaling
            session = self.open(
                presolve(problem, box, False, False, scaling, self.needs.allows("levels"))
            )
            solve(session)
        session = self.retry(session, solve)
        if x := self.nearer_point(session):
            try:
                solve(self.start_over(x))
            finally:
                if session.is_proven and not (self.session or session).is_proven:
                    self.session = session
            session = self.session or session
        if self.options.abs_gap is None and session.is_proven:
            self.refine(session)
        return session

    def _inner(self, problem: Problem, options: Options) -> "Attempts":
        """A fault in its search ends this one too."""
        inner = Attempts(problem, options, SubLimits(self.limits))
        inner.faults = self.faults
        return inner

    def nearer_point(self, session: Session) -> list[float] | None:
        """Rounding excuses a violation, and a vast bound holds a point, only if no point that is
        nearer is as good."""
        best, units, model = session.incumbent, self.first_scaling, session.presolved.searched
        if session.is_unbounded or self.limits.reason or not best.witness:
            return None
        is_held = vast_limit(session.presolved.original, best.witness.x, best.witness.row_values)
        if not (is_held or best.is_swamped(best.witness)):
            return None
        farthest = max(map(abs, units.from_model(best.witness.x)), default=0.0)
        options = Options(feas_tol=self.options.feas_tol, node_limit=REFINING_NODES + session.nodes)
        for reach in [reach for reach in REACHES if reach < farthest]:
            ends = [units.to_model([side * reach] * model.n) for side in (-1, 1)]
            lower, upper = (
                list(map(max, model.lower, ends[0])),
                list(map(min, model.upper, ends[1])),
            )
            part = replace(model, lower=lower, upper=upper, start={})
            witness = self._inner(part, options)._search(default.solve).incumbent.witness
            if witness and not best.is_swamped(witness):
                value = witness.objective / session.presolved.objective_unit
                if value <= best.value + best.gap(value) / 2:
                    return witness.x
        return None

    def refine(self, session: Session) -> None:
        """Where the default gap has swallowed a small value, looks a little for a better point."""
        best, presolved = session.incumbent, session.presolved
        if not (best.witness and best.point is not None and best.value > session.bound):
            return
        size = abs(best.witness.objective)
        if ZERO * presolved.objective_size < size < best.abs_gap / COARSEST:
            exponent = max(round(math.log2(size)), -MAX_EXPONENT)
            options = Options(feas_tol=self.options.feas_tol, abs_gap=COARSEST * size)
            options = replace(options, node_limit=REFINING_NODES)
            inner = self._inner(presolved.searched, options)
            inner._scout(replace(presolved.scaling, objective=exponent), best.witness.x)
            witness = inner._search(default.solve).incumbent.witness
            if witness and abs(witness.objective - best.witness.objective) > COARSEST * size:
                best.offer(best.point, witness.x, None)

    def retry(self, session: Session, solve: Callable[[Session], None]) -> Session:
        """Searches once more, if the widening of the rows proved too little or too much."""
        presolved, best, tree = session.presolved, session.incumbent, session.tree
        if self.limits.reason:
            return session
        if best.wants_leniency:
            presolved.is_lenient = True
        elif tree and tree.gave_up_early and best.is_exact and not session.is_proven:
            presolved.is_sharp = True
        else:
            return session
        again = self.open(presolved)
        again.nodes = session.nodes
        if best.witness and best.point is not None:
            again.incumbent.restore(best.point, best.witness.x, best.multipliers)
        solve(again)
        return again


def adopt(session: Session, x: list[float]) -> None:
    point = session.presolved.moved([0.0] * session.presolved.problem.n, x)
    session.incumbent.restore(point, x, None)
