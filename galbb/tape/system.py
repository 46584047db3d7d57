"""A minimization problem compiled for the search: its tape, its rows, and their structure."""

import math
from collections.abc import Iterable, Sequence

import cython
from cython.cimports.galbb.interval import codes as c
from cython.cimports.galbb.interval.arithmetic import (
    Index,
    Indices,
    Intervals,
    add,
    finite,
    interval,
    is_bounded,
    is_subset,
    is_zero,
    least,
    magnitude,
    mignitude,
    most,
)
from cython.cimports.galbb.interval.memory import Arena, pairs
from cython.cimports.galbb.tape.curve import Curve
from cython.cimports.galbb.tape.grains import find_grains
from cython.cimports.galbb.tape.tape import Tape

from galbb.model.problem import Problem
from galbb.symbolic.curvature import Group
from galbb.symbolic.univariate import differentiate, extract, univariate_parts

Row = tuple[int, float, float]  # a node and its two sides

# Curves of whole parts are made until this much work is spent, and those of single operators until
# the second amount is. The third is the work of differentiating one node.
PARTS_WORK, OPERATORS_WORK, DIFFERENTIATION_WORK = 4e9, 5e8, 5e4
# Rows are scaled, so one with no coefficient above this has cancelled in presolve.
RESIDUE = cython.declare(cython.double, 1e-13)
# Rounded data move a row by up to this share of its terms.
ROUNDING = cython.declare(cython.double, 1e-15)


@cython.final
@cython.cclass
class System:
    """`implied` rows hold at every feasible point, and only strengthen the relaxations.

    Rows are widened by a thousandth of `feas_tol`, so that a model which is consistent only up
    to the rounding of its coefficients keeps its points.
    """

    def __init__(
        self,
        problem: Problem,
        feas_tol: float,
        implied: Sequence[Row] = (),
        groups: Sequence[Group] = (),
    ) -> None:
        rows = [*zip(problem.rows, problem.row_lower, problem.row_upper, strict=True), *implied]
        roots = [problem.objective, *[row[0] for row in rows], *[g.node for g in groups]]
        self.problem, self.groups = problem, list(groups)
        self.tape = tape = Tape(problem.dag, roots)
        self.n, self.m, self.total = problem.n, problem.m, len(rows)
        self.arena = Arena()
        self.objective = tape.position[problem.objective]
        self.rows = self.arena.indices_of([tape.position[row[0]] for row in rows])
        self.bounds = self.arena.intervals_of(list(zip(problem.lower, problem.upper, strict=True)))
        self.integers, self.integer_count = (
            self.arena.indices_of(sorted(problem.integers)),
            len(problem.integers),
        )
        self.grain = self.arena.vector(tape.size)
        for at in range(self.integer_count):
            self.grain[self.integers[at]] = 1.0
        if self.integer_count:
            find_grains(tape, self.grain)
        self.exact_sides = self.arena.intervals_of([row[1:] for row in rows])
        self.sides = self.arena.intervals(self.total)
        self.sharp = self.arena.indices(self.total)
        widen(self, feas_tol)
        self.curves = [None] * tape.size
        self.base = self.arena.indices_of([-1] * tape.size)
        require_total_branches(self)
        classify(self)
        link_users(self)

    def sharpen(self, rows: Iterable[int]) -> None:
        """Takes the widening off these rows."""
        i: Index
        for i in sorted(rows):
            if not (is_subset(self.sides[i], self.exact_sides[i]) or is_residue(self, i)):
                self.sides[i], self.sharp[self.sharp_count] = self.exact_sides[i], i
                self.sharp_count += 1

    def widened_sides(self) -> list:
        return pairs(self.sides, self.m)

    def row_positions(self) -> list:
        return [self.rows[i] for i in range(self.m)]

    def implied_positions(self) -> list:
        return [self.rows[i] for i in range(self.m, self.total)]

    def pole_rows(self) -> list:
        """The rows, implied ones too, that give a denominator its sign."""
        is_denominator = denominators(self)
        rows = []
        for i in range(self.total):
            if is_denominator[self.rows[i]] and (self.sides[i].lo == 0 or self.sides[i].hi == 0):
                rows.append(i)
        return rows

    def linear_rows(self) -> list:
        return [bool(self.is_linear[self.rows[i]]) for i in range(self.m)]

    def nonlinear_variables(self) -> list:
        return [j for j in range(self.n) if self.is_nonlinear_input[j]]

    def add_curves(self, ranges: list, merges: bool = True) -> list:
        """Analyses the univariate parts, and the operators that change curvature, on `ranges`.

        Returns their positions.
        """
        tape, dag = self.tape, self.problem.dag
        roots = [tape.nodes[self.objective], *[tape.nodes[self.rows[i]] for i in range(self.total)]]
        parts = univariate_parts(dag, tape.nodes, roots)
        functions: dict = {}
        made: dict = {}
        work = 0.0
        k: Index
        # Whole parts go first. Their curves say more than those of the operators inside them.
        for k in sorted(range(self.n, tape.size), key=lambda k: tape.nodes[k] not in parts):
            node = tape.nodes[k]
            if not tape.required[k] or self.is_linear[k]:
                continue
            if node in parts:
                base, budget = parts[node], PARTS_WORK
            elif has_inflection(tape, k, ranges[tape.arg[tape.first[k]]]):
                base, budget = dag.args[node][0], OPERATORS_WORK
            else:
                continue
            at: Index = tape.position[base]
            if not tape.required[at]:
                continue
            if is_parabola(tape, k, at):
                self.base[k] = at
            elif recipe := extract(dag, node, base):
                key = (recipe, ranges[at])
                if key not in made and work < budget:
                    if recipe not in functions:
                        functions[recipe] = differentiate(recipe, merges)
                        work += DIFFERENTIATION_WORK * len(recipe)
                    curve: Curve = Curve(functions[recipe], *ranges[at])
                    made[key], work = curve, work + curve.work
                    if dag.poll:
                        dag.poll()
                if key in made:
                    self.curves[k], self.base[k] = made[key], at
        link_users(self)
        return [k for k in range(tape.size) if self.base[k] >= 0]


@cython.cfunc
def widen(system: System, feas_tol: float) -> cython.void:
    """A side of 0 stays where the sign that it gives keeps out the far side of a pole.

    Widened, x <= 0 and x y >= 1 would allow y = 1e9.
    """
    tape = system.tape
    is_denominator, is_whole = denominators(system), of_integers_alone(system)
    scales_infinity = system.arena.indices(tape.size)
    ranges = system.arena.intervals(tape.size)
    for k in range(tape.size):
        ranges[k] = system.bounds[k] if k < tape.n else tape.enclose(k, ranges)
        if tape.op[k] == c.MUL:
            a, b = tape.arg[tape.first[k]], tape.arg[tape.first[k] + 1]
            scales_infinity[a] |= not is_bounded(ranges[b])
            scales_infinity[b] |= not is_bounded(ranges[a])
    for i in range(system.total):
        k, sides = system.rows[i], system.exact_sides[i]
        size = least(abs(sides.lo), abs(sides.hi))
        slack = least(feas_tol / 1000 + ROUNDING * size, feas_tol / 4)
        if is_whole[k] and system.grain[k] == 0:
            # No continuous variable makes up for rounded data, and the row may not be scaled.
            slack = most(slack, least(ROUNDING * terms_of(tape, k, ranges), feas_tol))
        system.sides[i] = add(sides, interval(-slack, slack))
        keeps_sign = is_denominator[k] or (scales_infinity[k] and sides.lo < sides.hi)
        keeps_sign |= is_switched(system, k)
        if (keeps_sign or is_in_one_variable(tape, k)) and not is_residue(system, i):
            zero = 0.0 if keeps_sign or k < tape.n else tape.constant[k].lo
            system.sides[i].lo = zero if sides.lo == zero else system.sides[i].lo
            system.sides[i].hi = zero if sides.hi == zero else system.sides[i].hi


@cython.cfunc
def of_integers_alone(system: System) -> Indices:
    """By position: whether the node depends on no continuous variable, in a model with integers."""
    tape = system.tape
    found = system.arena.indices(tape.size)
    for k in range(tape.size if system.integer_count else 0):
        found[k] = k >= tape.n or system.grain[k] > 0
        for e in range(tape.first[k], tape.first[k + 1]):
            found[k] &= found[tape.arg[e]]
    return found


@cython.cfunc
def terms_of(tape: Tape, k: Index, ranges: Intervals) -> float:
    """The size of a sum's terms, near the least values of its arguments."""
    size = 0.0
    if tape.op[k] == c.SUM:
        for e in range(tape.first[k], tape.first[k + 1]):
            size += magnitude(tape.coefficient[e]) * (1 + mignitude(ranges[tape.arg[e]]))
    return size if finite(size) else 0.0


@cython.cfunc
def is_switched(system: System, k: Index) -> cython.bint:
    """Whether node k is a variable times a whole factor, as in the rows of an SOS set."""
    tape = system.tape
    if tape.op[k] == c.SUM and tape.first[k + 1] == tape.first[k] + 1 and is_zero(tape.constant[k]):
        k = tape.arg[tape.first[k]]
    if tape.op[k] != c.MUL:
        return False
    a, b = tape.arg[tape.first[k]], tape.arg[tape.first[k] + 1]
    return (system.grain[a] > 0 and b < tape.n) or (system.grain[b] > 0 and a < tape.n)


@cython.cfunc
def is_residue(system: System, i: Index) -> cython.bint:
    """Whether row i is what rounding has left of a row that the others imply."""
    tape, k = system.tape, system.rows[i]
    largest = 0.0
    for e in range(tape.first[k], tape.first[k + 1]):
        largest = most(largest, magnitude(tape.coefficient[e]))
        if system.grain[tape.arg[e]] > 0 and tape.op[tape.arg[e]] > c.SUM:
            return False  # integers keep their units, so a product of them can be vast
    return tape.op[k] in (c.CONST, c.SUM) and largest < RESIDUE


@cython.cfunc
def denominators(system: System) -> Indices:
    """By position: whether the node is a denominator, or a factor of one."""
    tape = system.tape
    found = system.arena.indices(tape.size)
    for k in range(tape.size - 1, tape.n - 1, -1):
        if tape.op[k] == c.DIV or (tape.op[k] == c.POWER and tape.constant[k].hi < 0):
            found[tape.arg[tape.first[k + 1] - 1]] = True
        elif found[k] and tape.op[k] in (c.MUL, c.POWER):
            for e in range(tape.first[k], tape.first[k + 1]):
                found[tape.arg[e]] = True
    return found


@cython.cfunc
def is_in_one_variable(tape: Tape, k: Index) -> cython.bint:
    if k < tape.n:
        return True
    e = tape.first[k]
    is_scaled = tape.op[k] == c.SUM and tape.first[k + 1] == e + 1
    return is_scaled and tape.arg[e] < tape.n


@cython.cfunc
def has_inflection(tape: Tape, k: Index, ends: tuple) -> cython.bint:
    lo, hi = ends
    if tape.op[k] == c.POWER:
        return lo < 0 < hi and tape.constant[k].lo > 1 and math.fmod(tape.constant[k].lo, 2) == 1
    if tape.op[k] in (c.SIN, c.COS, c.TAN):
        return lo < hi
    return lo < 0 < hi and c.ASIN <= tape.op[k] <= c.ATANH and tape.op[k] not in (c.COSH, c.ACOSH)


@cython.cfunc
def is_parabola(tape: Tape, k: Index, base: Index) -> cython.bint:
    """Whether node k is c + b * base + a * base^2, with its arguments in that order."""
    e = tape.first[k]
    if tape.op[k] != c.SUM or tape.first[k + 1] != e + 2 or tape.arg[e] != base:
        return False
    square = tape.arg[e + 1]
    is_square = tape.op[square] == c.POWER and tape.constant[square].lo == 2
    return is_square and tape.constant[square].hi == 2 and tape.arg[tape.first[square]] == base


@cython.cfunc
def require_total_branches(system: System) -> cython.void:
    """A branch of an IF that is defined on the whole box can be treated like any other node."""
    tape = system.tape
    if any([not tape.required[k] for k in range(tape.n, tape.size)]):
        decorations = tape.ranges(pairs(system.bounds, system.n))[1]
        for k in range(tape.n, tape.size):
            tape.required[k] |= decorations[k] > c.PARTIAL
    for k in range(tape.n):
        tape.required[k] = True


@cython.cfunc
def classify(system: System) -> cython.void:
    tape = system.tape
    system.is_linear = system.arena.indices(tape.size)
    system.is_nonlinear_input = system.arena.indices(tape.size)
    for k in range(tape.size):
        system.is_linear[k] = tape.op[k] <= c.SUM
        for e in range(tape.first[k], tape.first[k + 1]):
            system.is_linear[k] &= system.is_linear[tape.arg[e]]
    for k in range(tape.size - 1, tape.n - 1, -1):
        if tape.op[k] > c.SUM or system.is_nonlinear_input[k]:
            for e in range(tape.first[k], tape.first[k + 1]):
                system.is_nonlinear_input[tape.arg[e]] = True


@cython.cfunc
def link_users(system: System) -> cython.void:
    tape = system.tape
    first = system.first_user = system.arena.indices(tape.size + 2)
    system.user = system.arena.indices(tape.edges + tape.size)
    for filling in range(2):
        for k in range(tape.n, tape.size):
            for e in range(tape.first[k], tape.first[k + 1] + (system.base[k] >= 0)):
                a = tape.arg[e] if e < tape.first[k + 1] else system.base[k]
                if filling:
                    system.user[first[a + 1]] = k
                first[a + 2 - filling] += 1
        if not filling:
            for k in range(tape.size):
                first[k + 2] += first[k + 1]
