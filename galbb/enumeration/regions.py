"""The solutions found so far, each with a box that the search may leave out.

Points and boxes are in the solver's units. A distance is a share of a variable's `sizes`.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from galbb.feasibility.uniqueness import Uniqueness
from galbb.feasibility.witness import Witness
from galbb.model.problem import Problem

MAX_SOLUTIONS = 1000
# A box is small at this width, and a solution's box starts with twice that reach.
SMALL = 1e-6
# The reaches that are tried for a proof that a solution is alone.
RADII = tuple(10.0**-k for k in range(1, 14))
# A box without that proof grows this much beyond what it has to cover.
GROWTH = 1.5
# A root's box draws in what is within so many times its reach.
NEIGHBOURHOOD = 3.0
# Equally good points are a continuum if they are this far apart: roots, and optima.
APART_FOR_ROOTS, APART_FOR_OPTIMA = 1e-3, 0.1
# So are optima that fill this share of their final box. Round a strict one, far less is level.
LEVEL_SHARE = 0.3


@dataclass
class Entry:
    witness: Witness
    point: np.ndarray
    value: float
    is_unique: bool = False
    spread: float = 0.0  # of the points that are as good


class ExclusionRegions:
    """`stop_reason` is set once the list cannot be completed.

    `is_joined` says whether no ridge lies between two optima. It is None for a system's roots.
    Values within `tie` are the same.
    """

    def __init__(
        self,
        problem: Problem,
        root: np.ndarray,
        is_joined: Callable[[Entry, Entry], bool] | None,
        tie: float,
    ) -> None:
        self.uniqueness, self.is_joined, self.tie = Uniqueness(problem), is_joined, tie
        self.bounds = np.array([problem.lower, problem.upper]).T
        self.is_real = np.array([j not in problem.integers for j in range(problem.n)], bool)
        widths = root[:, 1] / 2 - root[:, 0] / 2
        self.widths = np.where(widths > 0.5, 2 * np.minimum(widths, 1e300), 1.0)
        self.entries: list[Entry] = []
        self.boxes = np.empty((0, problem.n, 2))  # by entry, variable and end
        self.stop_reason: str | None = None

    def sizes(self, point: np.ndarray) -> np.ndarray:
        return np.clip(np.abs(point), 1.0, self.widths)

    def is_small(self, box: np.ndarray) -> bool:
        allowed = self.is_real * SMALL * self.sizes(box[:, 0])
        return bool(np.isfinite(box).all() and (box[:, 1] <= box[:, 0] + allowed).all())

    def holding(self, box: np.ndarray) -> np.ndarray:
        """By entry: whether its box holds this one."""
        is_within = (self.boxes[..., 0] <= box[:, 0]) & (box[:, 1] <= self.boxes[..., 1])
        return np.asarray(is_within.all(axis=1))

    def add(self, new: Entry, box: np.ndarray) -> None:
        """Takes a solution that a small box has led to."""
        holding = self.holding(np.column_stack([new.point, new.point]))
        at = int(holding.argmax()) if holding.any() else self._owner(new)
        if at is None and len(self.entries) == MAX_SOLUTIONS:
            self.stop_reason = "solutions"
            return
        if at is None:
            at, own = len(self.entries), self._first_box(new)
            self.entries.append(new)
            self.boxes = np.concatenate([self.boxes, own[None]])
        elif not self.entries[at].is_unique:
            self._merge(at, new)
        if not self.entries[at].is_unique and (self.is_joined or self._is_near(at, box)):
            self._grow(at, box)
        elif not self.holding(box).any():
            self.take_in(box)

    def take_in(self, box: np.ndarray) -> None:
        """A small box with no point of its own may be the rounding noise of a multiple root."""
        for at, entry in enumerate(self.entries):
            if not entry.is_unique and self._distance(at, box) < APART_FOR_ROOTS:
                return self._grow(at, box)

    def finish(self) -> None:
        """A descent ends in the middle of a level region, so each box is probed too."""
        for at, entry in enumerate(self.entries if self.is_joined else ()):
            if entry.spread > max(LEVEL_SHARE * self._reach(at), 10 * SMALL):
                self.stop_reason = "continuum"
            steps = (self.boxes[at] - entry.point[:, None]) / 2
            for j, side in np.argwhere(
                np.abs(steps) > 10 * SMALL * self.sizes(entry.point)[:, None]
            ):
                halfway = entry.point + steps[j, side] * (np.arange(len(steps)) == j)
                if self.is_joined and self.is_joined(entry, replace(entry, point=halfway)):
                    self.stop_reason = "continuum"

    def _first_box(self, new: Entry) -> np.ndarray:
        def around(radius: float) -> np.ndarray:
            reach = self.is_real * radius * self.sizes(new.point)
            ends = np.column_stack([new.point - reach, new.point + reach])
            return np.clip(ends, self.bounds[:, :1], self.bounds[:, 1:])

        for radius in RADII:
            is_tried = new.witness.existence or radius <= SMALL
            if is_tried and self.uniqueness.holds([*map(tuple, around(radius).tolist())]):
                new.is_unique = True
                return around(radius)
        return around(2 * SMALL)

    def _owner(self, new: Entry) -> int | None:
        ends = np.column_stack([new.point, new.point])
        places = [at for at, entry in enumerate(self.entries) if not entry.is_unique]
        at = min(places, key=lambda at: self._distance(at, ends), default=None)
        if at is None or self._distance(at, ends) == np.inf:
            return None
        is_own = (
            self.is_joined(self.entries[at], new) if self.is_joined else self._is_near(at, ends)
        )
        return at if is_own else None

    def _merge(self, at: int, new: Entry) -> None:
        """Keeps the better of two points of one solution, and notes how far apart they are."""
        old, ends = self.entries[at], np.column_stack([new.point, new.point])
        distance, (one, other) = (
            self._distance(at, ends),
            (old.witness.existence, new.witness.existence),
        )
        if abs(new.value - old.value) <= self.tie:
            old.spread = max(old.spread, new.spread, distance)
        pairs = zip(one.box, other.box, strict=True) if one and other and not self.is_joined else ()
        are_two = any(hi < a or b < lo for (lo, hi), (a, b) in pairs)
        if are_two or old.spread > (APART_FOR_OPTIMA if self.is_joined else APART_FOR_ROOTS):
            self.stop_reason = "continuum"
        self._include(at, ends)
        if new.value < old.value - self.tie:
            self.entries[at] = new
        elif other and not one:
            old.witness, old.point = new.witness, new.point

    def _grow(self, at: int, box: np.ndarray) -> None:
        if self._distance(at, box) == np.inf:
            return
        entry = self.entries[at]
        beyond = entry.point[:, None] + GROWTH * (box - entry.point[:, None])
        self._include(at, np.hstack([box, np.clip(beyond, self.bounds[:, :1], self.bounds[:, 1:])]))
        points = np.array([other.point for other in self.entries])
        is_inside = ((self.boxes[at, :, 0] <= points) & (points <= self.boxes[at, :, 1])).all(
            axis=1
        )
        for gone in np.flatnonzero(is_inside).tolist():
            other = self.entries[gone]
            if (
                gone != at
                and not other.is_unique
                and (not self.is_joined or self.is_joined(entry, other))
            ):
                self._merge(at, other)
                self._include(at, self.boxes[gone])
                self.entries.pop(gone)
                self.boxes = np.delete(self.boxes, gone, axis=0)
                return

    def _include(self, at: int, ends: np.ndarray) -> None:
        ends = np.hstack([self.boxes[at], ends])
        self.boxes[at] = np.column_stack([ends.min(axis=1), ends.max(axis=1)])

    def _is_near(self, at: int, box: np.ndarray) -> bool:
        return self._distance(at, box) <= NEIGHBOURHOOD * self._reach(at)

    def _reach(self, at: int) -> float:
        return self._distance(at, self.boxes[at])

    def _distance(self, at: int, ends: np.ndarray) -> float:
        """From an entry's point to the farthest of the ends; infinite if an integer differs."""
        point = self.entries[at].point
        steps = np.abs(ends - point[:, None]).max(axis=1) / self.sizes(point)
        return np.inf if steps[~self.is_real].any() else float(steps.max(initial=0.0))
