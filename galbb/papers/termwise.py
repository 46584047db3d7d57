"""The convex relaxation of Adjiman et al. (1998): a column and an underestimator for each term.

- A bilinear term gets McCormick's four planes.
- A trilinear term gets them for each of its three groupings, which is how (5) was derived. This
  form holds for negative bounds too.
- A divisor z gets a column for 1 / z, with its tangents and its secant. Fractional terms are then
  bilinear or trilinear, and that gives (6) and (7) for either sign.
- A convex term is kept, a univariate concave one gets its secant, and any other its alphas.

Convex functions enter the LP as tangent planes. A term in an equality is estimated from both
sides, which is section 2.8's pair of inequalities.
"""

from collections.abc import Sequence

import cython
from cython.cimports.galbb.bounds.alphabb.hessian import Hessian
from cython.cimports.galbb.interval.arithmetic import (
    INF,
    Index,
    Interval,
    Intervals,
    Vector,
    clamp,
    entire,
    finite,
    interval,
    is_empty,
    is_zero,
    least,
    meet,
    midpoint,
    mul,
    neg,
    point,
    scale,
    sub,
)
from cython.cimports.galbb.interval.memory import Arena, pairs
from cython.cimports.galbb.papers.polyhedron import Polyhedron
from cython.cimports.galbb.papers.underestimator import Underestimator
from cython.cimports.galbb.relaxation.lp.rows import Rows
from cython.cimports.galbb.tape.system import System
from cython.cimports.galbb.tape.tape import Tape, enclosure
from cython.cimports.libc.string import memcpy, memset

from galbb.model.dag import Dag
from galbb.papers.terms import decompose
from galbb.runtime.limits import Limits
from galbb.symbolic.algebra import Algebra
from galbb.symbolic.curvature import curvatures


@cython.final
@cython.cclass
class Term(Underestimator):
    """Holds up sign * column, which stands for sign * node. `shape` is the node's curvature."""

    def __init__(
        self,
        dag: Dag,
        node: int,
        column: int,
        sign: int,
        shape: str,
        alpha: str,
        pieces: int,
        limits: Limits,
    ) -> None:
        variables = [k for k in dag.reachable([node]) if k < dag.n]
        is_convex = shape in ("constant", "linear", "convex" if sign > 0 else "concave")
        self.is_concave = not is_convex and shape != "unknown" and len(variables) == 1
        super().__init__(dag.n, [] if is_convex else variables, alpha, pieces, limits)
        if not (is_convex or self.is_concave):
            self.hessian = Hessian(dag, [node])
        self.tape = Tape(dag, [node])
        self.column, self.sign, self.top = column, sign, self.tape.position[node]
        self.values = self.arena.intervals(self.tape.size)
        self.adjoints = self.arena.intervals(self.tape.size)

    def enclose(self, box: Intervals) -> Interval:
        """The range of the node itself."""
        tape = self.tape
        if box != self.values:
            memcpy(self.values, box, self.n * cython.sizeof(Interval))
        for k in range(self.n, tape.size):
            self.values[k] = tape.enclose(k, self.values)
        self.work += 10 * (tape.size + tape.edges)
        return entire() if is_empty(self.values[self.top]) else self.values[self.top]

    def curvature(self, box: Intervals) -> cython.bint:
        self.work += self.hessian.cost
        weight = cython.address(self.sign)
        return self.hessian.enclose(box, weight, self.place, self.order, self.matrix)

    def expand(self, x: Vector) -> Interval:
        for j in range(self.n):
            self.values[j] = point(x[j])
        value = scale(self.sign, self.enclose(self.values))
        memset(self.adjoints, 0, self.tape.size * cython.sizeof(Interval))
        self.adjoints[self.top] = point(self.sign)
        self.tape.adjoin(self.values, self.adjoints, self.tape.size)
        memcpy(self.gradient, self.adjoints, self.n * cython.sizeof(Interval))
        return value


class Layout:
    """Gives each distinct term a column, after those of the variables."""

    def __init__(self, dag: Dag) -> None:
        self.algebra = Algebra(dag)
        self.columns: dict = {((j, 1.0),): j for j in range(dag.n)}
        self.products: list = []  # factors come before their users
        self.nodes: dict = {}  # by column
        self.sides: set = set()  # (column, sign) for each estimator that is needed

    def column(self, monomial: tuple, signs: Sequence[int] = (1, -1)) -> int:
        if len(monomial) == 1 and monomial[0][1] != 1:
            monomial = ((self.algebra.product(monomial), 1.0),)
        if monomial not in self.columns:
            groupings = [
                (self.column(monomial[:at] + monomial[at + 1 :]), self.column((monomial[at],)))
                for at in range({1: 0, 2: 1, 3: 3}[len(monomial)])
            ]
            column = self.columns[monomial] = len(self.columns)
            self.products += [(column, u, v) for u, v in groupings]
            if not groupings:
                self.nodes[column] = monomial[0][0]
        column = self.columns[monomial]
        if column in self.nodes:
            self.sides.update([(column, sign) for sign in signs])
        return column


@cython.final
@cython.cclass
class TermwiseLp:
    """Every function of the system must be smooth on its box."""

    def __init__(self, system: System, alpha: str, pieces: int, limits: Limits) -> None:
        problem, dag = system.problem, system.problem.dag
        forms = decompose(dag, [problem.objective, *problem.rows])
        sides = [(-INF, 0.0), *system.widened_sides()]
        layout = Layout(dag)
        entries: list = [[] for _ in forms]
        for form, (lo, hi), row in zip(forms, sides, entries, strict=True):
            for monomial, weight in form.items():
                ends = [1] * (hi < INF) + [-1] * (lo > -INF)
                signs = [sign if weight > 0 else -sign for sign in ends]
                if monomial and signs:
                    row.append((layout.column(monomial, signs), weight))

        nodes = list(layout.nodes.values())
        whole = Tape(dag, nodes)
        ranges = dict(zip(whole.nodes, whole.ranges(pairs(system.bounds, dag.n))[0], strict=True))
        shapes = dict(zip(layout.nodes, curvatures(dag, nodes, ranges.__getitem__), strict=True))
        self.terms = [
            Term(dag, layout.nodes[column], column, sign, shapes[column], alpha, pieces, limits)
            for column, sign in sorted(layout.sides)
        ]
        self.arena, self.n = Arena(), dag.n
        self.lp = Polyhedron(len(layout.columns), limits)
        self.product_count = len(layout.products)
        self.products = self.arena.indices_of([j for triple in layout.products for j in triple])
        self.x = self.arena.vector(dag.n)
        self.objective = self.arena.intervals(len(layout.columns))
        self.offset = enclosure(forms[0].get((), 0.0))
        for j, weight in entries[0]:
            self.objective[cython.cast(Index, j)] = enclosure(weight)
        for form, (lo, hi), row in zip(forms, sides, entries, strict=True):
            for j, weight in row:
                self.lp.rows.add(j, enclosure(weight))
            self.lp.rows.close(sub(interval(lo, hi), enclosure(form.get((), 0.0))), -1)
        self.fixed_count = self.lp.rows.count

    def build(self, box: Intervals, guess: Vector, cutoff: float) -> cython.int:
        """Writes the LP of a box, with tangents at `guess` and at the middle."""
        lp, rows = self.lp, self.lp.rows
        rows.truncate(self.fixed_count)
        rows.sides[0] = sub(interval(-INF, cutoff), self.offset)
        for j in range(rows.width):
            lp.ranges[j], lp.cost[j] = box[j] if j < self.n else entire(), self.objective[j]
        term: Term
        for term in self.terms:
            lp.ranges[term.column] = term.enclose(box)
            if term.is_concave:
                secant(term, rows, box)
                continue
            term.is_fitted = term.fit(box)
            for side in range(2):
                for j in range(self.n):
                    self.x[j] = midpoint(box[j]) if side else clamp(guess[j], box[j])
                close_plane(term, rows, term.tangent(self.x).lo if term.is_fitted else -INF)
        for at in range(self.product_count):
            mccormick(rows, lp.ranges, self.products + 3 * at)
        for j in range(rows.width):
            lp.near[j] = midpoint(lp.ranges[j])
        return 0

    def separate(self, tolerance: float) -> Index:
        """Adds the tangents that cut off the LP's point by more than `tolerance`."""
        rows, primal = self.lp.rows, self.lp.solver.primal
        before = rows.count
        for j in range(self.n):
            self.x[j] = clamp(primal[j], self.lp.ranges[j])
        term: Term
        for term in self.terms:
            if term.is_fitted:
                intercept = term.tangent(self.x).lo
                excess = intercept - term.sign * primal[term.column]
                for j in range(self.n):
                    excess += midpoint(term.gradient[j]) * self.x[j]
                if excess > tolerance * self.lp.solver.scaled.unit[term.column]:
                    close_plane(term, rows, intercept)
        return rows.count - before


@cython.cfunc
def close_plane(term: Term, rows: Rows, intercept: float) -> cython.int:
    """The row sign * column >= gradient * x + intercept; an empty one if there is no plane."""
    if not finite(intercept):
        return rows.close(entire(), -1)
    rows.add(term.column, point(term.sign))
    for j in range(term.n):
        if not is_zero(term.gradient[j]):
            rows.add(j, neg(term.gradient[j]))
    return rows.close(interval(intercept, INF), -1)


@cython.cfunc
def secant(term: Term, rows: Rows, box: Intervals) -> cython.int:
    """A line that lies below a concave function at both ends lies below it in between."""
    j = term.candidates[0]
    x = box[j]
    term.values[j] = point(x.lo)
    left = scale(term.sign, term.enclose(term.values))
    term.values[j] = point(x.hi)
    right = scale(term.sign, term.enclose(term.values))
    chord = (right.lo - left.lo) / (x.hi - x.lo) if x.lo < x.hi else 0.0
    if not finite(chord):
        return rows.close(entire(), -1)
    term.gradient[j] = point(chord)
    left, right = sub(left, scale(chord, point(x.lo))), sub(right, scale(chord, point(x.hi)))
    return close_plane(term, rows, least(left.lo, right.lo))


@cython.cfunc
def mccormick(rows: Rows, ranges: Intervals, triple: cython.pointer[Index]) -> cython.int:
    """(u - a) (v - b) has a known sign at each corner (a, b)."""
    w, u, v = triple[0], triple[1], triple[2]
    ranges[w] = meet(ranges[w], mul(ranges[u], ranges[v]))
    corner: Index
    for corner in range(4):
        a = ranges[u].hi if corner & 1 else ranges[u].lo
        b = ranges[v].hi if corner & 2 else ranges[v].lo
        sign = 1.0 if corner in (0, 3) else -1.0
        if finite(a) and finite(b):
            rows.add(w, point(sign))
            rows.add(u, point(-sign * b))
            rows.add(v, point(-sign * a))
            rows.close(interval(scale(-sign * a, point(b)).lo, INF), -1)
        else:
            rows.close(entire(), -1)
    return 0
