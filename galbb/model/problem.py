"""An optimization problem over an expression DAG."""

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from galbb.model.dag import Dag


class Sos(NamedTuple):
    """A special ordered set: all members are 0 but for `width` neighbours, which is 1 or 2."""

    name: str
    width: int
    members: tuple[int, ...]


class Complement(NamedTuple):
    """The row may be positive only with the variable at `lower`, and negative only at `upper`."""

    row: int
    variable: int
    lower: float  # infinite if the row is never positive
    upper: float


@dataclass(kw_only=True)
class Problem:
    """Optimize node `objective` with row_lower <= rows <= row_upper and lower <= x <= upper.

    A point at which the objective or a row is undefined is infeasible. Absent bounds are infinite.
    """

    dag: Dag
    lower: list[float]
    upper: list[float]
    objective: int
    rows: list[int] = field(default_factory=list)
    row_lower: list[float] = field(default_factory=list)
    row_upper: list[float] = field(default_factory=list)
    integers: frozenset[int] = frozenset()
    # The solver sees these two as binaries and rows: see `galbb.model.selectors`.
    sos_sets: tuple[Sos, ...] = ()
    complements: tuple[Complement, ...] = ()
    maximize: bool = False
    start: dict[int, float] = field(default_factory=dict)
    name: str = "model"
    variable_names: list[str] | None = None
    row_names: list[str] | None = None
    # As the file has it, if `galbb.model.entropy` has added to the domain.
    literal: "Problem | None" = field(default=None, repr=False)

    @property
    def n(self) -> int:
        return self.dag.n

    @property
    def m(self) -> int:
        return len(self.rows)

    @property
    def is_continuous(self) -> bool:
        return not (self.integers or self.sos_sets or self.complements)

    def binaries(self) -> set[int]:
        return {j for j in self.integers if self.lower[j] > -1 and self.upper[j] < 2}

    def relaxed(self) -> "Problem":
        """With no variable held to whole values."""
        return replace(self, integers=frozenset(), literal=self.literal and self.literal.relaxed())

    def rounded(self) -> "Problem":
        """With whole bounds on the integer variables. They cross if there is no integer between."""
        if not self.integers:
            return self
        lower, upper = list(self.lower), list(self.upper)
        for j in self.integers:
            lower[j] = float(math.ceil(lower[j])) if math.isfinite(lower[j]) else lower[j]
            upper[j] = float(math.floor(upper[j])) if math.isfinite(upper[j]) else upper[j]
        return replace(self, lower=lower, upper=upper)

    def within(self, radius: float | None) -> "Problem":
        """With abs(x) <= radius wherever a bound is absent."""
        if radius is None:
            return self
        return replace(
            self,
            lower=[-radius if bound == -math.inf else bound for bound in self.lower],
            upper=[radius if bound == math.inf else bound for bound in self.upper],
        )

    def variable_name(self, j: int) -> str:
        return self.variable_names[j] if self.variable_names else f"_svar[{j + 1}]"

    def row_name(self, i: int) -> str:
        return self.row_names[i] if self.row_names else f"_scon[{i + 1}]"
