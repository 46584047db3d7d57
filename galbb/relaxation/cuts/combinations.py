"""The combinations of rows that are worth rounding: the simplex tableau's, and short chains."""

import cython
from cython.cimports.galbb.interval.arithmetic import (
    INF,
    Index,
    add_up,
    least,
    magnitude,
    midpoint,
    scale,
    width,
)
from cython.cimports.galbb.relaxation.cuts.implications import Case, Implications
from cython.cimports.galbb.relaxation.cuts.mir import Combination, Limit
from cython.cimports.galbb.relaxation.cuts.pool import Pool
from cython.cimports.galbb.relaxation.cuts.separator import Separator
from cython.cimports.galbb.relaxation.lp.solver import Solver
from cython.cimports.galbb.relaxation.lp.vertex import LOOSE
from cython.cimports.libc.math import fabs, round

# Each round offers at most so many cuts of either kind.
MAX_CUTS = cython.declare(Index, 60)
# An integer gives a Gomory cut if it is this far from whole.
BROKEN = cython.declare(cython.double, 0.02)
# In the LP's units, a smaller weight of a row is noise, and a value nearer to a bound is at it.
NOISE, NEAR = cython.declare(cython.double, 1e-9), cython.declare(cython.double, 1e-6)
# A chain has at most so many rows, each with at most this slack in the LP's units.
MAX_CHAIN, MAX_SLACK = cython.declare(Index, 5), cython.declare(cython.double, 0.05)
# So many coefficients are tried as the unit.
MAX_UNITS = cython.declare(Index, 6)
# A whole term is complemented only if its span is at most this.
SHORT_SPAN = cython.declare(cython.double, 1e6)


@cython.cfunc
def must_end(solver: Solver) -> cython.bint:
    """One round of long cuts can take seconds, and their reasons for a certificate many MB."""
    return solver.limits.reached() or solver.limits.is_memory_short


@cython.final
@cython.cclass
class Gomory(Separator):
    """Gomory's mixed-integer cuts. Their rows may hold in this box alone, so it serves the root."""

    solver: Solver
    combination: Combination

    def __init__(self, pool: Pool, solver: Solver) -> None:
        super().__init__("Gomory cuts", pool)
        self.solver, self.combination = solver, Combination(pool)

    @cython.cfunc
    def separate(self) -> cython.void:
        if not self.solver.is_feasible:
            return
        vertex, lp, combination = self.solver.vertex, self.solver.scaled, self.combination
        candidates: list = []
        j: Index
        for j in range(self.rows.width):
            doubt = fabs(self.pool.point[j] - round(self.pool.point[j]))
            if combination.is_whole(j) and doubt > BROKEN and vertex.constraints[j].side == LOOSE:
                candidates.append((j >= self.rows.tape.n, -doubt, j))
        for _, _, j in sorted(candidates)[:MAX_CUTS]:
            if must_end(self.solver):
                break
            vertex.express(j)
            combination.clear()
            for e in range(vertex.weights.filled):
                i, weight = vertex.active[vertex.weights.index[e]], vertex.weights.value[e]
                if i >= lp.n and fabs(weight) > NOISE:
                    combination.add(i - lp.n, weight * lp.unit[j] / lp.unit[i])
            if combination.measure(1.0, False) and combination.depth(1.0) > 0:
                combination.cut(1.0)


@cython.final
@cython.cclass
class Mir(Separator):
    """Complemented MIR cuts (Marchand and Wolsey), which include cover and flow cover cuts.

    A chain starts with one row, and each further one cancels the continuous column that is
    farthest from its bounds. Below the root, it takes the model's own rows alone.
    """

    solver: Solver
    combination: Combination
    implications: Implications
    fixed_count: Index
    end: Index  # of the rows that may be taken
    cursor: Index

    def __init__(
        self, pool: Pool, solver: Solver, implications: Implications, fixed_count: Index
    ) -> None:
        super().__init__("MIR cuts", pool)
        self.solver, self.implications, self.fixed_count = solver, implications, fixed_count
        self.combination = Combination(pool)

    @cython.cfunc
    def separate(self) -> cython.void:
        if not self.solver.is_feasible:
            return
        rows, combination, before = self.rows, self.combination, self.rows.count
        self.end = self.solver.vertex.count - rows.width if self.pool.is_root else self.fixed_count
        self.find_limits()
        for _ in range(self.end):
            self.cursor = (self.cursor + 1) % self.end
            if rows.count - before >= MAX_CUTS:
                break
            if not self.is_tight(self.cursor) or (
                self.cursor >= self.fixed_count and rows.owner[self.cursor] < 0
            ):
                continue
            if must_end(self.solver):
                break
            combination.clear()
            combination.add(self.cursor, 1.0)
            while not (self.try_side(1.0) or self.try_side(-1.0)) and self.extend():
                pass

    @cython.cfunc
    @cython.exceptval(check=False)
    def is_tight(self, i: Index) -> cython.bint:
        at = self.rows.width + i
        value, sides = self.solver.vertex.constraints[at].value, self.solver.scaled.sides[at]
        return 0 < i < self.end and least(value - sides.lo, sides.hi - value) < MAX_SLACK

    @cython.cfunc
    def find_limits(self) -> cython.int:
        """For each end of a continuous column, the variable bound that is nearest to the point."""
        pool, rows, combination = self.pool, self.rows, self.combination
        for end in range(2 * rows.width):
            combination.limits[end].binary = -1
        case: Case
        for case in self.implications.cases.values():
            if case.value + case.other != 1 or width(pool.root[case.variable]) == 0:
                continue
            weight = case.weight(pool.values)
            pool.work += 20 + 5 * case.count
            for at in range(case.count):
                k, j = case.nodes[at], rows.column[case.nodes[at]]
                if j < 0 or combination.is_whole(j):
                    continue
                for end in range(2 * j, 2 * j + 2):
                    sign = 1.0 if end & 1 else -1.0
                    top, low = scale(sign, pool.root[k]).hi, scale(sign, case.ranges[at]).hi
                    room = top - (top - low) * weight - sign * pool.point[j]
                    slack = NEAR * pool.unit[j]
                    if (
                        low + slack < top < INF
                        and -slack < room < combination.distance(end, True) + slack
                    ):
                        combination.switches[end] = case
                        start, stop = (low, top) if case.value == 0 else (top, low)
                        combination.limits[end] = Limit(
                            case.variable, sign * add_up(stop, -start), sign * start
                        )
        return 0

    @cython.cfunc
    @cython.exceptval(check=False)
    def extend(self) -> cython.bint:
        """False if no row can be added."""
        rows, combination, columns = self.rows, self.combination, self.solver.vertex.columns
        if combination.used_count >= min(MAX_CHAIN, rows.width):
            return False
        farthest, chosen, weight = NEAR, -1, 0.0
        for at in range(combination.column_count):
            j = combination.columns[at]
            distance = least(
                combination.distance(2 * j, True), combination.distance(2 * j + 1, True)
            )
            distance /= self.pool.unit[j]
            if (
                combination.is_whole(j)
                or distance <= farthest
                or magnitude(combination.sums[j]) * self.pool.unit[j] < NOISE
            ):
                continue
            shortest = INF
            self.pool.work += 10 * (columns.start[j + 1] - columns.start[j])
            for e in range(columns.start[j], columns.start[j + 1]):
                i = columns.index[e] - rows.width
                if self.is_tight(i) and not self.is_used(i) and fabs(columns.value[e]) > 1e-4:
                    is_held: cython.bint = (
                        self.solver.vertex.constraints[rows.width + i].side != LOOSE
                    )
                    length = (rows.first[i + 1] - rows.first[i]) * (1.0 if is_held else 4.0)
                    if length < shortest:
                        entry = (
                            columns.value[e]
                            * self.solver.scaled.unit[rows.width + i]
                            / self.pool.unit[j]
                        )
                        shortest, farthest, chosen = length, distance, i
                        weight = -midpoint(combination.sums[j]) / entry
        self.pool.work += 15 * combination.column_count
        if chosen >= 0:
            combination.add(chosen, weight)
        return chosen >= 0

    @cython.cfunc
    @cython.exceptval(check=False)
    def is_used(self, i: Index) -> cython.bint:
        for at in range(self.combination.used_count):
            if self.combination.used[at] == i:
                return True
        return False

    @cython.cfunc
    def try_side(self, sign: float) -> cython.bint:
        """Chooses a unit, halves it while that helps, and complements terms while that does."""
        combination, terms = self.combination, self.combination.terms
        if not combination.measure(sign, True):
            return False
        unit, deepest, last, trials = 0.0, 0.0, 0.0, 0
        for at in range(combination.count):
            size = fabs(terms[at].coefficient)
            if self.is_inner(at) and size != last and size > NOISE and trials < MAX_UNITS:
                last, trials = size, trials + 1
                if (depth := combination.depth(size)) > deepest:
                    unit, deepest = size, depth
        if deepest == 0:
            return False
        size = unit
        for _ in range(3):
            size /= 2
            if (depth := combination.depth(size)) > deepest:
                unit, deepest = size, depth
        for at in range(combination.count):
            if self.is_inner(at) and terms[at].span < SHORT_SPAN:
                combination.complement(at)
                if (depth := combination.depth(unit)) > deepest:
                    deepest = depth
                else:
                    combination.complement(at)
        return combination.cut(unit)

    @cython.cfunc
    @cython.exceptval(check=False)
    def is_inner(self, at: Index) -> cython.bint:
        term = self.combination.terms + at
        return term.is_whole and term.value > NEAR and term.source < self.rows.width
