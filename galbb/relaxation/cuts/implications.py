"""What each value of a binary implies for the ranges of the nodes, as probing at the root found."""

import cython
from cython.cimports.galbb.interval.arithmetic import Index, Indices, Interval, Intervals, scale
from cython.cimports.galbb.interval.memory import Arena
from cython.cimports.galbb.proof.journal import Journal
from cython.cimports.galbb.relaxation.lp.rows import Rows

from galbb.proof.lemmas import CaseSteps

# The cases hold at most so many ranges together, which is 20 MB.
MAX_SIZE = cython.declare(cython.Py_ssize_t, 1_000_000)


@cython.final
@cython.cclass
class Case:
    def add_weight(self, rows: Rows, factor: Interval) -> Interval:
        """Adds factor * `weight` to the open row, but for its constant. That is returned."""
        slope = scale(self.value - self.other, factor)
        rows.add(self.variable, slope)
        return scale(-self.other, slope)

    def reason(
        self, cut: tuple, sign: float, slope: float, level: float, facts: list, last: list
    ) -> tuple:
        """Of sign * (the cut's terms) >= level + slope * the binary. In this case, that rests on
        these facts and the `last` steps."""
        j, steps = self.variable, CaseSteps(self.journal, self.entries, facts, last)
        hint = "switch", cut, int(sign), j, slope, level, self.value, steps
        return hint, (2 * j, 2 * j + 1, *facts, steps)


@cython.final
@cython.cclass
class Implications:
    def __init__(self) -> None:
        self.cases: dict = {}

    def record(
        self,
        j: Index,
        side: Index,
        count: Index,
        nodes: Indices,
        ranges: Intervals,
        journal: Journal,
    ) -> cython.int:
        """`ranges` are by node, with variable j at its value."""
        case: Case = self.cases.pop(2 * j + side, None)
        self.size -= 0 if case is None else case.count
        self.version += 1
        if self.size + count > MAX_SIZE:
            return 0
        case = self.cases[2 * j + side] = Case()
        case.arena, case.variable, case.value = Arena(), j, ranges[j].lo
        if journal is not None:
            case.journal, case.entries = journal, journal.case()
        case.other = case.value + (-1 if side else 1)
        case.nodes, case.ranges = case.arena.indices(count), case.arena.intervals(count)
        for at in range(count):
            if nodes[at] != j:
                case.nodes[case.count], case.ranges[case.count] = nodes[at], ranges[nodes[at]]
                case.count += 1
        self.size += case.count
        return 0
