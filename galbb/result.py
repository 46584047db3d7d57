"""What a run returns. Every value is in the model's own sense, for the model as written."""

import operator
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal, NamedTuple

Status = Literal["optimal", "infeasible", "unbounded", "limit"]
Feasibility = Literal["exact", "tolerance"]


class Progress(NamedTuple):
    """A moment of a run. None stands where there is no finite value yet."""

    seconds: float
    nodes: int
    open_boxes: int
    objective: float | None
    bound: float | None
    step: str = ""  # what is going on, outside the search of the tree


class OuterIteration(NamedTuple):
    """Iteration k of the augmented Lagrangian: f and the infeasibility are those of x^k."""

    k: int
    rho: float
    f: float | None
    infeasibility: float | None
    bound: float | None
    nodes: int


class Tally(NamedTuple):
    """What one technique cost and what it earned."""

    technique: str
    calls: int
    seconds: float
    reductions: int
    prunes: int

    def plus(self, other: "Tally") -> "Tally":
        return Tally(self.technique, *map(operator.add, self[1:], other[1:]))

    def negated(self) -> "Tally":
        return Tally(self.technique, -self.calls, -self.seconds, -self.reductions, -self.prunes)


class ClosedBox(NamedTuple):
    """A box of a two-variable model, and the technique that closed it."""

    lower: tuple[float, ...]
    upper: tuple[float, ...]
    technique: str


class Existence(NamedTuple):
    """An exactly feasible point lies in `box`, and its objective within `objective`."""

    box: list[tuple[float, float]]
    objective: tuple[float, float]
    # Each row, with the variable that is solved for, and the value that it takes.
    pivots: Sequence[tuple[int, int, float | Fraction]] = ()
    point: Sequence[float | Fraction] = ()  # the point itself, if that has short fractions


@dataclass
class Solution:
    """One entry of `Result.solutions`."""

    x: list[float]
    objective: float
    box: list[list[float]]  # the two ends for each variable
    exists: bool  # a point in the box is proven to meet every row exactly
    unique: bool  # no two feasible points lie in it


class Frontier(NamedTuple):
    """What the boxes that hold the bound of an open proof have in common."""

    split: Sequence[str] = ()  # the variables whose splits made them, the most frequent first
    is_discrete: bool = False  # the first of those is an integer
    stuck_at: Sequence[tuple[str, float]] = ()  # the place of one that is too small to split
    singular: Sequence[str] = ()  # the functions that are undefined or jump beside that one


@dataclass
class Trace:
    """The story of a run, for reports. Not part of the public interface."""

    history: list[Progress] = field(default_factory=list)
    outer: list[OuterIteration] = field(default_factory=list)
    tallies: list[Tally] = field(default_factory=list)
    boxes: list[ClosedBox] = field(default_factory=list)
    row_values: list[float] = field(default_factory=list)
    row_sizes: list[float] = field(default_factory=list)  # what a slack is small beside
    worst_row: int | None = None
    has_certificate: bool = False
    unwritten: list[str] = field(default_factory=list)  # why, for each file that is missing
    is_optimum_proven: bool = False  # even if the list of solutions is not complete
    existence: Existence | None = None  # beside the result's point
    conflict: list[tuple[str, str, float, float]] = field(default_factory=list)  # kind, name, sides
    is_conflict_minimal: bool = False
    domain_causes: list[str] = field(default_factory=list)  # such as "log in balance"
    frontier: Frontier = Frontier()


@dataclass(kw_only=True)
class Result:
    """The answer, and what is proven about it."""

    status: Status
    stop_reason: str | None = None  # for `limit`
    objective: float | None = None
    bound: float | None = None
    gap: float | None = None  # abs(objective - bound)
    x: list[float] | None = None
    duals: list[float] | None = None  # d(optimal objective) / d(row bound)
    max_violation: float | None = None
    nodes: int = 0
    outer_iterations: int = 0
    seconds: float = 0.0
    method: str = "auglag"
    assumed_box: float | None = None  # R, if the `box` option bounded any variable
    needs_bounds: list[str] = field(default_factory=list)  # what keeps a proof open
    feasibility: Feasibility | None = None  # the grade of x
    enclosure: list[float | None] | None = None  # [low, high] round the exact optimal value
    abs_gap: float | None = None  # the one that the run used
    conflict: list[str] | None = None  # for `infeasible`: rows and bounds that contradict
    warnings: list[str] = field(default_factory=list)
    relaxed_integrality: bool = False  # the answer is about the continuous relaxation
    solutions: list[Solution] | None = None  # if all were asked for
    relative_gap: float | None = None  # gap / abs(objective)
    variable_names: list[str] | None = None  # in the order of x
    row_names: list[str] | None = None  # in the order of duals
    trace: Trace = field(default_factory=Trace, repr=False, compare=False)
