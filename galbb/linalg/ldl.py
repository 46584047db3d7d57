"""Sparse L D L' of a symmetric indefinite matrix: left-looking, with Bunch-Kaufman pivoting."""

from collections.abc import Sequence

import cython
from cython.cimports.galbb.interval.arithmetic import Index, Indices, Vector, finite
from cython.cimports.galbb.interval.memory import Arena, floats
from cython.cimports.galbb.linalg.ldl import (
    AHEAD,
    DONE,
    REACHED,
    Columns,
    Element,
    Link,
    Step,
)
from cython.cimports.galbb.linalg.ordering import elimination_order
from cython.cimports.libc.math import fabs
from cython.cimports.libc.stdlib import free, realloc

from galbb.runtime.limits import must_stop

# A pivot this small beside its column is still taken, since leaving the order costs fill.
THRESHOLD = cython.declare(cython.double, 1e-6)
# A partner is at least this share of its column's largest entry.
LARGE = cython.declare(cython.double, 1e-2)
MAX_ELEMENTS = cython.declare(Index, 4_000_000)
MAX_WORK = cython.declare(cython.double, 3e8)
POLL_WORK = cython.declare(cython.double, 1e7)


@cython.final
@cython.cclass
class Ldl:
    def __dealloc__(self) -> None:
        free(self.elements)
        free(self.links)

    def lay_out(self, size: Index, entries: Index, rows: Indices, columns: Indices) -> cython.void:
        """Sets the pattern: distinct entries of one triangle, off the diagonal."""
        self.size = size
        self.arena = arena = Arena()
        self.diagonal, self.scratch = arena.vector(size), arena.vector(size)
        self.omitted, self.state = arena.indices(size), arena.indices(size)
        self.waiting, self.queue = arena.indices(size), arena.indices(size)
        self.mark, self.head = arena.indices(size), arena.indices(size)
        self.one.pattern, self.one.value = arena.indices(size), arena.vector(size)
        self.two.pattern, self.two.value = arena.indices(size), arena.vector(size)
        self.steps = cython.cast(cython.pointer(Step), arena.allocate(size * cython.sizeof(Step)))
        self.row, self.value = arena.indices(2 * entries), arena.vector(2 * entries)
        self.place = arena.indices(2 * entries)
        self.start = start = arena.indices(size + 1)
        for e in range(entries):
            start[rows[e]] += 1
            start[columns[e]] += 1
        for j in range(size):
            start[j + 1] += start[j]
        for e in range(entries):
            i, j = rows[e], columns[e]
            start[i] -= 1
            start[j] -= 1
            self.row[start[i]], self.row[start[j]] = j, i
            self.place[2 * e], self.place[2 * e + 1] = start[i], start[j]
        self.order = arena.indices_of(elimination_order(size, start, self.row))
        self.turn = arena.indices(size)
        for at in range(size):
            self.turn[self.order[at]] = at

    def factor(self, most_negative: Index) -> Index:
        """The number of negative eigenvalues, or -1 if the matrix is singular or too big, or the
        run has reached a limit.

        Stops early, with no usable factors, once that number exceeds `most_negative`.
        """
        for j in range(self.size):
            self.state[j] = DONE if self.omitted[j] else AHEAD
            self.head[j], self.waiting[j], self.mark[j] = -1, -1, 0
        self.used = self.step_count = self.stamp = self.negative = 0
        allowance, next_poll = self.work + MAX_WORK, self.work + POLL_WORK
        for at in range(self.size):
            j = self.order[at]
            if self.state[j] == AHEAD:
                self.state[j] = REACHED
            following = self.waiting[j]
            while j >= 0:
                if self.work > allowance or not reserve(self):
                    self.too_big = True
                    return -1
                if self.work > next_poll:
                    if must_stop():
                        return -1
                    next_poll = self.work + POLL_WORK
                if self.state[j] == DONE or not take_pivot(self, j):
                    j, following = following, self.queue[following] if following >= 0 else -1
                if self.negative < 0 or self.negative > most_negative:
                    return self.negative
        return self.negative

    def solve(self, b: Vector) -> cython.void:
        """Overwrites b with the solution."""
        elements, forward = self.elements, self.scratch
        for j in range(self.size):
            forward[j], b[j] = b[j], 0.0
        for k in range(self.step_count):
            step = self.steps + k
            total = forward[step.pivot]
            for e in range(step.begin, step.end):
                forward[elements[e].row] -= elements[e].value * total
        for k in range(self.step_count - 1, -1, -1):
            step = self.steps + k
            total = step.own * forward[step.pivot] + step.cross * forward[step.partner]
            for e in range(step.begin, step.end):
                total -= elements[e].value * b[elements[e].row]
            b[step.pivot] = total


def solve_dense(matrix: Sequence[Sequence[float]], b: Sequence[float]) -> tuple[int, list]:
    """The number of negative eigenvalues of a symmetric matrix, and the solution for b."""
    arena, ldl = Arena(), Ldl()
    size: Index = len(b)
    entries = [(i, j) for i in range(size) for j in range(i) if matrix[i][j]]
    rows = arena.indices_of([entry[0] for entry in entries])
    ldl.lay_out(size, len(entries), rows, arena.indices_of([entry[1] for entry in entries]))
    for j in range(size):
        ldl.diagonal[j] = matrix[j][j]
        for e in range(ldl.start[j], ldl.start[j + 1]):
            ldl.value[e] = matrix[ldl.row[e]][j]
    negative = ldl.factor(size)
    x = arena.vector_of(b)
    ldl.solve(x)
    return negative, floats(x, size)


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def reserve(self: Ldl) -> cython.bint:
    """Makes room for two more columns."""
    if self.used + 2 * self.size <= self.capacity:
        return True
    if self.used > MAX_ELEMENTS:
        return False
    capacity = self.used + self.used // 2 + 4 * self.size
    elements = realloc(self.elements, capacity * cython.sizeof(Element))
    if not elements:
        return False
    self.elements = cython.cast(cython.pointer(Element), elements)
    links = realloc(self.links, capacity * cython.sizeof(Link))
    if not links:
        return False
    self.links, self.capacity = cython.cast(cython.pointer(Link), links), capacity
    return True


@cython.cfunc
@cython.exceptval(check=False)
def take_pivot(self: Ldl, j: Index) -> cython.bint:
    """Eliminates j, or its largest neighbour, or both. False if j has to wait instead.

    It waits for that neighbour's turn, since taking a pivot early can fill the whole matrix.
    """
    one, two = cython.address(self.one), cython.address(self.two)
    gather(self, j, one)
    if fabs(one.diagonal) >= THRESHOLD * one.largest or one.largest == 0:
        eliminate(self, one)
        return True
    choose_partner(self, one)
    if self.state[one.peak] == AHEAD:
        self.queue[j], self.waiting[one.peak] = self.waiting[one.peak], j
        return False
    gather(self, one.peak, two)
    if fabs(one.diagonal) * two.largest >= THRESHOLD * one.largest * one.largest:
        eliminate(self, one)
    elif fabs(two.diagonal) >= THRESHOLD * two.largest:
        eliminate(self, two)
    else:
        eliminate_pair(self, one, two)
    return True


@cython.cfunc
@cython.exceptval(check=False)
def choose_partner(self: Ldl, column: Columns) -> cython.void:
    """Moves the peak to the large entry whose turn comes first."""
    large = LARGE * column.largest
    for e in range(column.count):
        i = column.pattern[e]
        if fabs(column.value[i]) >= large and self.turn[i] < self.turn[column.peak]:
            column.peak, column.largest = i, fabs(column.value[i])


@cython.cfunc
@cython.exceptval(check=False)
def gather(self: Ldl, j: Index, column: Columns) -> cython.void:
    """Column j of the Schur complement."""
    value, pattern, mark, state = column.value, column.pattern, self.mark, self.state
    elements = self.elements
    self.stamp += 1
    stamp = self.stamp
    count: Index = 0
    visited: Index = self.start[j + 1] - self.start[j]
    value[j], mark[j] = self.diagonal[j], stamp
    for e in range(self.start[j], self.start[j + 1]):
        i = self.row[e]
        if state[i] != DONE and self.value[e] != 0:
            value[i], mark[i], pattern[count] = self.value[e], stamp, i
            count += 1
    link = self.head[j]
    while link >= 0:
        step, weight = self.steps + self.links[link].step, self.links[link].value
        link = self.links[link].next
        visited += 4 + step.end - step.pending
        for e in range(step.pending, step.end):
            i = elements[e].row
            if mark[i] == stamp:
                value[i] -= weight * elements[e].value
            elif state[i] == DONE:
                elements[e], elements[step.pending] = elements[step.pending], elements[e]
                step.pending += 1
            else:
                value[i], mark[i], pattern[count] = -weight * elements[e].value, stamp, i
                count += 1
    largest = 0.0
    for e in range(count):
        if fabs(value[pattern[e]]) > largest:
            largest, column.peak = fabs(value[pattern[e]]), pattern[e]
    column.pivot, column.diagonal, column.count, column.largest = j, value[j], count, largest
    self.work += 20 + visited + 4 * count


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def append(self: Ldl, i: Index, of_l: float, of_ld: float) -> cython.void:
    """Adds row i to the column being written."""
    self.elements[self.used] = Element(i, of_l)
    self.links[self.used] = Link(self.step_count, self.head[i], of_ld)
    self.head[i] = self.used
    self.used += 1


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def close(self: Ldl, pivot: Index, partner: Index, own: float, cross: float) -> cython.void:
    """Ends the column being written."""
    begin = self.steps[self.step_count - 1].end if self.step_count else 0
    self.steps[self.step_count] = Step(pivot, partner, own, cross, begin, begin, self.used)
    self.step_count += 1
    self.state[pivot] = DONE


@cython.cfunc
@cython.exceptval(check=False)
def eliminate(self: Ldl, column: Columns) -> cython.void:
    inverse = 1 / column.diagonal
    self.negative = self.negative + (column.diagonal < 0) if finite(inverse) else -1
    for e in range(column.count):
        i = column.pattern[e]
        append(self, i, column.value[i] * inverse, column.value[i])
    close(self, column.pivot, column.pivot, inverse, 0.0)


@cython.cfunc
@cython.exceptval(check=False)
def eliminate_pair(self: Ldl, one: Columns, two: Columns) -> cython.void:
    """A 2 x 2 pivot. The pivoting rule makes its determinant negative."""
    off = one.value[two.pivot]
    determinant = one.diagonal * two.diagonal - off * off
    self.negative = self.negative + 1 if determinant < 0 else -1
    # Spread both columns over the union of their patterns; `two` was gathered last.
    count = two.count
    for e in range(one.count):
        i = one.pattern[e]
        if self.mark[i] != self.stamp:
            two.value[i], two.pattern[count] = 0.0, i
            count += 1
        self.mark[i] = 0
    for e in range(two.count):
        if self.mark[two.pattern[e]]:
            one.value[two.pattern[e]] = 0.0
    for side in range(2):
        this, other = (two if side else one), (one if side else two)
        own, cross = other.diagonal / determinant, -off / determinant
        for e in range(count):
            i = two.pattern[e]
            if i != one.pivot:
                append(self, i, own * this.value[i] + cross * other.value[i], this.value[i])
        close(self, this.pivot, other.pivot, own, cross)
