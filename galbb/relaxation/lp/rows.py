"""The columns and rows of the lifted LP: a column per variable and nonlinear node.

A coefficient is an interval. A row holds for some choice of reals within them, so no rounding
error needs a column bound to be absorbed.
"""

import cython
from cython.cimports.galbb.interval import codes as c
from cython.cimports.galbb.interval.arithmetic import (
    INF,
    Index,
    Interval,
    Intervals,
    add,
    is_zero,
    mul,
    point,
    sub,
)
from cython.cimports.galbb.interval.memory import Arena
from cython.cimports.galbb.relaxation.lp.rows import ABOVE, BELOW
from cython.cimports.galbb.tape.system import System
from cython.cimports.libc.string import memcpy

# A sum with more terms gets a column and a defining row, unless it would be written out just once.
MAX_INLINE = cython.declare(Index, 3)
MAX_NESTING = cython.declare(Index, 8)


@cython.final
@cython.cclass
class Rows:
    """Build a row with `add`, in terms of nodes, and end it with `close`."""

    def __cinit__(self) -> None:
        self.arena, self.has_irregular = Arena(), True

    def add(self, k: Index, weight: Interval) -> cython.void:
        if is_zero(weight):
            return
        j = self.column[k]
        if j < 0:
            self.add_arguments(k, weight)
        elif self.slot[j] >= 0:
            self.entry[self.slot[j]] = add(self.entry[self.slot[j]], weight)
        else:
            self.slot[j] = self.filled
            self.entry_column[self.filled], self.entry[self.filled] = j, weight
            self.filled += 1

    def add_arguments(self, k: Index, weight: Interval) -> cython.void:
        tape = self.tape
        if not is_zero(tape.constant[k]):
            self.offset = add(self.offset, mul(weight, tape.constant[k]))
        for e in range(tape.first[k], tape.first[k + 1]):
            self.add(tape.arg[e], mul(weight, tape.coefficient[e]))

    def close(self, sides: Interval, owner: Index) -> cython.int:
        """Ends the row. One with no finite side stays, empty, so that bases keep their shape."""
        for e in range(self.first[self.count], self.filled):
            self.slot[self.entry_column[e]] = -1
        self.sides[self.count], self.owner[self.count] = sub(sides, self.offset), owner
        self.count += 1
        self.first[self.count], self.offset = self.filled, point(0.0)
        if self.count + 2 > self.row_capacity or self.filled + self.width > self.entry_capacity:
            reserve(self)
        return 0

    def truncate(self, count: Index) -> cython.void:
        self.count, self.filled = count, self.first[count]


def plain_rows(width: Index) -> Rows:
    """For an LP of its own, in which a node is a column."""
    rows: Rows = Rows()
    rows.width, rows.slot = width, rows.arena.indices_of([-1] * width)
    rows.column = rows.node = rows.arena.indices_of(range(width))
    reserve(rows)
    return rows


def lift(system: System, ranges: Intervals) -> Rows:
    """Chooses the columns, given ranges that hold for every later box."""
    rows: Rows = Rows()
    tape = system.tape
    rows.system, rows.tape = system, tape
    rows.needs = rows.arena.indices(tape.size)
    rows.column, rows.node = rows.arena.indices(tape.size), rows.arena.indices(tape.size)
    find_needs(rows, ranges)

    uses = rows.arena.indices(tape.size)
    length, nesting = rows.arena.indices(tape.size), rows.arena.indices(tape.size)
    for k in range(tape.n, tape.size):
        for e in range(tape.first[k], tape.first[k + 1]):
            uses[tape.arg[e]] += 0 if not rows.needs[k] else 1 if tape.op[k] == c.SUM else 2
    # Only a column can get bounds from the LP, and a factor's may be what the objective lacks.
    longest = MAX_INLINE if ranges[system.objective].lo > -INF else 1
    for k in range(tape.size):
        rows.column[k] = -1
        is_inline = tape.op[k] in (c.CONST, c.SUM)
        if is_inline:
            for e in range(tape.first[k], tape.first[k + 1]):
                length[k] = min(length[k] + length[tape.arg[e]], tape.size)
                nesting[k] = max(nesting[k], nesting[tape.arg[e]] + 1)
            is_inline = nesting[k] <= MAX_NESTING and (length[k] <= longest or uses[k] < 2)
        if not is_inline and (k < tape.n or tape.required[k]):
            length[k], nesting[k] = 1, 0
            rows.column[k], rows.node[rows.width] = rows.width, k
            rows.width += 1
    rows.slot = rows.arena.indices_of([-1] * rows.width)
    reserve(rows)
    return rows


@cython.cfunc
@cython.exceptval(check=False)
def find_needs(rows: Rows, ranges: Intervals) -> cython.void:
    """A node that everything wants small needs no overestimator, and the other way round."""
    system, tape, needs = rows.system, rows.tape, rows.needs
    needs[system.objective] = BELOW
    for i in range(system.total):
        needs[system.rows[i]] |= BELOW if system.sides[i].hi < INF else 0
        needs[system.rows[i]] |= ABOVE if system.sides[i].lo > -INF else 0
    for k in range(tape.size - 1, tape.n - 1, -1):
        if not (needs[k] and tape.required[k]):
            needs[k] = 0
            continue
        flipped = (BELOW if needs[k] & ABOVE else 0) | (ABOVE if needs[k] & BELOW else 0)
        for e in range(tape.first[k], tape.first[k + 1]):
            slope = tape.edge_slope(k, e, ranges)
            if tape.op[k] > c.SUM and tape.decorate(k, ranges) < c.CONTINUOUS:
                needs[tape.arg[e]] = BELOW | ABOVE
            needs[tape.arg[e]] |= (needs[k] if slope.hi > 0 else 0) | (
                flipped if slope.lo < 0 else 0
            )


@cython.cfunc
def reserve(rows: Rows) -> cython.int:
    """Makes room for at least one more full row."""
    old_first, old_sides, old_owner = rows.first, rows.sides, rows.owner
    old_column, old_entry = rows.entry_column, rows.entry
    rows.row_capacity = 2 * rows.count + 4 * rows.width + 16
    rows.entry_capacity = 2 * rows.filled + 16 * rows.width + 16
    rows.first = rows.arena.indices(rows.row_capacity)
    rows.sides = rows.arena.intervals(rows.row_capacity)
    rows.owner = rows.arena.indices(rows.row_capacity)
    rows.entry_column = rows.arena.indices(rows.entry_capacity)
    rows.entry = rows.arena.intervals(rows.entry_capacity)
    if rows.count:
        memcpy(rows.first, old_first, (rows.count + 1) * cython.sizeof(Index))
        memcpy(rows.sides, old_sides, rows.count * cython.sizeof(Interval))
        memcpy(rows.owner, old_owner, rows.count * cython.sizeof(Index))
        memcpy(rows.entry_column, old_column, rows.filled * cython.sizeof(Index))
        memcpy(rows.entry, old_entry, rows.filled * cython.sizeof(Interval))
    return 0
