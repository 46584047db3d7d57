"""The step by which a search for all solutions finds them, and closes the boxes round them."""

import math
from dataclasses import replace

import numpy as np

from galbb.domain.domain import Domain
from galbb.domain.technique import Technique
from galbb.enumeration.regions import Entry, ExclusionRegions
from galbb.feasibility.witness import Box, Witness
from galbb.model import exact
from galbb.model.dag import CONST
from galbb.model.scaling import Scaling
from galbb.result import Solution
from galbb.search.box import unpack
from galbb.solver.session import Session
from galbb.solver.structure import seek_first_point

# As shares of the gap: values within the first are the same, and a rise by the second is a ridge.
TIE, RIDGE = 1e-6, 1e-3
# Where the way between two points is probed. The steps are uneven, so as to meet no period.
PROBES = (0.5, 0.19, 0.77, 0.36, 0.91, 0.07, 0.63)
# A probe that has to move by this share of the way to become feasible shows a gap in that way.
DETOUR = 0.25
# Boxes beyond the horizon wait for the others: far out, the search may never end.
FIRST_HORIZON, VAST = 16.0, 1e6


class Sieve(Technique):
    """`doubts` counts the small boxes in a row that have led to nothing."""

    def __init__(self, session: Session, domain: Domain) -> None:
        super().__init__("known solutions", domain, session.limits)
        self.session, self.place, self.doubts = session, domain, 0
        problem, root = session.presolved.problem, np.array(domain.root_box()).reshape(-1, 2)
        self.was_small = False  # the latest box
        self.horizon, self.put_off = FIRST_HORIZON, list[np.ndarray]()
        self.is_vast = np.abs(root).max(axis=1) > VAST
        self.bounds: dict[int, tuple[float, float]] = {}  # by variable, of all solutions
        self.is_system = problem.dag.op[problem.objective] is CONST
        self.gap = session.incumbent.gap(session.incumbent.cutoff)
        is_joined = None if self.is_system else self.is_joined
        self.regions = ExclusionRegions(problem, root, is_joined, TIE * self.gap)

    def is_due(self) -> bool:
        return True

    def box(self) -> np.ndarray:
        return np.array(self.place.box()).reshape(-1, 2)

    def apply(self) -> bool:
        if not self.place.restrict(self.bounds):
            return False
        regions, box = self.regions, self.box()
        if regions.holding(box).any():
            return False
        distances = np.maximum(box[:, 0], -box[:, 1])[self.is_vast]
        if self.place.depth and (distances > self.horizon).any():
            self.put_off.append(box)
            return False
        self.was_small = regions.is_small(box)
        if regions.stop_reason or not self.was_small:
            return True
        self.session.limits.check()
        if found := self.solution_near((box / 2).sum(axis=1)):
            regions.add(found, box)
        else:
            regions.take_in(box)
        is_covered = regions.holding(box).any()
        self.doubts = 0 if is_covered else self.doubts + 1
        return not is_covered

    def farther(self) -> list:
        """Moves the horizon out, and returns the boxes that were beyond it."""
        boxes, self.put_off, self.horizon = self.put_off, [], self.horizon * self.horizon
        head = np.array([-math.inf, 1, -1])  # no bound, below the root, and of no split
        parts = [part for box in boxes for part in (head, box, np.clip(0.0, *box.T))]
        return unpack(b"".join([part.tobytes() for part in parts]), len(self.is_vast))

    def entry(self, witness: Witness) -> Entry:
        presolved = self.session.presolved
        point = np.array(presolved.scaling.from_model(witness.x))
        return Entry(witness, point, witness.objective / presolved.objective_unit)

    def solution_near(self, point: np.ndarray) -> Entry | None:
        """For an optimum, that is where a descent ends, unless it has crossed a ridge."""
        best = self.session.incumbent
        near = best.check.best_near(self.session.presolved.scaling.to_model(point.tolist()), 0.0)
        own = self.entry(near) if near and best.check.is_firm(near, 0.0) else None
        if (
            not self.is_system
            and (low := self.descent(point.tolist()))
            and low.value <= best.cutoff
        ):
            start = own or replace(low, point=point, value=best.cutoff)
            own = low if self.is_joined(low, start) else own
        return own if own and own.value <= best.cutoff else None

    def descent(self, point: list[float]) -> Entry | None:
        session, problem = self.session, self.session.presolved.problem
        lower, upper = list(problem.lower), list(problem.upper)
        for j in problem.integers:
            lower[j] = upper[j] = point[j]
        start = replace(problem, lower=lower, upper=upper, start=dict(enumerate(point)))
        local = Session(replace(session.presolved, problem=start), session.options, session.limits)
        seek_first_point(local)
        return self.entry(local.incumbent.witness) if local.incumbent.witness else None

    def is_joined(self, one: Entry, other: Entry) -> bool:
        """Whether feasible points that are no worse seem to lie all the way between these."""
        check, scaling = self.session.incumbent.check, self.session.presolved.scaling
        way, top = other.point - one.point, max(one.value, other.value) + RIDGE * self.gap
        is_held = (~self.regions.is_real).tolist()
        for share in PROBES:
            point = one.point + share * way
            x = check.examiner.clamped(scaling.to_model(point.tolist()))
            witness = check.examiner.examine(x) or check.examiner.examine(
                check.active.polish(x, is_held) or x
            )
            if not witness or (found := self.entry(witness)).value > top:
                return False
            if np.linalg.norm(found.point - point) > DETOUR * np.linalg.norm(way) + 1e-12:
                return False
        return True

    def solutions(self) -> list[Solution]:
        found, presolved = [], self.session.presolved
        for entry, own in zip(self.regions.entries, self.regions.boxes.tolist(), strict=True):
            witness, box = entry.witness, in_model(presolved.scaling, [(lo, hi) for lo, hi in own])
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


class LastLook(Technique):
    """The sieve again, for a box that the other techniques have made too small to split."""

    def __init__(self, sieve: Sieve) -> None:
        super().__init__("known solutions", sieve.place, sieve.session.limits)
        self.sieve = sieve

    def is_due(self) -> bool:
        return not self.sieve.was_small and self.sieve.regions.is_small(self.sieve.box())

    def apply(self) -> bool:
        return self.sieve.apply()


def in_model(scaling: Scaling, box: Box) -> Box:
    def moved(end: float, unit: exact.Real, origin: exact.Real, side: int) -> float:
        return (
            end if math.isinf(end) else exact.enclose(exact.add(origin, exact.mul(unit, end)))[side]
        )

    changes = zip(box, scaling.units, scaling.origins, strict=True)
    return [(moved(lo, u, c, 0), moved(hi, u, c, 1)) for (lo, hi), u, c in changes]
