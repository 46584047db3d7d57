"""Safe LP bounds from any multipliers (Neumaier and Shcherbina).

For every y, cost * z = y' A z + (cost - A' y) z. The rows' sides bound the first part and the
columns' ranges the second, both in interval arithmetic. With no cost, a positive bound proves
that there is no z at all.
"""

import cython
from cython.cimports.galbb.interval.arithmetic import (
    INF,
    Index,
    Interval,
    Intervals,
    Vector,
    add,
    add_down,
    contains,
    div,
    interval,
    is_zero,
    least,
    magnitude,
    mul,
    point,
    sub,
)
from cython.cimports.galbb.interval.memory import Arena
from cython.cimports.galbb.proof.journal import Journal
from cython.cimports.galbb.relaxation.lp.rows import Rows
from cython.cimports.libc.math import fabs

from galbb.linalg.cancellation import cancelling_steps
from galbb.runtime.libraries import np

MAX_REPAIRS = cython.declare(Index, 60)
MAX_AT_ONCE = cython.declare(Index, 400)
# A reduced cost this small, beside the terms that it is the sum of, is rounding noise.
NOISE = cython.declare(cython.double, 1e-7)


@cython.final
@cython.cclass
class SafeBound:
    def __init__(self, rows: Rows) -> None:
        self.rows, self.arena = rows, Arena()
        self.reduced = self.arena.intervals(rows.width)
        self.cleared = self.arena.indices(rows.width)
        self.repairs = self.arena.indices(2 * MAX_AT_ONCE)
        self.sizes = self.arena.vector(rows.width)

    def derive(self, cost: Intervals, dual: Vector, ranges: Intervals) -> float:
        """A lower bound of cost * z over the rows and `ranges`. `cost` may be NULL, for zero.

        `dual` may be changed, to the multipliers that were used.
        """
        bound = weigh(self, cost, dual, ranges, False)
        if bound == -INF and tidy(dual, self.rows.count, cost == cython.NULL):
            bound = weigh(self, cost, dual, ranges, False)
        return bound if bound > -INF else weigh(self, cost, dual, ranges, True)

    def explain(self, journal: Journal, dual: Vector, goal: Index, sign: Index) -> cython.int:
        """Gives the journal the last derivation, whose cost was sign * node `goal`."""
        if journal is None:
            return 0
        rows: Rows = self.rows
        cuts: list = []
        place: dict = {}
        facts = [2 * goal + (sign > 0)] if sign else []
        for i in range(rows.count):
            if dual[i] != 0 or not is_zero(self.weights[i]):
                cut, needs = rows.reasons[i]
                place[i] = len(cuts)
                cuts.append((dual[i], *cut))
                facts += needs
        for j in range(rows.width):
            k = rows.node[j]
            if self.reduced[j].hi > 0:
                facts.append(2 * k)
            if self.reduced[j].lo < 0:
                facts.append(2 * k + 1)
        repairs = [
            (place[self.repairs[2 * r]], rows.node[self.repairs[2 * r + 1]])
            for r in range(self.repair_count)
            if self.repairs[2 * r] in place
        ]
        return journal.hint(["linear", goal, sign, rows.sums, cuts, repairs], facts)

    def total(self, ranges: Intervals) -> float:
        bound = self.base
        self.work += 15 * self.rows.width + 3 * self.rows.count
        for j in range(self.rows.width):
            bound = add_down(bound, mul(self.reduced[j], ranges[self.rows.node[j]]).lo)
        return bound


@cython.cfunc
def weigh(
    safe: SafeBound, cost: Intervals, dual: Vector, ranges: Intervals, at_once: cython.bint
) -> float:
    rows: Rows = safe.rows
    if safe.capacity < rows.count:
        safe.capacity = rows.row_capacity
        safe.weights = safe.arena.intervals(safe.capacity)
    for j in range(rows.width):
        safe.reduced[j] = point(0.0) if cost == cython.NULL else cost[j]
    for i in range(rows.count):
        safe.weights[i] = point(0.0)
        if dual[i] != 0:
            shift(safe, i, point(dual[i]))
    if at_once:
        repair_at_once(safe, ranges)
    else:
        repair(safe, ranges)
    safe.base = 0.0
    for i in range(rows.count):
        if not is_zero(safe.weights[i]):
            safe.base = add_down(safe.base, mul(safe.weights[i], rows.sides[i]).lo)
    return safe.total(ranges)


@cython.cfunc
@cython.exceptval(check=False)
def tidy(dual: Vector, count: Index, is_ray: cython.bint) -> cython.bint:
    """Rounds the multipliers if all are short numbers but for noise, so that terms cancel exactly.

    A ray is first scaled to make its least entry a number with many divisors.
    """
    smallest = INF
    for i in range(count):
        smallest = least(smallest, fabs(dual[i])) if dual[i] != 0 else smallest
    unit = 5040 / smallest if is_ray else 1.0
    for i in range(count):
        y = unit * dual[i]
        if not fabs(shortened(y) - y) <= 1e-11 * fabs(y):
            return False
    for i in range(count):
        dual[i] = shortened(unit * dual[i])
    return smallest < INF


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def shortened(y: float) -> float:
    """The leading 26 bits (Veltkamp's split)."""
    spread = 134217729.0 * y
    return spread - (spread - y)


@cython.cfunc
@cython.exceptval(check=False)
def shift(safe: SafeBound, i: Index, step: Interval) -> cython.void:
    rows: Rows = safe.rows
    safe.weights[i] = add(safe.weights[i], step)
    safe.work += 15 + 10 * (rows.first[i + 1] - rows.first[i])
    for e in range(rows.first[i], rows.first[i + 1]):
        j = rows.entry_column[e]
        safe.reduced[j] = sub(safe.reduced[j], mul(step, rows.entry[e]))


@cython.cfunc
@cython.exceptval(check=False)
def is_void(safe: SafeBound, j: Index, ranges: Intervals) -> cython.bint:
    """Whether column j's term is unbounded below, or swamped by rounding on a huge range."""
    x, r = ranges[safe.rows.node[j]], safe.reduced[j]
    return (r.lo < 0 and x.hi > 1e13) or (r.hi > 0 and x.lo < -1e13)


@cython.cfunc
@cython.exceptval(check=False)
def repair(safe: SafeBound, ranges: Intervals) -> cython.void:
    """Makes the reduced costs of unbounded columns exactly zero, where that is easy.

    Such a cost is rounding noise. Some real step within reduced / entry on one row's multiplier
    cancels it. A row that holds a cleared column may not move again.
    """
    rows: Rows = safe.rows
    safe.repair_count = 0
    while safe.repair_count < MAX_REPAIRS:
        waiting: Index = 0
        for j in range(rows.width):
            # 1 for a column to clear; 2 for one that is done.
            if safe.repair_count == 0 or safe.cleared[j] != 2:
                safe.cleared[j] = is_void(safe, j, ranges)
                waiting += safe.cleared[j]
        if not waiting:
            return
        chosen_row, chosen_entry, fewest = -1, -1, INF
        safe.work += 3 * (rows.filled + rows.width)
        for i in range(rows.count):
            sides = rows.sides[i]
            if is_zero(safe.weights[i]) and not (sides.lo > -INF and sides.hi < INF):
                continue
            entry, crowd = -1, 0.0
            for e in range(rows.first[i], rows.first[i + 1]):
                j = rows.entry_column[e]
                if safe.cleared[j] == 2:
                    crowd = INF
                elif magnitude(ranges[rows.node[j]]) > 1e13:
                    crowd += 1
                    if safe.cleared[j] and not contains(rows.entry[e], 0.0):
                        if entry < 0 or magnitude(rows.entry[e]) > magnitude(rows.entry[entry]):
                            entry = e
            # Busy rows go first, as they are the ones that later steps would freeze.
            if entry >= 0 and crowd < INF and -crowd < fewest:
                chosen_row, chosen_entry, fewest = i, entry, -crowd
        if chosen_row < 0:
            return
        j = rows.entry_column[chosen_entry]
        shift(safe, chosen_row, div(safe.reduced[j], rows.entry[chosen_entry]))
        safe.reduced[j], safe.cleared[j] = point(0.0), 2
        safe.repairs[2 * safe.repair_count], safe.repairs[2 * safe.repair_count + 1] = chosen_row, j
        safe.repair_count += 1


@cython.cfunc
def repair_at_once(safe: SafeBound, ranges: Intervals) -> cython.int:
    """As `repair`, for columns that share all their rows: it takes a verified linear solve."""
    rows: Rows = safe.rows
    safe.repair_count = 0
    for j in range(rows.width):
        safe.sizes[j], safe.cleared[j] = 0.0, -1
    used = [i for i in range(rows.count) if not is_zero(safe.weights[i])]
    i: Index
    for i in used:
        for e in range(rows.first[i], rows.first[i + 1]):
            safe.sizes[rows.entry_column[e]] += magnitude(safe.weights[i]) * magnitude(
                rows.entry[e]
            )
    columns: list = []
    for j in range(rows.width):
        is_noise = magnitude(safe.reduced[j]) < NOISE * safe.sizes[j]
        if is_noise and magnitude(ranges[rows.node[j]]) > 1e13:
            safe.cleared[j] = len(columns)
            columns.append(j)
        elif is_void(safe, j, ranges):
            return 0
    if not 0 < len(columns) <= min(len(used), MAX_AT_ONCE):
        return 0
    lower, upper = np.zeros((2, len(used), len(columns)))
    for at, i in enumerate(used):
        for e in range(rows.first[i], rows.first[i + 1]):
            place = safe.cleared[rows.entry_column[e]]
            if place >= 0:
                lower[at, place], upper[at, place] = rows.entry[e].lo, rows.entry[e].hi
    preference = np.array([magnitude(safe.weights[i]) for i in used])
    residual = np.array([magnitude(safe.reduced[j]) for j in columns])
    safe.work += 5e4 + len(columns) * (1e4 + len(columns) * len(used))
    steps = cancelling_steps(lower, upper, preference, residual)
    for row, column, radius in steps:
        shift(safe, used[row], interval(-radius, radius))
        safe.repairs[2 * safe.repair_count] = used[row]
        safe.repairs[2 * safe.repair_count + 1] = columns[column]
        safe.repair_count += 1
    if steps:
        for j in columns:
            safe.reduced[j] = point(0.0)
    return 0
