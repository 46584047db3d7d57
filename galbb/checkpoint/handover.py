"""What passes from one search to another: boxes, and the incumbent that they were pruned by."""

import math
from typing import NamedTuple, Self

from galbb.feasibility.incumbent import Incumbent
from galbb.heuristics.local_search import LocalSearch
from galbb.search.box import Box, pack, unpack
from galbb.search.tree import Tree


class Parcel(NamedTuple):
    data: bytes
    names: list[int] | None  # those in a certificate

    @classmethod
    def of(cls, boxes: list[Box], n: int) -> Self:
        is_named = bool(boxes) and boxes[0].name is not None
        return cls(pack(boxes, n), [box.name for box in boxes] if is_named else None)

    def boxes(self, n: int) -> list[Box]:
        boxes = unpack(self.data, n)
        if self.names is not None:
            for box, name in zip(boxes, self.names, strict=True):
                box.name = name
        return boxes


class Best(NamedTuple):
    """An incumbent. Whoever takes it over examines the point again."""

    x: list[float]
    point: list[float]
    multipliers: list[float] | None
    value: float
    cutoff: float

    @classmethod
    def of(cls, incumbent: Incumbent) -> Self | None:
        witness, point = incumbent.witness, incumbent.point
        if witness is None or point is None:
            return None
        return cls(witness.x, point, incumbent.multipliers, incumbent.value, incumbent.cutoff)

    def offer_to(self, incumbent: Incumbent) -> None:
        if self.value < incumbent.value:
            incumbent.restore(self.point, self.x, self.multipliers)


def accept_cutoff(incumbent: Incumbent, cutoff: float) -> bool:
    """Whether boxes may have been pruned at this cutoff. If so, the search goes on with it."""
    if cutoff >= incumbent.cutoff:
        return True
    if incumbent.value == math.inf or incumbent.value - cutoff > incumbent.gap(incumbent.value):
        return False
    incumbent.cutoff = cutoff
    return True


def show_incumbent(tree: Tree, incumbent: Incumbent) -> None:
    """Lets a tree see an incumbent that it did not find itself."""
    if incumbent.point is not None:
        for technique in tree.techniques:
            if isinstance(technique, LocalSearch):
                technique.adopt()
