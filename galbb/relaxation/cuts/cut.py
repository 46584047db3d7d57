"""A row that outlives the LP in which it was found, with its scope and its reason."""

import cython
from cython.cimports.cpython.mem import PyMem_Free, PyMem_Malloc
from cython.cimports.galbb.interval.arithmetic import (
    Index,
    Indices,
    Interval,
    Intervals,
    Vector,
    finite,
    is_subset,
    midpoint,
    most,
)
from cython.cimports.galbb.relaxation.lp.rows import Rows
from cython.cimports.libc.math import fabs
from cython.cimports.libc.string import memcpy

from galbb.proof.lemmas import Lemma


@cython.final
@cython.no_gc
@cython.cclass
class Cut:
    def __dealloc__(self) -> None:
        PyMem_Free(self.entries)

    def holds_on(self, ranges: Intervals) -> cython.bint:
        for at in range(self.scope_count):
            if not is_subset(ranges[self.scope_nodes[at]], self.scope[at]):
                return False
        return True

    def violation(self, point: Vector, unit: Vector) -> float:
        return violation(self.count, self.columns, self.entries, self.sides, point, unit)

    def write(self, rows: Rows) -> cython.int:
        if rows.reasons is not None:
            rows.reasons[rows.count] = self.reason
        memcpy(rows.entry_column + rows.filled, self.columns, self.count * cython.sizeof(Index))
        memcpy(rows.entry + rows.filled, self.entries, self.count * cython.sizeof(Interval))
        rows.filled += self.count
        return rows.close(self.sides, self.owner)


def last_row_as_cut(rows: Rows, scope_count: Index, scope_nodes: Indices, ranges: Intervals) -> Cut:
    cut: Cut = Cut.__new__(Cut)
    i = rows.count - 1
    first, count = rows.first[i], rows.first[i + 1] - rows.first[i]
    size = (count + scope_count) * (cython.sizeof(Interval) + cython.sizeof(Index))
    cut.entries = cython.cast(Intervals, PyMem_Malloc(size + 1))
    if cut.entries == cython.NULL:
        raise MemoryError
    cut.scope = cut.entries + count
    cut.columns = cython.cast(Indices, cut.scope + scope_count)
    cut.scope_nodes = cut.columns + count
    cut.count, cut.scope_count = count, scope_count
    cut.sides, cut.owner = rows.sides[i], rows.owner[i]
    memcpy(cut.entries, rows.entry + first, count * cython.sizeof(Interval))
    memcpy(cut.columns, rows.entry_column + first, count * cython.sizeof(Index))
    for at in range(scope_count):
        cut.scope_nodes[at], cut.scope[at] = scope_nodes[at], ranges[scope_nodes[at]]
    if rows.reasons is not None:
        cut.reason = rows.reasons[i] = as_lemma(cut, rows.reasons[i])
    return cut


@cython.cfunc
def as_lemma(cut: Cut, reason: tuple) -> tuple:
    scope, facts = [], []
    for at in range(cut.scope_count):
        k, x = cut.scope_nodes[at], cut.scope[at]
        scope += [(k, ">=", x.lo)] * finite(x.lo) + [(k, "<=", x.hi)] * finite(x.hi)
        facts += [2 * k, 2 * k + 1]
    lemma = Lemma(reason[0], reason[1], scope)
    return ("lemma", lemma), (*facts, lemma)


def violation(
    count: Index, columns: Indices, entries: Intervals, sides: Interval, point: Vector, unit: Vector
) -> float:
    """By how much a point misses a row, as a share of the row's largest term per unit."""
    activity, size = 0.0, 1e-300
    for e in range(count):
        weight = midpoint(entries[e])
        activity += weight * point[columns[e]]
        size = most(size, fabs(weight) * unit[columns[e]])
    return most(sides.lo - activity, activity - sides.hi) / size
