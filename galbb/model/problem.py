"""An optimization problem over an expression DAG."""

import math
from dataclasses import dataclass, field, replace

from galbb.model.dag import Dag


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
