"""Holds each exactly feasible incumbent against what the search takes to be proven.

A point that breaks a derived row or a cut, or that beats the bound, shows a fault in galbb. Each
test is made in intervals over the point's proof of existence, so rounding raises no alarm.
"""

import math
from collections import defaultdict

from galbb.bounds.lp_bound import LpBound
from galbb.feasibility.incumbent import Incumbent
from galbb.feasibility.witness import Box
from galbb.presolve.implied import FINDERS, find_rows
from galbb.presolve.implied.row import Row
from galbb.search.root import implied_rows_of, root_ranges
from galbb.search.tree import Tree
from galbb.steps import Fault, StartOver
from galbb.symbolic.simplify import required
from galbb.tape.system import System
from galbb.tape.tape import Tape

Ranges = dict[int, tuple[float, float]]  # by DAG node

ENTIRE = (-math.inf, math.inf)
# A level is moved in floating point. This share of a variable's size covers that.
LEVEL_ERROR = 1e-12


class Audit:
    """`system` has derived rows, which rest on `ranges`."""

    def __init__(self, incumbent: Incumbent) -> None:
        self.incumbent, self.presolved = incumbent, incumbent.presolved
        self.system: System | None = None
        self.ranges: Ranges = {}
        self.tree: Tree | None = None

    def follow_rows(self, system: System, ranges: Ranges) -> None:
        self.system, self.ranges = system, ranges
        self.check_point()

    def follow_tree(self, tree: Tree) -> None:
        self.tree = tree
        if self.system is not tree.domain.system:
            self.system, self.ranges = tree.domain.system, root_ranges(tree.domain)

    def check_bound(self, bound: float) -> None:
        if bound > self.incumbent.attained:
            raise StartOver(Fault("beats a bound that it had taken for proven", ()))

    def check_point(self) -> None:
        """Against the rows and the cuts."""
        system, box = self.system, self._presolved_box()
        if system is None or box is None:
            return
        enclosures = system.tape.ranges(box)[0]
        values = dict(zip(system.tape.nodes, enclosures, strict=True))
        if not self._is_kept(values):
            return
        if _breaks(values, implied_rows_of(system)):
            culprits = self._faulty_finders(box, values)
            if culprits or _is_within(values, self.ranges, system):
                raise StartOver(Fault("breaks a row that it had derived", tuple(culprits)))
        for technique in self.tree.techniques if self.tree else ():
            if isinstance(technique, LpBound) and (step := technique.broken_cut(enclosures)):
                raise StartOver(Fault("breaks a cut that it had derived", (step,)))

    def _presolved_box(self) -> Box | None:
        """Round the incumbent's exactly feasible point."""
        presolved, witness = self.presolved, self.incumbent.witness
        if not (self.system and witness and witness.existence):
            return None
        box, problem = list(witness.existence.box), presolved.problem
        for pivot, direction, _, is_rounded in presolved.levels:
            level = [end - presolved.scaling.zeros[pivot] for end in box[pivot]]
            if is_rounded and any(level):
                return None
            for j, c in direction.items():
                ends = [v - c * shift / direction[pivot] for v in box[j] for shift in level]
                error = LEVEL_ERROR * max(map(abs, [*ends, *box[j]]))
                box[j] = min(ends) - error, max(ends) + error
                if not all(map(math.isfinite, [*ends, *box[j]])):
                    return None
        solved = {j for j, *_ in presolved.substitutions}
        pairs = enumerate(
            zip(presolved.variables, presolved.scaling.box_from_model(box), strict=True)
        )
        kept = {k: ends for j, (k, ends) in pairs if k < problem.n and j not in solved}
        box = [kept.get(k, (0.0, 0.0)) for k in range(problem.n)]
        if forms := problem.n - len(kept):
            # The last rows define the lifted forms, each as a sum less its own variable.
            values, position = self.system.tape.ranges(box)[0], self.system.tape.position
            box[-forms:] = [values[position[k]] for k in problem.rows[-forms:]]
        return box

    def _is_kept(self, values: Ranges) -> bool:
        """Whether the point is sure to be one that presolve has not traded for another."""
        presolved, problem = self.presolved, self.presolved.problem
        rows = list(presolved.symmetry_rows)
        if presolved.tight and all(j != presolved.tight[0] for j, *_ in presolved.substitutions):
            rows.append(presolved.tight[1])
        limits = [(problem.rows[i], problem.row_lower[i], problem.row_upper[i]) for i in rows]
        limits += zip(range(problem.n), problem.lower, problem.upper, strict=True)
        return all([lo <= values[k][0] and values[k][1] <= hi for k, lo, hi in limits])

    def _faulty_finders(self, box: Box, values: Ranges) -> list[str]:
        """The rows need not hold beyond their ranges, so they are found again for wider ones."""
        problem = self.presolved.problem
        hull: Ranges = defaultdict(lambda: ENTIRE)
        for k, (lo, hi) in self.ranges.items():
            hull[k] = min(lo, values[k][0]), max(hi, values[k][1])
        nodes, faulty = sorted(required(problem.dag, [problem.objective, *problem.rows], {})), []
        for finder in FINDERS:
            rows = find_rows(finder, problem, nodes, hull.__getitem__)
            tape = Tape(problem.dag, [k for k, _, _ in rows])
            if _breaks(dict(zip(tape.nodes, tape.ranges(box)[0], strict=True)), rows):
                faulty.append(finder)
        return faulty


def _breaks(values: Ranges, rows: list[Row]) -> bool:
    return any([values[k][1] < lo or values[k][0] > hi for k, lo, hi in rows])


def _is_within(values: Ranges, ranges: Ranges, system: System) -> bool:
    """Whether the point lies in the box of these ranges, and is good enough to matter there."""
    nodes = [*range(system.n), system.problem.objective]
    return all([ranges[k][0] <= values[k][0] and values[k][1] <= ranges[k][1] for k in nodes])
