"""The interval Newton method of Hansen and Sengupta, on the equality rows."""

import cython
from cython.cimports.galbb.domain.domain import Domain
from cython.cimports.galbb.domain.technique import Technique
from cython.cimports.galbb.interval.arithmetic import (
    Index,
    Indices,
    Interval,
    Intervals,
    Vector,
    add,
    factor,
    finite,
    is_bounded,
    is_empty,
    midpoint,
    most,
    mul,
    neg,
    point,
    scale,
    sub,
    width,
)
from cython.cimports.galbb.interval.codes import CONTINUOUS, SMOOTH
from cython.cimports.galbb.tape.jacobian import Jacobian
from cython.cimports.libc.math import fabs
from cython.cimports.libc.string import memset

from galbb.runtime.limits import Limits

# A dearer elimination, of more than about 60 rows, waits until the search has paid for it.
CREDIT = cython.declare(cython.double, 2e6)


@cython.final
@cython.cclass
class Newton(Technique):
    """With c the box's middle, every solution has h(c) + J (x - c) = 0 for some J in the interval
    Jacobian. Gauss-Jordan on the midpoint of J suggests combinations of these rows that each
    isolate a variable. It serves systems that are square, or nearly so."""

    is_useful: cython.bint
    regular: Index  # the decoration that a row must have
    elimination_work: float
    jacobian: Jacobian
    count: Index
    rows: Indices
    slopes: Intervals
    values: Intervals
    tableau: Vector  # a row per equality: its scaled slopes, then its combination of the rows
    pivots: Indices  # by equality: the variable that it isolates, or -1
    combined: Intervals

    def __init__(self, domain: Domain, limits: Limits) -> None:
        super().__init__("interval Newton", domain, limits)
        system, arena = self.system, self.arena
        sides = system.exact_sides
        rows = [i for i in range(system.m) if sides[i].lo == sides[i].hi]
        is_nonlinear = any([not system.is_linear[system.rows[cython.cast(Index, i)]] for i in rows])
        self.is_useful = is_nonlinear and len(rows) >= 2 and 3 * system.n <= 4 * len(rows)
        self.regular = CONTINUOUS if domain.needs.allows("slopes at kinks") else SMOOTH
        self.count, self.rows = len(rows), arena.indices_of(rows)
        self.elimination_work = 4.0 * self.count * self.count * (system.n + self.count)

    @cython.cfunc
    def prepare(self) -> cython.int:
        system, arena = self.system, self.arena
        self.jacobian = Jacobian(system)
        self.slopes = arena.intervals(self.jacobian.first[system.m])
        self.values, self.combined = arena.intervals(system.tape.size), arena.intervals(system.n)
        self.tableau = arena.vector(self.count * (system.n + self.count))
        self.pivots = arena.indices(self.count)
        return 0

    @cython.ccall
    def is_due(self) -> cython.bint:
        return self.is_useful and self.allowance() > most(self.elimination_work - CREDIT, 0.0)

    @cython.ccall
    def apply(self) -> cython.bint:
        domain, tape = self.domain, self.domain.tape
        for j in range(tape.n):
            if not is_bounded(domain.ranges[j]):
                return True
        if self.jacobian is None:
            self.prepare()
        for j in range(tape.n):
            self.values[j] = point(midpoint(domain.ranges[j]))
        domain.sweep()
        for k in range(tape.n, tape.size):
            self.values[k] = tape.enclose(k, self.values)
        domain.work += 8 * (tape.size + tape.edges) + self.elimination_work
        self.linearize()
        self.eliminate()
        for r in range(self.count):
            if self.pivots[r] >= 0 and not self.gauss_seidel(r):
                return False
        return True

    @cython.cfunc
    @cython.exceptval(check=False)
    def linearize(self) -> cython.void:
        """Rows that are not continuous on the box stay zero, and so take no part."""
        domain, jacobian, n = self.domain, self.jacobian, self.system.n
        length = n + self.count
        memset(self.tableau, 0, self.count * length * cython.sizeof(cython.double))
        for r in range(self.count):
            i, row = self.rows[r], self.tableau + r * length
            self.pivots[r] = -1
            if (
                not jacobian.has(i)
                or domain.natural.decorations[self.system.rows[i]] < self.regular
            ):
                continue
            domain.work += jacobian.row(i, domain.natural.ranges, self.slopes)
            size = 1e-300
            for e in range(jacobian.first[i], jacobian.first[i + 1]):
                size += (fabs(self.slopes[e].lo) + fabs(self.slopes[e].hi)) * (
                    width(domain.ranges[jacobian.variable[e]]) + 1e-300
                )
            if finite(size):
                row[n + r] = 1 / size
                for e in range(jacobian.first[i], jacobian.first[i + 1]):
                    j = jacobian.variable[e]
                    row[j] = midpoint(self.slopes[e]) * width(domain.ranges[j]) / size

    @cython.cfunc
    @cython.exceptval(check=False)
    def eliminate(self) -> cython.void:
        """Gauss-Jordan with complete pivoting."""
        n, length = self.system.n, self.system.n + self.count
        for _ in range(self.count):
            largest, chosen, column = 1e-12, -1, -1
            for r in range(self.count):
                if self.pivots[r] >= 0:
                    continue
                for j in range(n):
                    if fabs(self.tableau[r * length + j]) > largest:
                        largest, chosen, column = fabs(self.tableau[r * length + j]), r, j
            if chosen < 0:
                return
            self.pivots[chosen] = column
            pivot_row = self.tableau + chosen * length
            for r in range(self.count):
                row = self.tableau + r * length
                ratio = row[column] / pivot_row[column]
                if r != chosen and ratio != 0:
                    for j in range(length):
                        row[j] -= ratio * pivot_row[j]
                    row[column] = 0.0

    @cython.cfunc
    @cython.exceptval(check=False)
    def gauss_seidel(self, r: Index) -> cython.bint:
        """Narrows combination r's variable. False if that leaves nothing."""
        domain, jacobian, system, n = self.domain, self.jacobian, self.system, self.system.n
        weights = self.tableau + r * (n + self.count) + n
        memset(self.combined, 0, n * cython.sizeof(Interval))
        rest = point(0.0)
        for s in range(self.count):
            i = self.rows[s]
            if not finite(weights[s]):
                return True
            if weights[s] != 0:
                residual = sub(self.values[system.rows[i]], system.sides[i])
                rest = add(rest, scale(weights[s], residual))
                for e in range(jacobian.first[i], jacobian.first[i + 1]):
                    j = jacobian.variable[e]
                    self.combined[j] = add(self.combined[j], scale(weights[s], self.slopes[e]))
        pivot = self.pivots[r]
        for j in range(n):
            if j != pivot:
                rest = add(rest, mul(self.combined[j], sub(domain.ranges[j], self.values[j])))
        step = sub(domain.ranges[pivot], self.values[pivot])
        step = factor(step, self.combined[pivot], neg(rest))
        if domain.journal is not None:
            used = [
                (system.rows[self.rows[s]], weights[s]) for s in range(self.count) if weights[s]
            ]
            centre = [self.values[j].lo for j in range(n)]
            domain.journal.hint(["newton", centre, used], domain.journal.box_facts())
        return domain.narrow(pivot, step if is_empty(step) else add(self.values[pivot], step))
