"""The rows that are active at a point, and Newton's method on a regular square part of them.

It polishes a nearly feasible point until only rounding is left, and proves nothing.
"""

from collections.abc import Sequence

import cython
from cython.cimports.galbb.interval import codes as c
from cython.cimports.galbb.interval.arithmetic import (
    INF,
    Index,
    Interval,
    clamp,
    contains,
    finite,
    is_bounded,
    is_empty,
    least,
    magnitude,
    midpoint,
    most,
    point,
)
from cython.cimports.galbb.interval.memory import Arena, floats
from cython.cimports.galbb.linalg.elimination import Elimination
from cython.cimports.galbb.tape.jacobian import Jacobian
from cython.cimports.galbb.tape.system import System
from cython.cimports.libc.math import fabs
from cython.cimports.libc.string import memcpy, memset

from galbb.model.problem import Problem

# Rows get their pivots in this order.
EQUALITY = cython.declare(Index, 0)
AT_SIDE = cython.declare(Index, 1)
NEAR_SIDE = cython.declare(Index, 2)
INACTIVE = cython.declare(Index, 3)
# A row's slack, as a share of its terms, up to which it is at its side, and near it.
AT = cython.declare(cython.double, 1e-14)
NEAR = cython.declare(cython.double, 1e-10)
ROUNDING = cython.declare(cython.double, 2.0**-52)
UNDERFLOW = cython.declare(cython.double, 1e-290)
# Next to a pole a slope is vast, and must not make every violation look like rounding.
MAX_AMPLIFICATION = cython.declare(cython.double, 1e3)
# Newton's method only halves the distance to a double root.
MAX_STEPS = cython.declare(Index, 40)
MAX_HALVINGS = cython.declare(Index, 4)
# Listing the rows' nodes may cost this many times the tape's size.
SHARING = 300
# The rows go in their own order, unless the factors outgrow the Jacobian by this much.
FILL, BASE_FILL = 10, 1e5
# A variable in more rows than this does not make them neighbours.
CROWDED = 40


@cython.final
@cython.cclass
class ActiveSet:
    """`units` are the typical sizes of the variables."""

    def __init__(self, problem: Problem, units: Sequence[float], feas_tol: float) -> None:
        self.system = system = System(problem, 0.0)
        self.tape, self.feas_tol, self.poll = system.tape, feas_tol, problem.dag.poll
        self.arena = arena = Arena()
        n, m, size = system.n, system.m, self.tape.size
        self.unit, self.is_held = arena.vector_of(units), arena.indices(n)
        self.x, self.base, self.step = arena.vector(n), arena.vector(n), arena.vector(n)
        self.values, self.decorations = arena.intervals(size), arena.indices(size)
        self.terms, self.residual = arena.vector(size), arena.vector(n)
        self.tier, self.pivot_row = arena.indices(m), arena.indices(n)
        self.target, self.scale = arena.vector(m), arena.vector(m)

    def terms_at(self, x: Sequence[float]) -> list:
        """The size of the terms of the objective and of each row.

        That is how far the row can move, to first order, when each number in it moves by its own
        size. So it follows the row's units, and it sees terms that cancel.
        """
        load(self, x)
        rows = [self.terms[self.system.rows[i]] for i in range(self.system.m)]
        return [self.terms[self.system.objective], *rows]

    def polish(self, start: Sequence[float], held: Sequence[bool]) -> list | None:
        """The most nearly feasible point met. None if a row is undefined at the start."""
        n = self.system.n
        for j in range(n):
            self.is_held[j] = held[j]
        if not load(self, start):
            return None
        for i in range(self.system.m):
            self.scale[i] = most(self.terms[self.system.rows[i]], excess(self, i))
        for _ in range(MAX_STEPS):
            if is_settled(self) or not self.factor() or not advance(self):
                break
        return floats(self.x, n)

    def pivots(self) -> dict:
        """The rows of the last factorization, each with its target."""
        rows = [self.pivot_row[p] for p in range(self.factors.rank)]
        return {i: self.target[cython.cast(Index, i)] for i in rows}

    def pivot_variables(self) -> list:
        return [self.factors.column[p] for p in range(self.factors.rank)]

    def linearized(self, x: Sequence[float]) -> list:
        """For each row: its value, the size of its terms, and its nonzero slopes by variable."""
        if not load(self, x):
            return []
        prepare(self)
        jacobian, rows = self.jacobian, []
        for i in range(self.system.m):
            k, slopes = self.system.rows[i], {}
            self.work += jacobian.row(i, self.values, self.slopes)
            for e in range(jacobian.first[i], jacobian.first[i + 1]):
                if is_bounded(self.slopes[e]) and not contains(self.slopes[e], 0.0):
                    slopes[jacobian.variable[e]] = midpoint(self.slopes[e])
            rows.append((midpoint(self.values[k]), self.terms[k], slopes))
        return rows

    def factor(self) -> cython.bint:
        """Chooses the active rows and their pivots at x. False if there is no pivot."""
        prepare(self)
        system, jacobian, factors = self.system, self.jacobian, self.factors
        factors.clear()
        for j in range(system.n):
            factors.weight[j] = 0.0 if self.is_held[j] else most(fabs(self.x[j]), self.unit[j])
        for i in range(system.m):
            self.tier[i] = classify(self, i)
            if self.tier[i] == INACTIVE:
                continue
            self.work += jacobian.row(i, self.values, self.slopes)
            for e in range(jacobian.first[i], jacobian.first[i + 1]):
                slope, j = self.slopes[e], jacobian.variable[e]
                self.entries[e] = 0.0 if contains(slope, 0.0) else midpoint(slope)
                factors.crowd[j] += 1
                if not is_bounded(slope):
                    factors.weight[j] = self.entries[e] = 0.0
        for tier in range(INACTIVE):
            for turn in range(system.m):
                i = self.order[turn]
                if self.tier[i] != tier:
                    continue
                first, count = jacobian.first[i], jacobian.first[i + 1] - jacobian.first[i]
                if factors.add(jacobian.variable + first, self.entries + first, count):
                    self.pivot_row[factors.rank - 1] = i
                if factors.first[factors.rank] > self.affordable_fill:
                    self.order = self.arena.indices_of(banded_order(jacobian, system.m))
                    self.affordable_fill = INF
                    return self.factor()
                if self.poll and not (turn + 1) & 255:
                    self.poll()
        self.work, factors.work = self.work + factors.work, 0.0
        return factors.rank > 0


@cython.cfunc
def prepare(self: ActiveSet) -> cython.int:
    """Many points are feasible as they come, so the Jacobian is laid out only when needed."""
    if self.jacobian is None:
        self.jacobian = Jacobian(self.system, SHARING)
        self.factors = Elimination(self.system.n)
        count = self.jacobian.first[self.system.m]
        self.slopes, self.entries = self.arena.intervals(count), self.arena.vector(count)
        self.order = self.arena.indices_of(range(self.system.m))
        self.affordable_fill = FILL * count + BASE_FILL
    return 0


@cython.cfunc
def banded_order(jacobian: Jacobian, m: Index) -> list:
    """The rows breadth first (Cuthill and McKee), so that a trajectory is taken step by step."""
    rows_of: dict = {}
    for i in range(m):
        for e in range(jacobian.first[i], jacobian.first[i + 1]):
            rows_of.setdefault(jacobian.variable[e], []).append(i)
    order: dict = {}
    for start in range(m):
        queue = [] if start in order else [start]
        order[start] = None
        for i in queue:
            for e in range(jacobian.first[i], jacobian.first[i + 1]):
                rows = rows_of.pop(jacobian.variable[e], ())
                if len(rows) <= CROWDED:
                    queue += [row for row in rows if row not in order]
                    order.update(dict.fromkeys(rows))
    return list(order)


@cython.cfunc
def load(self: ActiveSet, x: object) -> cython.bint:
    for j in range(self.system.n):
        self.x[j] = x[j]  # type: ignore[index]
    return evaluate(self)


@cython.cfunc
@cython.exceptval(check=False)
def evaluate(self: ActiveSet) -> cython.bint:
    """Takes the values and the terms at x. False unless every row has a finite value."""
    tape, values = self.tape, self.values
    for j in range(tape.n):
        values[j], self.terms[j] = point(self.x[j]), fabs(self.x[j])
    tape.sweep(values, self.decorations, tape.size)
    for k in range(tape.n, tape.size):
        size = 0.0 if is_empty(values[k]) else terms_of(self, k)
        self.terms[k] = size if finite(size) else 0.0
    self.work += 20 * (tape.size + tape.edges)
    for i in range(self.system.m):
        value = values[self.system.rows[i]]
        if is_empty(value) or not is_bounded(value):
            return False
    return True


@cython.cfunc
@cython.exceptval(check=False)
def size_of(x: Interval) -> float:
    """What has underflowed may be ever so much smaller than its enclosure."""
    return magnitude(x) if magnitude(x) > UNDERFLOW else 0.0


@cython.cfunc
@cython.exceptval(check=False)
def terms_of(self: ActiveSet, k: Index) -> float:
    tape, op, own = self.tape, self.tape.op[k], size_of(self.values[k])
    is_algebraic = op in (c.DIV, c.POWER, c.SQRT)
    cap = MAX_AMPLIFICATION * (own if is_algebraic else most(own, 1.0))
    if op in (c.SUM, c.MUL, c.ABS, c.MIN, c.MAX) or (op == c.POWER and tape.constant[k].lo >= 1):
        cap = INF
    total = magnitude(tape.constant[k]) if op == c.SUM else 0.0
    for e in range(tape.first[k], tape.first[k + 1]):
        if self.terms[tape.arg[e]] > 0:
            moved = size_of(tape.edge_slope(k, e, self.values)) * self.terms[tape.arg[e]]
            is_numerator = op == c.DIV and e == tape.first[k]
            total += moved if is_numerator else least(moved, cap)
    return most(total, own)


@cython.cfunc
@cython.exceptval(check=False)
def excess(self: ActiveSet, i: Index) -> float:
    value = midpoint(self.values[self.system.rows[i]])
    return fabs(value - clamp(value, self.system.exact_sides[i]))


@cython.cfunc
@cython.exceptval(check=False)
def classify(self: ActiveSet, i: Index) -> Index:
    """Row i's tier. Sets its target."""
    k, sides = self.system.rows[i], self.system.exact_sides[i]
    value = midpoint(self.values[k])
    slack = least(value - sides.lo, sides.hi - value)
    if sides.lo == sides.hi or slack <= AT * self.terms[k]:
        self.target[i] = sides.lo if value - sides.lo < sides.hi - value else sides.hi
        return EQUALITY if sides.lo == sides.hi else AT_SIDE
    self.target[i] = value
    return NEAR_SIDE if slack <= NEAR * self.terms[k] else INACTIVE


@cython.cfunc
@cython.exceptval(check=False)
def is_settled(self: ActiveSet) -> cython.bint:
    for i in range(self.system.m):
        if excess(self, i) > least(ROUNDING * self.terms[self.system.rows[i]], self.feas_tol / 4):
            return False
    return True


@cython.cfunc
@cython.exceptval(check=False)
def misfit(self: ActiveSet) -> float:
    total = 0.0
    for i in range(self.system.m):
        miss = excess(self, i)
        if miss > 0:
            total += (miss / (self.scale[i] if self.scale[i] > 0 else miss)) ** 2
    return total


@cython.cfunc
@cython.exceptval(check=False)
def advance(self: ActiveSet) -> cython.bint:
    """Takes a Newton step if that gains anything. False if another would be of no use."""
    system, factors = self.system, self.factors
    size = system.n * cython.sizeof(cython.double)
    for p in range(factors.rank):
        i = self.pivot_row[p]
        self.residual[p] = self.target[i] - midpoint(self.values[system.rows[i]])
    memset(self.step, 0, size)
    factors.solve(self.residual, self.step)
    memcpy(self.base, self.x, size)
    before, length = misfit(self), 1.0
    for _ in range(MAX_HALVINGS if before > NEAR * NEAR else 1):
        is_blocked = move(self, length)
        after = misfit(self) if evaluate(self) else INF
        if after < before:
            return is_blocked or after < 0.6 * before
        length /= 2
    is_blocked = move(self, 1.0)
    memcpy(self.x, self.base, size)
    evaluate(self)
    return is_blocked


@cython.cfunc
@cython.exceptval(check=False)
def move(self: ActiveSet, length: float) -> cython.bint:
    """Whether a variable has met its bound. It is held from then on."""
    is_blocked = False
    for j in range(self.system.n):
        moved = self.base[j] + length * self.step[j]
        if not finite(moved):
            moved = self.base[j]
        elif fabs(moved) < AT * fabs(self.base[j]):
            moved = 0.0  # all that is left is rounding
        self.x[j] = clamp(moved, self.system.bounds[j])
        if self.x[j] != moved:
            self.is_held[j] = is_blocked = True
    return is_blocked
