"""Sparse Gaussian elimination, in floats or in fractions, that takes a near cancellation for 0.

So it finds the rank that rounded data were meant to have. Its results are suggestions, so an entry
that leaves the range of the doubles is simply dropped.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from heapq import heapify, heappop, heappush
from typing import Any

Vector = dict[int, Any]  # floats or fractions, by unknown

# An entry this far below the terms that it is the difference of has cancelled.
CANCELLED = 1e-9
# A pivot is at least this share of its row's largest entry.
THRESHOLD = 0.1
# A long fraction costs one more operation for each so many bits.
BITS_PER_OPERATION = 100
POLL_OPERATIONS = 20_000


class TooCostly(Exception):
    """The elimination has used up its operations."""


class Echelon:
    """The rows' solutions. Only `unknowns` become pivots, and other entries are carried along."""

    def __init__(
        self,
        rows: Iterable[Vector],
        unknowns: set[int],
        operations: float,
        poll: Callable[[], None] | None = None,
    ) -> None:
        self.unknowns, self.operations, self.poll = unknowns, operations, poll
        self.spent = 0
        self.pivots: list[tuple[int, Vector]] = []
        self._eliminate([{j: c for j, c in row.items() if 0 < abs(c) < math.inf} for row in rows])
        self.readers: dict[int, list[int]] = {}  # by entry: the pivots in whose rows it stands
        for place, (j, row) in enumerate(self.pivots):
            for k in row.keys() - {j}:
                self.readers.setdefault(k, []).append(place)

    def null_space(self) -> Iterator[tuple[int, Vector]]:
        """A solution for each unknown that is no pivot, but has a bearing on one."""
        for own in sorted(self.readers.keys() & self.unknowns - {j for j, _ in self.pivots}):
            yield own, self.solution(own)

    def solution(self, own: int) -> Vector:
        """The one in which this entry is 1, and all others that are no pivots are 0."""
        vector: Vector = {own: 1}
        seen = set(self.readers.get(own, ()))
        waiting = sorted([-place for place in seen])
        while waiting:
            j, row = self.pivots[-heappop(waiting)]
            terms = [c * vector[k] for k, c in row.items() if k in vector]
            total = sum(terms)
            self._spend(len(row), total)
            if terms and abs(total) > CANCELLED * max(map(abs, terms)):
                vector[j] = -total / row[j]
                for place in set(self.readers.get(j, ())) - seen:
                    seen.add(place)
                    heappush(waiting, -place)
        return vector

    def _eliminate(self, rows: list[Vector]) -> None:
        """Takes the shortest row, and in it the unknown that the fewest others have."""
        users: dict[int, set[int]] = {}
        for i, row in enumerate(rows):
            for j in row:
                users.setdefault(j, set()).add(i)
        waiting = [(len(row), i) for i, row in enumerate(rows)]
        heapify(waiting)
        while waiting:
            length, i = heappop(waiting)
            row = rows[i]
            if length != len(row) or self.unknowns.isdisjoint(row):
                continue
            sizes = {j: abs(c) for j, c in row.items() if j in self.unknowns}
            least = THRESHOLD * max(sizes.values())
            j = min([j for j in sizes if sizes[j] >= least], key=lambda j: (len(users[j]), -j))
            rows[i] = {}
            for k in row:
                users[k].discard(i)
            for other in sorted(users[j]):
                self._subtract(row, rows[other][j] / row[j], rows[other], other, users)
                heappush(waiting, (len(rows[other]), other))
            self.pivots.append((j, row))

    def _subtract(
        self, row: Vector, share: Any, other: Vector, i: int, users: dict[int, set[int]]
    ) -> None:
        self._spend(len(row), share)
        for k, c in row.items():
            term = share * c
            other[k] = other.get(k, 0) - term
            users[k].add(i)
            if not CANCELLED * abs(term) < abs(other[k]) < math.inf:
                del other[k]
                users[k].discard(i)

    def _spend(self, count: int, number: Any) -> None:
        bits = 0 if isinstance(number, float) else number.denominator.bit_length()
        before, self.spent = self.spent, self.spent + count * (1 + bits // BITS_PER_OPERATION)
        if self.spent > self.operations:
            raise TooCostly
        if self.poll and before // POLL_OPERATIONS < self.spent // POLL_OPERATIONS:
            self.poll()
