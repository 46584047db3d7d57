"""A primal-dual interior point method with a filter line search, after Waechter and Biegler."""

import cython
from cython.cimports.galbb.interval.arithmetic import (
    INF,
    Index,
    Vector,
    clamp,
    entire,
    finite,
    interval,
    point,
    width,
)
from cython.cimports.galbb.interval.memory import Arena
from cython.cimports.galbb.nlp.barrier import CONVERGED, EXHAUSTED, FILTER_SIZE, STUCK
from cython.cimports.galbb.nlp.kkt import Kkt
from cython.cimports.galbb.nlp.program import Program, copy, fill
from cython.cimports.libc.math import fabs, log, pow, sin, sqrt

DUAL_SHIFT = cython.declare(cython.double, 1e-10)
# A linear term that keeps the barrier from pushing a half-bounded variable to infinity.
DRAG = cython.declare(cython.double, 1e-4)
# How far a bound's multiplier may stray from mu / gap.
SPREAD = cython.declare(cython.double, 1e10)
# mu falls once the error is within this multiple of it. A large mu also falls after so many steps.
CENTRED = cython.declare(cython.double, 50)
PATIENCE = cython.declare(Index, 20)
ROUNDING = cython.declare(cython.double, 2e-15)


@cython.final
@cython.cclass
class Barrier:
    def __init__(self, program: Program, kkt: Kkt) -> None:
        self.program, self.kkt = program, kkt
        self.arena = arena = Arena()
        total = program.total
        self.bounds = arena.intervals(total)
        self.v, self.y = arena.vector(total), arena.vector(total)
        self.z_lo, self.z_hi = arena.vector(total), arena.vector(total)
        self.pull, self.dual = arena.vector(total), arena.vector(total)
        self.residual, self.corrected = arena.vector(total), arena.vector(total)
        self.dv, self.dy, self.trial = arena.vector(total), arena.vector(total), arena.vector(total)
        self.saved_dv, self.saved_dy = arena.vector(total), arena.vector(total)

    def start(self, x: Vector, offset: float) -> cython.bint:
        """Starts from x. Scaled, both mu and the distance from the bounds are `offset`."""
        program, v, bounds = self.program, self.v, self.bounds
        n = program.n
        for j in range(n):
            bounds[j] = program.bounds[j]
            if width(bounds[j]) <= 1e-13 * max(fabs(x[j]), 1e-3):
                bounds[j] = point(x[j])
            # Newton's method never leaves a saddle or a plane of symmetry unless it starts off it.
            size = max(fabs(x[j]), 1.0)
            nudge = 0.05 * offset * min(size, width(bounds[j])) * sin(j + 1.0)
            v[j] = inside(self, j, x[j] + nudge, offset * size, offset)
        if not program.enter_domain(v):
            return False
        for j in range(n):
            v[j] = inside(self, j, v[j], 1e-8 * max(fabs(v[j]), 1.0), 1e-2)
        if not (program.evaluate(v) and program.differentiate()):
            return False
        program.rescale()
        slack = 0.02 * program.tolerance  # gives an interior to rows that leave none
        for i in range(n, program.total):
            bounds[i] = program.bounds[i] if can_move(self, i) else entire()
            if width(bounds[i]) > 1e-13 * fabs(program.at[i]):
                bounds[i] = interval(bounds[i].lo - slack, bounds[i].hi + slack)
            else:
                bounds[i] = point(clamp(program.at[i], bounds[i]))
            margin = max(offset * program.size[i], 1e-12 * fabs(clamp(program.at[i], bounds[i])))
            v[i] = inside(self, i, program.at[i], margin, offset)
        self.mu = offset * program.unit
        for j in range(program.total):
            moves = width(bounds[j]) > 0
            self.z_lo[j] = self.mu / (v[j] - bounds[j].lo) if moves else 0.0
            self.z_hi[j] = self.mu / (bounds[j].hi - v[j]) if moves else 0.0
        self.kkt.shift, self.kkt.shifted = 0.0, False
        estimate_multipliers(self)
        return True

    def run(self, accuracy: float) -> Index:
        """Iterates until mu is `accuracy` times the objective. The result is in `v` and `y`."""
        program = self.program
        short_steps: Index = 0
        idle_steps: Index = 0
        steps: Index = 0  # with this mu
        reset_filter(self)
        while program.proceed():
            if has_outgrown_scales(self):
                program.rescale()
                reset_filter(self)
            find_residuals(self)
            lingers = steps >= PATIENCE and self.theta < 1e-2 and self.mu > 1e-4 * program.unit
            while lingers or idle_steps >= 2 or error(self) <= CENTRED * self.mu:
                if not lower_mu(self, accuracy):
                    return CONVERGED
                lingers, idle_steps, steps = False, 0, 0
            steps += 1
            if not factor_newton(self):
                return STUCK
            find_direction(self, self.residual)
            before = self.phi
            length = search_line(self)
            if length == 0:
                program.evaluate(self.v)
                if not is_nearly_feasible(self):
                    return STUCK
                idle_steps = 2
                continue
            take_step(self, length)
            # Where no multipliers exist, only the lack of progress shows that mu has had its turn.
            idle = fabs(self.phi - before) < 0.5 * length * self.mu + ROUNDING * fabs(before)
            idle_steps = idle_steps + 1 if idle and is_nearly_feasible(self) else 0
            short_steps = short_steps + 1 if length < 0.02 else 0
            if not program.differentiate() or (short_steps > 6 and self.theta > 1e-6):
                return STUCK
        return EXHAUSTED

    def stiffness(self, j: Index) -> float:
        """The primal-dual second derivative of the barrier terms."""
        if width(self.bounds[j]) == 0:
            return 0.0
        v, bounds = self.v[j], self.bounds[j]
        return self.z_lo[j] / (v - bounds.lo) + self.z_hi[j] / (bounds.hi - v)


@cython.cfunc
@cython.exceptval(check=False)
def lower_mu(self: Barrier, accuracy: float) -> cython.bint:
    """False if it is low enough already, or has overflowed."""
    program = self.program
    floor = accuracy * max(min(fabs(program.f), program.unit), 1e-2)
    if not 1.5 * floor < self.mu < INF:
        return False
    self.mu = max(self.mu * clamp(sqrt(self.mu / program.unit), interval(1e-3, 0.2)), floor)
    program.rescale()
    reset_filter(self)
    return True


@cython.cfunc
@cython.exceptval(check=False)
def inside(self: Barrier, j: Index, value: float, margin: float, share: float) -> float:
    """`value`, kept off its bounds by `margin`, or by that share of their distance."""
    bounds = self.bounds[j]
    margin = min(margin, max(share, 1e-3) * width(bounds))
    return clamp(value, interval(bounds.lo + margin, bounds.hi - margin))


@cython.cfunc
@cython.exceptval(check=False)
def can_move(self: Barrier, i: Index) -> cython.bint:
    """Whether row i has a variable that is not fixed."""
    d, node = self.program.derivatives, self.program.node[i]
    for p in range(d.start[node], d.start[node + 1]):
        if width(self.bounds[d.column[p]]) > 0:
            return True
    return False


@cython.cfunc
def estimate_multipliers(self: Barrier) -> cython.int:
    """Least squares, with the slacks counted as variables."""
    program, kkt, y = self.program, self.kkt, self.y
    if program.m == 0:
        return 0
    for j in range(program.total):
        moves = width(self.bounds[j]) > 0
        force = self.z_hi[j] - self.z_lo[j]
        weight = program.unit / program.size[j] ** 2 + self.stiffness(j)
        if j < program.n:
            kkt.omitted[j], kkt.weight[j], y[j] = not moves, weight, -program.gradient[j] - force
        else:
            kkt.omitted[j] = is_idle(self, j)
            kkt.weight[j] = 1 / weight if moves else 0.0
            y[j] = -force * kkt.weight[j]
    kkt.load(False)
    if kkt.factor(0.0, 1e-6) == 0:
        kkt.solve(y)
    else:
        fill(y, 0.0, program.total)
    for i in range(program.n, program.total):
        if width(self.bounds[i]) > 0 and y[i] * (self.z_hi[i] - self.z_lo[i]) <= 0:
            y[i] = self.z_hi[i] - self.z_lo[i]
    return 0


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def is_idle(self: Barrier, i: Index) -> cython.bint:
    return self.bounds[i].lo == -INF and self.bounds[i].hi == INF


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def drag(self: Barrier, j: Index) -> float:
    sign: Index = (self.bounds[j].hi == INF) - (self.bounds[j].lo == -INF)
    return sign * DRAG / self.program.size[j]


@cython.cfunc
@cython.exceptval(check=False)
def is_nearly_feasible(self: Barrier) -> cython.bint:
    program = self.program
    enough = max(0.1 * self.mu / program.unit, 1e-9)
    return self.theta < enough or (self.theta < 1e-4 and program.violation < program.tolerance)


@cython.cfunc
@cython.exceptval(check=False)
def has_outgrown_scales(self: Barrier) -> cython.bint:
    program = self.program
    for j in range(program.n):
        size = max(fabs(self.v[j]), 1.0)
        if program.size[j] > 10 * size or 10 * program.size[j] < min(size, width(self.bounds[j])):
            return True
    return False


@cython.cfunc
@cython.exceptval(check=False)
def reset_filter(self: Barrier) -> cython.void:
    """For a new mu or new scales. The program is at `v`."""
    program = self.program
    if program.derivatives.kinked:
        program.derivatives.radius = min(10 * self.mu / program.unit, 0.1)
        program.evaluate(self.v)
        program.differentiate()
    measure(self, self.v)
    self.filter_count = 0
    self.max_theta = 10 * max(self.theta, 1.0)


@cython.cfunc
@cython.exceptval(check=False)
def measure(self: Barrier, v: Vector) -> cython.void:
    """Sets theta and phi for v, where the program is."""
    program = self.program
    theta, logs, product = 0.0, 0.0, 1.0
    for j in range(program.total):
        bounds = self.bounds[j]
        if j >= program.n and not is_idle(self, j):
            theta += fabs(program.at[j] - v[j]) / program.size[j]
        if width(bounds) > 0:
            if bounds.lo > -INF:
                product *= v[j] - bounds.lo
            if bounds.hi < INF:
                product *= bounds.hi - v[j]
            logs -= drag(self, j) * v[j]
            if not 1e-100 < product < 1e100:  # one logarithm serves many gaps
                logs += log(product)
                product = 1.0
    self.theta, self.phi = theta, program.f - self.mu * (logs + log(product))
    program.work += 20 + 8 * program.total


@cython.cfunc
@cython.exceptval(check=False)
def find_residuals(self: Barrier) -> cython.void:
    program = self.program
    copy(self.dual, program.gradient, program.n)
    for i in range(program.n, program.total):
        program.add_row(i, self.y[i], self.dual)
        self.dual[i] = -self.y[i]
        self.residual[i] = 0.0 if is_idle(self, i) else program.at[i] - self.v[i]


@cython.cfunc
@cython.exceptval(check=False)
def error(self: Barrier) -> float:
    """The distance from the central path, in the units of the objective."""
    program = self.program
    worst = 0.0
    for j in range(program.total):
        bounds, size = self.bounds[j], program.size[j]
        if j >= program.n:
            worst = max(worst, (fabs(self.residual[j]) / size - ROUNDING) * program.unit)
        if width(bounds) > 0:
            force = self.z_hi[j] - self.z_lo[j]
            worst = max(worst, (fabs(self.dual[j] + force) - 1e-6 * fabs(force)) * size)
            if bounds.lo > -INF:
                worst = max(worst, self.z_lo[j] * (self.v[j] - bounds.lo))
            if bounds.hi < INF:
                worst = max(worst, self.z_hi[j] * (bounds.hi - self.v[j]))
    return worst


@cython.cfunc
def factor_newton(self: Barrier) -> cython.bint:
    program, kkt = self.program, self.kkt
    for j in range(program.total):
        bounds, v = self.bounds[j], self.v[j]
        moves = width(bounds) > 0
        self.pull[j] = 0.0
        if moves:
            self.pull[j] = self.mu * (1 / (bounds.hi - v) - 1 / (v - bounds.lo) + drag(self, j))
        if j < program.n:
            kkt.omitted[j], kkt.weight[j] = not moves, self.stiffness(j)
        else:
            kkt.omitted[j] = is_idle(self, j)
            kkt.weight[j] = 1 / self.stiffness(j) if moves and not kkt.omitted[j] else 0.0
    program.curve(self.y)
    kkt.load(True)
    program.work += 40 * program.total
    return kkt.factor_convexified(DUAL_SHIFT)


@cython.cfunc
@cython.exceptval(check=False)
def find_direction(self: Barrier, residual: Vector) -> cython.void:
    """The Newton direction (dv, dy) that removes this residual from the rows."""
    program, dv, dy, weight = self.program, self.dv, self.dy, self.kkt.weight
    for j in range(program.total):
        dv[j] = -self.dual[j] - self.pull[j]
        dy[j] = dv[j] if j < program.n else dv[j] * weight[j] - residual[j]
    self.kkt.solve(dy)
    copy(dv, dy, program.n)
    for i in range(program.n, program.total):
        dv[i] = (dv[i] + dy[i]) * weight[i]


@cython.cfunc
@cython.exceptval(check=False)
def longest_step(self: Barrier) -> float:
    """The fraction-to-the-boundary rule, and no variable moves by many times its size."""
    program = self.program
    share = max(0.99, 1 - self.mu / program.unit)
    length = 1.0
    for j in range(program.total):
        move = self.dv[j]
        room = share * (
            self.bounds[j].hi - self.v[j] if move > 0 else self.v[j] - self.bounds[j].lo
        )
        if j < program.n:
            room = min(room, 100 * program.size[j])
        if length * fabs(move) > room:
            length = room / fabs(move)
    return length


@cython.cfunc
@cython.exceptval(check=False)
def try_step(self: Barrier, length: float) -> cython.bint:
    """Moves the program to `trial` and measures it. False if it is undefined there."""
    program, trial = self.program, self.trial
    for j in range(program.total):
        trial[j] = self.v[j] + length * self.dv[j]
        if not self.bounds[j].lo < trial[j] < self.bounds[j].hi:
            trial[j] = self.v[j]
    if not program.evaluate(trial):
        return False
    measure(self, trial)
    return finite(self.phi)


@cython.cfunc
@cython.exceptval(check=False)
def accepts(self: Barrier, theta: float, phi: float, descent: float) -> cython.bint:
    """Whether the trial may follow the point (theta, phi), whose model promised that descent."""
    program = self.program
    reached = self.phi - ROUNDING * fabs(phi)
    if self.theta > self.max_theta:
        return False
    for k in range(min(self.filter_count, FILTER_SIZE)):
        if self.theta >= self.filter_theta[k] and reached >= self.filter_phi[k]:
            return False
    if theta < 1e-4 and descent > program.unit * pow(theta, 1.1):
        return reached <= phi - 1e-4 * descent
    if self.theta >= (1 - 1e-5) * theta and reached > phi - 1e-5 * theta * program.unit:
        return False
    k = self.filter_count % FILTER_SIZE
    self.filter_theta[k], self.filter_phi[k] = max(theta, 1e-13), phi
    self.filter_count += 1
    return True


@cython.cfunc
@cython.exceptval(check=False)
def search_line(self: Barrier) -> float:
    """The length of the step to an accepted `trial`, or 0."""
    program = self.program
    theta, phi = self.theta, self.phi
    descent = 0.0
    for j in range(program.total):
        descent -= self.dv[j] * (self.pull[j] + (program.gradient[j] if j < program.n else 0.0))
    length = longest_step(self)
    for attempt in range(14):
        defined = try_step(self, length)
        if defined and accepts(self, theta, phi, length * descent):
            return length
        if defined and attempt == 0 and self.theta >= theta and self.theta > 0:
            corrected = correct(self, length, theta, phi, length * descent)
            if corrected > 0:
                return corrected
        length *= 0.5 if attempt < 2 else 0.25
    self.theta, self.phi = theta, phi
    return 0.0


@cython.cfunc
@cython.exceptval(check=False)
def correct(self: Barrier, length: float, theta: float, phi: float, descent: float) -> float:
    """Second-order corrections of a rejected step. Returns the accepted length, or 0."""
    program, corrected = self.program, self.corrected
    total = program.total
    copy(self.saved_dv, self.dv, total)
    copy(self.saved_dy, self.dy, total)
    copy(corrected, self.residual, total)
    for _ in range(3):
        previous = self.theta
        for i in range(program.n, total):
            corrected[i] = length * corrected[i] + program.at[i] - self.trial[i]
        find_direction(self, corrected)
        length = longest_step(self)
        if not try_step(self, length):
            break
        if accepts(self, theta, phi, descent):
            return length
        if self.theta > 0.9 * previous:
            break
    copy(self.dv, self.saved_dv, total)
    copy(self.dy, self.saved_dy, total)
    return 0.0


@cython.cfunc
@cython.exceptval(check=False)
def take_step(self: Barrier, length: float) -> cython.void:
    """Moves to `trial`, and the multipliers with it."""
    program, mu = self.program, self.mu
    dz_lo, dz_hi = self.saved_dv, self.saved_dy
    share = max(0.99, 1 - mu / program.unit)
    dual_length = 1.0
    for j in range(program.total):
        if width(self.bounds[j]) > 0:
            z_lo, z_hi, move = self.z_lo[j], self.z_hi[j], self.dv[j]
            dz_lo[j] = (mu - z_lo * move) / (self.v[j] - self.bounds[j].lo) - z_lo
            dz_hi[j] = (mu + z_hi * move) / (self.bounds[j].hi - self.v[j]) - z_hi
            if dual_length * dz_lo[j] < -share * z_lo:
                dual_length = -share * z_lo / dz_lo[j]
            if dual_length * dz_hi[j] < -share * z_hi:
                dual_length = -share * z_hi / dz_hi[j]
    for j in range(program.total):
        if j >= program.n:
            self.y[j] += length * self.dy[j]
        if width(self.bounds[j]) > 0:
            self.v[j] = self.trial[j]
            central = mu / (self.v[j] - self.bounds[j].lo)
            z = self.z_lo[j] + dual_length * dz_lo[j]
            self.z_lo[j] = clamp(z, interval(central / SPREAD, central * SPREAD))
            central = mu / (self.bounds[j].hi - self.v[j])
            z = self.z_hi[j] + dual_length * dz_hi[j]
            self.z_hi[j] = clamp(z, interval(central / SPREAD, central * SPREAD))
