"""The solutions found so far, each with a box that the search may leave out.

Points and boxes are in the solver's units. A distance is a share of a variable's size, or of 1.
"""

from dataclasses import dataclass

import numpy as np

from galbb.primal.uniqueness import Uniqueness
from galbb.primal.witness import Witness

MAX_SOLUTIONS = 1000
# The boxes that are tried for a proof that a solution is alone.
RADII = tuple(10.0**-k for k in range(1, 9))
# A box without that proof owns the points within so many times its reach. It grows by GROWTH.
NEIGHBOURHOOD, GROWTH = 3.0, 1.5
# Equally good points in one box are a continuum if they are this far apart, and this share of it.
APART, SPREAD = 1e-2, 0.3
# A point draws no box to it from farther than this.
FARTHEST = 0.5


@dataclass
class Entry:
    witness: Witness
    point: np.ndarray
    value: float
    is_unique: bool


class Catalogue:
    """`stop_reason` is set once the list cannot be completed."""

    def __init__(
        self, uniqueness: Uniqueness, bounds: np.ndarray, is_real: np.ndarray, tie: float
    ) -> None:
        self.uniqueness, self.bounds, self.is_real, self.tie = uniqueness, bounds, is_real, tie
        self.entries: list[Entry] = []
        self.boxes = np.empty((0, *bounds.shape))  # by entry, variable and end
        self.stop_reason: str | None = None

    def covers(self, box: np.ndarray) -> bool:
        return bool(self.holding(box).any())

    def holding(self, box: np.ndarray) -> np.ndarray:
        is_within = (self.boxes[..., 0] <= box[:, 0]) & (box[:, 1] <= self.boxes[..., 1])
        return np.asarray(is_within.all(axis=1))

    def around(self, point: np.ndarray, radius: float | np.ndarray) -> np.ndarray:
        reach = self.is_real * radius * np.maximum(np.abs(point), 1.0)
        return np.clip(np.column_stack([point - reach, point + reach]), *self.bounds.T[:, :, None])

    def add(
        self, witness: Witness, point: np.ndarray, value: float, box: np.ndarray, least: float
    ) -> None:
        """Takes a solution that a small `box` has led to. A new one gets at least this radius."""
        at = self._owner(point)
        if at is None:
            if len(self.entries) == MAX_SOLUTIONS:
                self.stop_reason = "solutions"
                return
            radii = [r for r in RADII if witness.existence or r <= least]
            boxes = (self.around(point, radius) for radius in radii)
            alone = next(
                (b for b in boxes if self.uniqueness.holds([*map(tuple, b.tolist())])), None
            )
            at, own = len(self.entries), self.around(point, least) if alone is None else alone
            self.entries.append(Entry(witness, point, value, alone is not None))
            self.boxes = np.concatenate([self.boxes, own[None]])
        entry = self.entries[at]
        reach = _distances(entry.point, box)
        if entry.is_unique or reach.max() > FARTHEST + NEIGHBOURHOOD * self._reach(at).max():
            return
        if (reach * ~self.is_real).any():
            return
        distance = _distances(entry.point, point[:, None]).max()
        if abs(value - entry.value) <= self.tie and distance > max(
            APART, SPREAD * self._reach(at).max()
        ):
            self.stop_reason = "continuum"
        grown = self.around(entry.point, np.maximum(GROWTH * reach, self._reach(at)))
        if value < entry.value - self.tie or (witness.existence and not entry.witness.existence):
            self.entries[at] = Entry(witness, point, value, False)
        ends = np.concatenate([self.boxes[at], grown, point[:, None]], axis=1)
        self.boxes[at] = np.column_stack([ends.min(axis=1), ends.max(axis=1)])

    def _reach(self, at: int) -> np.ndarray:
        return _distances(self.entries[at].point, self.boxes[at])

    def _owner(self, point: np.ndarray) -> int | None:
        if (holding := self.holding(np.column_stack([point, point]))).any():
            return int(holding.argmax())
        for at, entry in enumerate(self.entries):
            if not entry.is_unique:
                distances = _distances(entry.point, point[:, None])
                if (distances <= self.is_real * NEIGHBOURHOOD * self._reach(at).max()).all():
                    return at
        return None


def _distances(point: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """By variable: to the farthest of its `ends`."""
    return np.abs(ends - point[:, None]).max(axis=1) / np.maximum(np.abs(point), 1.0)
