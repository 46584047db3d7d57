"""Finds all solutions: a second search, whose cutoff stays one gap above the best value.

It takes only steps that keep every such point. A box that is left small leads to a solution, and
is closed once it lies within that solution's box.
"""

import math
from dataclasses import replace

import numpy as np

from galbb.branching.even import Even
from galbb.limits import Stopped
from galbb.model import exact
from galbb.model.dag import CONST
from galbb.model.scaling import Scaling
from galbb.presolve.presolved import presolve
from galbb.primal.uniqueness import Uniqueness
from galbb.primal.witness import Box, Witness
from galbb.result import Result, Solution
from galbb.search.box import unpack
from galbb.solver import default
from galbb.solver.answer import unbounded_variables
from galbb.solver.catalogue import Catalogue
from galbb.solver.root_bounds import RootBounds
from galbb.solver.session import Session
from galbb.solver.structure import exploit_structure, seek_first_point
from galbb.steps import Valid
from galbb.techniques.domain import Domain
from galbb.techniques.newton import Newton
from galbb.techniques.technique import Technique

SLICE_WORK = 1e7
# A box is small at this share of its size. Points within the gap spread far wider than roots do.
SMALL_FOR_ROOTS, SMALL_FOR_OPTIMA = 1e-6, 1e-3
# Values that differ by this share of the gap are the same.
TIE = 1e-6
# Boxes beyond the horizon wait for the others: far out, the search may never end.
FIRST_HORIZON, VAST = 16.0, 1e6
# Once a box cannot be split, the bounds on the roots get this much more work.
PATIENCE = 3e9
# The search ends after so many small boxes in a row that lead to nothing, or cannot be split.
MAX_DOUBTS, MAX_UNSPLITTABLE = 2000, 100


class Sieve(Technique):
    """Closes a box that lies within a solution's, and looks for a solution in a small one."""

    def __init__(self, session: Session, domain: Domain) -> None:
        super().__init__("known solutions", domain, session.limits)
        self.session, self.place, self.doubts = session, domain, 0
        self.horizon, self.put_off = FIRST_HORIZON, list[np.ndarray]()
        problem, best = session.presolved.problem, session.incumbent
        self.is_vast = np.array([max(-lo, hi) > VAST for lo, hi in domain.root_box()], bool)
        self.bounds: dict[int, tuple[float, float]] = {}  # by variable, of all solutions
        self.is_system = problem.dag.op[problem.objective] is CONST
        self.small = SMALL_FOR_ROOTS if self.is_system else SMALL_FOR_OPTIMA
        self.catalogue = Catalogue(
            Uniqueness(problem),
            np.array([problem.lower, problem.upper]).T,
            np.array([j not in problem.integers for j in range(problem.n)], bool),
            TIE * best.gap(best.cutoff),
        )

    def is_due(self) -> bool:
        return True

    def apply(self) -> bool:
        if not self.place.restrict(self.bounds):
            return False
        catalogue, box = self.catalogue, np.array(self.place.box()).reshape(-1, 2)
        if catalogue.covers(box):
            return False
        if self.place.depth and self.is_beyond_horizon(box):
            self.put_off.append(box)
            return False
        if not np.isfinite(box).all():
            return True
        allowed = catalogue.is_real * self.small * np.maximum(np.abs(box).min(axis=1), 1.0)
        if not (box[:, 1] - box[:, 0] <= allowed).all() or catalogue.stop_reason:
            return True
        self.doubts += 1
        if not (witness := self.solution_near((box / 2).sum(axis=1).tolist())):
            return True
        self.take(witness, box)
        self.doubts = self.doubts if not catalogue.covers(box) else 0
        return not catalogue.covers(box)

    def is_beyond_horizon(self, box: np.ndarray) -> bool:
        """Only a variable that has no bound, or a vast one, counts."""
        distances = np.maximum(box[:, 0], -box[:, 1])
        return bool((distances[self.is_vast] > self.horizon).any())

    def farther(self) -> list:
        """Moves the horizon out, and returns the boxes that were beyond it."""
        boxes, self.put_off, self.horizon = self.put_off, [], self.horizon * self.horizon
        heads = np.array([-math.inf, 1, -1])  # no bound, below the root, and of no split
        parts = [(heads, box.ravel(), np.clip(0.0, *box.T)) for box in boxes]
        return unpack(
            b"".join([a.tobytes() for part in parts for a in part]), len(self.catalogue.bounds)
        )

    def take(self, witness: Witness, box: np.ndarray | None = None) -> None:
        presolved = self.session.presolved
        point, value = np.array(presolved.scaling.from_model(witness.x)), self.value_of(witness)
        box = np.column_stack([point, point]) if box is None else box
        self.catalogue.add(witness, point, value, box, 2 * self.small)

    def value_of(self, witness: Witness) -> float:
        return witness.objective / self.session.presolved.objective_unit

    def solution_near(self, point: list[float]) -> Witness | None:
        session, presolved = self.session, self.session.presolved
        judge, problem = session.incumbent.judge, presolved.problem
        if self.is_system:
            witness = judge.best_near(presolved.scaling.to_model(point), 0.0)
            return witness if witness and judge.is_firm(witness, 0.0) else None
        lower, upper = list(problem.lower), list(problem.upper)
        for j in problem.integers:
            lower[j] = upper[j] = point[j]
        start = replace(problem, lower=lower, upper=upper, start=dict(enumerate(point)))
        local = Session(replace(presolved, problem=start), session.options, session.limits)
        seek_first_point(local)
        witness = local.incumbent.witness
        return witness if witness and self.value_of(witness) <= session.incumbent.cutoff else None

    def solutions(self) -> list[Solution]:
        found, presolved = [], self.session.presolved
        for entry, own in zip(self.catalogue.entries, self.catalogue.boxes.tolist(), strict=True):
            witness, box = entry.witness, in_model(presolved.scaling, own)
            ends = witness.existence.box if witness.existence else [(v, v) for v in witness.x]
            inner = presolved.scaling.box_from_model(ends)
            is_inside = all(
                a <= lo and hi <= b for (a, b), (lo, hi) in zip(own, inner, strict=True)
            )
            is_unique = entry.is_unique and is_inside
            if is_unique and witness.existence:
                box = ends
            parts = zip(box, ends, witness.x, strict=True)
            hull = [[min(a, lo, v) + 0.0, max(b, hi, v) + 0.0] for (a, b), (lo, hi), v in parts]
            found.append(
                Solution(
                    witness.x, witness.objective + 0.0, hull, bool(witness.existence), is_unique
                )
            )
        return sorted(found, key=lambda solution: solution.x)


def in_model(scaling: Scaling, box: Box) -> Box:
    def moved(end: float, unit: exact.Real, origin: exact.Real, side: int) -> float:
        return (
            end if math.isinf(end) else exact.enclose(exact.add(origin, exact.mul(unit, end)))[side]
        )

    changes = zip(box, scaling.units, scaling.origins, strict=True)
    return [(moved(lo, u, c, 0), moved(hi, u, c, 1)) for (lo, hi), u, c in changes]


def list_solutions(result: Result, first: Session) -> None:
    """Adds them to the first search's result, which becomes a `limit` if some may be missing."""
    best, limits, result.solutions = first.incumbent, first.limits, []
    if result.status != "optimal" or not best.witness:
        return
    result.trace.is_optimum_proven, sieve, is_complete = True, None, False
    try:
        with limits.guarding():
            session = second_session(first)
            domain = exploit_structure(session)
            sieve = Sieve(session, domain)
            sieve.take(best.witness)
            is_complete = search(first, session, domain, sieve)
            result.needs_bounds = [] if is_complete else unbounded_variables(session)
    except Stopped:
        pass
    result.solutions = sieve.solutions() if sieve else []
    if not is_complete:
        own = sieve.catalogue.stop_reason if sieve else None
        result.status, result.stop_reason = "limit", own or limits.reason or "stalled"
        result.needs_bounds = [] if own else result.needs_bounds
    result.nodes, result.seconds = first.nodes, limits.elapsed()


def second_session(first: Session) -> Session:
    old, best = first.presolved, first.incumbent
    presolved = presolve(old.original, first.options.box, substitute=False, scaling=old.scaling)
    presolved.objective_size, presolved.is_lenient = old.objective_size, old.is_lenient
    presolved.is_sharp = best.is_exact
    session = Session(presolved, first.options, first.limits)
    session.needs |= Valid.ALL_OPTIMA
    ends = best.witness.existence.objective if best.witness and best.witness.existence else ()
    top = max([best.value, *[end / old.objective_unit for end in ends]])
    session.incumbent.cutoff = math.nextafter(top + best.gap(best.value), math.inf)
    return session


def search(first: Session, session: Session, domain: Domain, sieve: Sieve) -> bool:
    """Whether the list is complete."""
    tree, _ = default.assemble(session, domain)
    for technique in tree.techniques:
        if sieve.is_system and isinstance(technique, Newton):
            technique.with_effort(1.0, 20)
    tree.techniques[:] = [sieve, *tree.techniques]
    tree.rule, tree.nodes = Even(domain, tree.rule), first.nodes
    tree.open.capacity = 0  # depth first, which soon shows a continuum
    first.trace.boxes.clear()
    session.observers = first.observers
    session.attach(tree)
    is_wanted = sieve.is_vast.any() and session.presolved.is_sharp
    roots = RootBounds(session.presolved.problem, session.limits) if is_wanted else None
    try:
        while tree.least_open() < domain.cutoff and not session.limits.reason:
            if sieve.catalogue.stop_reason or sieve.doubts > MAX_DOUBTS:
                return False
            tree.search(math.inf, SLICE_WORK)
            is_stuck = tree.floor < domain.cutoff
            if roots and (bounds := roots.advance(tree.work() + is_stuck * PATIENCE)):
                sieve.bounds, sieve.doubts = bounds, 0
                tree.reopen()
            if len(tree.unsplittable) >= MAX_UNSPLITTABLE:
                return False
            if tree.least_open() >= domain.cutoff:
                tree.receive(sieve.farther())
            first.report(first.bound, tree.nodes, len(tree.open))
    finally:
        first.chronicle.carry(session.tallies())
    return tree.is_closed() and not (sieve.put_off or sieve.catalogue.stop_reason)
