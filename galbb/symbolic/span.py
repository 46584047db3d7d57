"""The span of some vectors, by Gaussian elimination in exact arithmetic."""

from collections.abc import Sequence
from fractions import Fraction

from galbb.model.exact import Real


class Span:
    """Entries after the first `width` are only carried along."""

    def __init__(self, width: int | None = None) -> None:
        self._width = width
        self._basis: list[tuple[int, list[Fraction]]] = []  # each vector with its pivot

    def reduce(self, vector: Sequence[Real]) -> list[Fraction]:
        """The vector, less a member of the span. It is 0 if it is a member itself."""
        rest = [Fraction(u) for u in vector]
        for pivot, other in self._basis:
            if share := rest[pivot] / other[pivot]:
                rest = [u - share * v if v else u for u, v in zip(rest, other, strict=True)]
        return rest

    def extend(self, vector: Sequence[Real]) -> bool:
        """False if the span holds the vector already."""
        rest = self.reduce(vector)
        head = rest[: self._width]
        if any(head):
            self._basis.append((max(range(len(head)), key=lambda i: abs(head[i])), rest))
        return any(head)
