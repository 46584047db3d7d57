"""The alphaBB bound of the shifted augmented Lagrangian S.

Let h_i be row i less the side that its multiplier y_i presses on. At every feasible point,

    f >= S = f + sum of (y_i h_i + rho_i h_i^2 / 2) - slack,

where `slack` is what the sum can reach on the widened rows. For an inequality, rho_i is kept small
enough for the PHR function to be on its quadratic piece. S is expanded about a point x:

- The Lagrangian f + y' h by Taylor's theorem, with its interval Hessian.
- Each penalty by h = a + e, with a linear and e the mean-value error: h^2 >= a^2 / 2 - e^2.
  This keeps rho J' J, which is not diagonally dominant, out of the interval part.

That gives a `QuadraticModel`.
"""

from collections.abc import Sequence
from typing import Any

import cython
from cython.cimports.galbb.bounds.alphabb.hessian import Hessian
from cython.cimports.galbb.bounds.alphabb.sparse import SparseAlpha
from cython.cimports.galbb.bounds.alphabb.sparse_hessian import SparseHessian
from cython.cimports.galbb.bounds.quadratic_model import QuadraticModel
from cython.cimports.galbb.bounds.sparse_model import SparseModel
from cython.cimports.galbb.domain.domain import Domain
from cython.cimports.galbb.domain.technique import Technique
from cython.cimports.galbb.interval.arithmetic import (
    INF,
    Index,
    Interval,
    Intervals,
    add,
    add_down,
    clamp,
    finite,
    is_bounded,
    is_empty,
    least,
    magnitude,
    midpoint,
    most,
    mul,
    point,
    scale,
    square,
    sub,
    width,
)
from cython.cimports.galbb.interval.codes import SMOOTH, SUM
from cython.cimports.galbb.interval.memory import floats
from cython.cimports.galbb.tape.jacobian import Jacobian
from cython.cimports.libc.math import fabs, ilogb, ldexp
from cython.cimports.libc.string import memset

from galbb.bounds.alphabb.sparse import MAX_ENTRIES
from galbb.runtime.limits import Limits

# With more variables in its matrix, the model is sparse.
MAX_ORDER = 200
# With integers the LP does most, and symbolic Hessians of a higher order do not pay for themselves.
MAX_ORDER_WITH_INTEGERS = 12
# There, a longer row gets no penalty, which would fill the matrix.
MAX_PENALIZED = cython.declare(Index, 20)
EXPANSIONS = cython.declare(Index, 2)


@cython.final
@cython.cclass
class LagrangianBound(Technique):
    def __init__(self, domain: Domain, limits: Limits) -> None:
        super().__init__("alphaBB on S", domain, limits)
        self.multipliers = self.arena.vector(self.system.m)
        self.has_penalties = domain.needs.allows("penalties")
        curved = len(self.system.nonlinear_variables())
        self.is_sparse = curved > (
            MAX_ORDER_WITH_INTEGERS if self.system.integer_count else MAX_ORDER
        )
        if not self.is_sparse:
            self.has_penalties &= self.system.n <= MAX_ORDER
            self.setup_work = differentiation_work(self)
        elif not domain.needs.allows("sparse alphaBB"):
            self.setup_work = INF

    def set_multipliers(self, multipliers: Sequence[float], rho: float) -> None:
        for i in range(self.system.m):
            self.multipliers[i] = multipliers[i]
        self.rho = rho

    def is_due(self) -> cython.bint:
        if self.jacobian is None:
            # Symbolic Hessians are made once the search and the root LP cost about as much.
            return self.setup_work < 1e6 + 5e4 * self.domain.tape.size + 5 * self.domain.work
        return self.model is not None and self.allowance() > 0

    def apply(self) -> cython.bint:
        domain = self.domain
        if self.jacobian is None:
            prepare(self)
        domain.sweep()
        if self.model is None or domain.natural.decorations[self.system.objective] < SMOOTH:
            return True
        choose_point(self)
        choose_terms(self)
        if not enclose_curvature(self):
            return True
        # On a wide box, the penalties' error can spoil a Lagrangian that is convex without them.
        if not bound(self):
            return False
        if self.model.is_convex or not (self.has_penalties and choose_penalties(self)):
            return True
        choose_point(self)
        return bound(self)


@cython.cfunc
def bound(step: LagrangianBound) -> cython.bint:
    """False if the box is closed."""
    model = step.model
    model.is_convex = False
    for _ in range(EXPANSIONS):
        if not (expand(step) and model.convexify()):
            break
        if step.domain.journal is not None:
            explain(step)
        if not model.cut():
            return False
        if not model.move():
            break
    return True


@cython.cfunc
def differentiation_work(step: LagrangianBound) -> float:
    """An estimate: each nonlinear node is visited once for each variable below it."""
    tape = step.system.tape
    places = {j: at for at, j in enumerate(step.system.nonlinear_variables())}
    supports = [cython.cast(object, 1) << places[j] if j in places else 0 for j in range(tape.n)]
    visits = 0.0
    for k in range(tape.n, tape.size):
        support: Any = 0
        for e in range(tape.first[k], tape.first[k + 1]):
            support |= supports[tape.arg[e]]
        supports.append(support)
        if tape.op[k] > SUM:
            visits += cython.cast(float, support.bit_count()) + 1
    return 15_000 * visits if visits else INF


@cython.cfunc
def prepare(step: LagrangianBound) -> cython.int:
    system, arena = step.system, step.arena
    step.jacobian = jacobian = Jacobian(system)
    step.weights, step.penalties = arena.vector(system.m + 1), arena.vector(system.m)
    step.used_penalties = arena.vector(system.m)
    step.targets, step.is_penalizable = arena.vector(system.m), arena.indices(system.m)
    step.values = arena.intervals(system.tape.size)
    step.adjoints = arena.intervals(system.tape.size)
    step.slopes_at_x = arena.intervals(jacobian.first[system.m])
    step.slopes_on_box = arena.intervals(jacobian.first[system.m])
    for i in range(system.m):
        length = jacobian.first[i + 1] - jacobian.first[i]
        step.is_penalizable[i] = length > 0 and (length <= MAX_PENALIZED or not step.is_sparse)
    return prepare_sparse(step) if step.is_sparse else prepare_dense(step)


@cython.cfunc
def prepare_dense(step: LagrangianBound) -> cython.int:
    system, problem, jacobian = step.system, step.system.problem, step.jacobian
    merges = step.domain.needs.allows("merged derivatives")
    step.hessian = Hessian(problem.dag, [problem.objective, *problem.rows], merges)
    step.is_curved = step.arena.indices(system.n)
    for j in step.hessian.variables:
        step.is_curved[cython.cast(Index, j)] = True
    if system.n <= MAX_ORDER:
        for e in range(jacobian.first[system.m]):
            step.is_curved[jacobian.variable[e]] = True
    n = sum([step.is_curved[i] for i in range(system.n)])
    step.model = QuadraticModel(step.domain, n, step.make_alpha)
    step.curvature = step.arena.intervals(n * n)
    return 0


@cython.cfunc
def prepare_sparse(step: LagrangianBound) -> cython.int:
    """Leaves no model if the Hessian or its factor would be too large."""
    system, jacobian = step.system, step.jacobian
    hessian = step.sparse = SparseHessian(system.tape, [system.objective, *system.row_positions()])
    if hessian.order < 2 or hessian.entries > MAX_ENTRIES // 2:
        return 0
    neighbours: list = [set() for _ in range(system.n)]
    for e in range(hessian.entries):
        neighbours[hessian.entry_row[e]].add(hessian.entry_column[e])
        neighbours[hessian.entry_column[e]].add(hessian.entry_row[e])
    for i in range(system.m):
        if step.is_penalizable[i] and step.has_penalties:
            row = [jacobian.variable[e] for e in range(jacobian.first[i], jacobian.first[i + 1])]
            for j in row:
                neighbours[j].update(row)
    alpha = SparseAlpha([around - {j} for j, around in enumerate(neighbours)])
    step.domain.work += 1000.0 * (system.n + hessian.entries) + 100.0 * alpha.size
    step.model = SparseModel(step.domain, alpha) if alpha.size else None
    return 0


@cython.cfunc
@cython.exceptval(check=False)
def enclose_curvature(step: LagrangianBound) -> cython.bint:
    """The Lagrangian's Hessian on the box."""
    domain, model, ranges = step.domain, step.model, step.domain.natural.ranges
    if step.is_sparse:
        weigh_roots(step, step.sparse.adjoints)
        step.sparse.enclose(ranges)
        domain.work += 10 * (step.sparse.gradient_cost + step.sparse.hessian_cost)
        return True
    domain.work += step.hessian.cost
    return step.hessian.enclose(ranges, step.weights, model.place, model.order, step.curvature)


@cython.cfunc
@cython.exceptval(check=False)
def weigh_roots(step: LagrangianBound, adjoints: Intervals) -> cython.void:
    system = step.system
    adjoints[system.objective] = point(1.0)
    for i in range(system.m):
        adjoints[system.rows[i]] = add(adjoints[system.rows[i]], point(step.weights[i + 1]))


@cython.cfunc
@cython.exceptval(check=False)
def write_curvature(step: LagrangianBound) -> float:
    """Puts the Hessian in the model, in its units. Returns its size."""
    model, n, size = step.model, step.model.order, 0.0
    if step.is_sparse:
        hessian, count = step.sparse, cython.cast(SparseModel, model).sparse.size
        memset(model.matrix, 0, count * cython.sizeof(Interval))
        for e in range(hessian.entries):
            i, j = hessian.entry_row[e], hessian.entry_column[e]
            size = most(size, write_entry(model, model.place[i], model.place[j], hessian.values[e]))
        step.domain.work += 40.0 * hessian.entries + 2.0 * count
        return size
    for p in range(n):
        for q in range(p + 1):
            size = most(size, write_entry(model, p, q, step.curvature[p * n + q]))
    step.domain.work += 40 * n * n
    return size


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def write_entry(model: QuadraticModel, p: Index, q: Index, x: Interval) -> float:
    x = scale(model.unit[model.variable[p]] * model.unit[model.variable[q]], x)
    model.entry(p, q)[0] = x
    return INF if not x.lo <= x.hi else fabs(x.lo) if p == q else magnitude(x)


@cython.cfunc
@cython.exceptval(check=False)
def choose_point(step: LagrangianBound) -> cython.void:
    """The point of expansion: the incumbent if that is near, and else the middle."""
    domain, system = step.domain, step.system
    best = domain.notes.incumbent
    is_near = best != cython.NULL
    for j in range(system.n):
        if not is_near:
            break
        x = domain.ranges[j]
        is_near = fabs(clamp(best[j], x) - best[j]) <= 0.25 * width(x) + 1e-6 * (1 + fabs(best[j]))
    for j in range(system.n):
        x = domain.ranges[j]
        step.model.x[j] = clamp(best[j], x) if is_near else midpoint(x)


@cython.cfunc
@cython.exceptval(check=False)
def choose_terms(step: LagrangianBound) -> cython.void:
    """Picks the variables' units, and the rows that take part, as yet without penalties."""
    domain, system = step.domain, step.system
    model = step.model
    for j in range(system.n):
        x = domain.ranges[j]
        span = width(x) if is_bounded(x) else 1 + fabs(model.x[j])
        model.unit[j] = ldexp(1.0, ilogb(most(least(span, 1e30), 1e-30)))
    model.arrange(step.is_curved)
    step.weights[0] = 1.0
    for i in range(system.m):
        k, y, sides = system.rows[i], step.multipliers[i], system.exact_sides[i]
        step.targets[i] = sides.hi if y > 0 else sides.lo
        is_used = domain.natural.decorations[k] == SMOOTH and finite(step.targets[i]) and finite(y)
        step.weights[i + 1] = y if is_used else 0.0
        step.penalties[i] = step.used_penalties[i] = 0.0


@cython.cfunc
@cython.exceptval(check=False)
def choose_penalties(step: LagrangianBound) -> cython.bint:
    """Whether any row gets one."""
    domain, system = step.domain, step.system
    has_any = False
    for i in range(system.m):
        sides = system.exact_sides[i]
        is_equality = sides.lo == sides.hi and domain.natural.decorations[system.rows[i]] == SMOOTH
        if (is_equality or step.weights[i + 1] != 0) and step.is_penalizable[i]:
            step.penalties[i], has_any = step.rho, True
            domain.work += step.jacobian.row(i, domain.natural.ranges, step.slopes_on_box)
    return has_any


@cython.cfunc
@cython.exceptval(check=False)
def expand(step: LagrangianBound) -> cython.bint:
    """Writes the quadratic model about x. False if some part of it is infinite."""
    model = step.model
    domain, system, tape = step.domain, step.system, step.system.tape
    for j in range(tape.n):
        step.values[j] = point(model.x[j])
    for k in range(tape.n, tape.size):
        step.values[k] = tape.enclose(k, step.values)
    domain.work += 20 * (tape.size + tape.edges)
    memset(step.adjoints, 0, tape.size * cython.sizeof(Interval))
    model.constant = step.values[system.objective]
    weigh_roots(step, step.adjoints)
    tape.adjoin(step.values, step.adjoints, tape.size)
    size = write_curvature(step)
    for j in range(tape.n):
        model.gradient[j] = scale(model.unit[j], step.adjoints[j])
        size = most(size, 1e-3 * magnitude(model.gradient[j]))
    if not size < 1e100:
        return False
    for i in range(system.m):
        if step.weights[i + 1] != 0 or step.penalties[i] != 0:
            add_row(step, i, size)
    return is_bounded(model.constant) and not is_empty(model.constant)


@cython.cfunc
@cython.exceptval(check=False)
def add_row(step: LagrangianBound, i: Index, size: float) -> cython.void:
    """Adds row i's value to the Lagrangian, and its penalty. `size` is that of the Hessian."""
    model = step.model
    jacobian, k = step.jacobian, step.system.rows[i]
    y, target = step.weights[i + 1], point(step.targets[i])
    h = sub(step.values[k], target)
    allowed = sub(step.domain.ranges[k], target)
    first, stop = jacobian.first[i], jacobian.first[i + 1]
    slopes, rho = step.slopes_at_x, 0.0
    error = point(0.0)
    if step.penalties[i] > 0 and is_bounded(allowed):
        step.domain.work += jacobian.row(i, step.values, slopes) + 20 * (stop - first) ** 2
        norm = 0.0
        for e in range(first, stop):
            j = jacobian.variable[e]
            if model.place[j] >= 0:
                norm += magnitude(slopes[e]) * model.unit[j]
                error = add(error, point(deviation(step, e)))
        # More penalty convexifies more, until the error e or the rounding of J' J undoes it.
        rho = least(step.penalties[i], size / (norm * (error.hi + 1e-5 * norm)))
        reach = magnitude(allowed)
        rho = least(rho, most(2 * fabs(y) / reach, 1e-10 / (reach * reach)))
        rho = rho if rho > 0 and finite(rho * norm * error.hi) and is_bounded(h) else 0.0
    slack, step.used_penalties[i] = scale(y, allowed).hi, rho
    if rho > 0:
        slack = most(penalty_at(y, rho, allowed.lo), penalty_at(y, rho, allowed.hi))
        model.constant = add(model.constant, scale(0.25, scale(rho, square(h))))
        for e in range(first, stop):
            j = jacobian.variable[e]
            p = model.place[j]
            if p < 0:
                continue
            pull = scale(0.5, scale(rho, scale(model.unit[j], slopes[e])))
            model.gradient[j] = add(model.gradient[j], mul(pull, h))
            for other in range(first, e + 1):
                q = model.place[jacobian.variable[other]]
                if q >= 0:
                    entry = mul(pull, scale(model.unit[jacobian.variable[other]], slopes[other]))
                    place = model.entry(p, q)
                    place[0] = add(place[0], entry)
            # By Cauchy and Schwarz, e^2 <= (sum of the deviations) * sum of deviation * t^2.
            loss = scale(rho, scale(deviation(step, e), error))
            place = model.entry(p, p)
            place[0] = sub(place[0], loss)
    model.constant = add(model.constant, scale(y, h))
    model.constant.lo = add_down(model.constant.lo, -slack)


@cython.cfunc
@cython.exceptval(check=False)
def deviation(step: LagrangianBound, e: Index) -> float:
    """How far a row's slope on the box can be from that at x, per unit."""
    difference = sub(step.slopes_on_box[e], step.slopes_at_x[e])
    return magnitude(scale(step.model.unit[step.jacobian.variable[e]], difference))


@cython.cfunc
@cython.exceptval(check=False)
def penalty_at(y: float, rho: float, h: float) -> float:
    return scale(h, add(point(y), scale(0.5, scale(rho, point(h))))).hi


@cython.cfunc
def explain(step: LagrangianBound) -> cython.int:
    """Gives the journal the quadratic model."""
    model = step.model
    system, journal, n = step.system, step.domain.journal, model.order
    facts, weights = [*journal.box_facts(), 2 * system.objective + 1], []
    for i in range(system.m):
        k, y, rho = system.rows[i], step.weights[i + 1], step.used_penalties[i]
        if rho or y:
            weights.append([i, y, rho, step.targets[i]] if rho else [i, y])
            facts += [2 * k, 2 * k + 1] if rho else [2 * k + (y > 0)]
    terms = []
    for p in range(n):
        j = model.variable[p]
        row = [
            (model.variable[q], model.lower[p * n + q]) for q in range(p) if model.lower[p * n + q]
        ]
        terms.append(
            (j, model.unit[j], -0.5 * model.diagonal[p], model.t[p], [*row, (j, model.corners[p])])
        )
    return journal.hint(["lagrangian", floats(model.x, system.n), weights, terms], facts)
