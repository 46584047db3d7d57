"""The bound of a polynomial program by the vertices of its box.

With t_j^2 = 1 - s_j, the Lagrangian is a multilinear function plus terms s_j q_j(t), and those are
at least alpha_j (t_j^2 - 1): the edge-concave underestimator of Hasan (2018). With tangents for the
squares it is multilinear, so its least value is at a vertex. Column generation finds the best
multipliers and tangents. For multilinear functions, that gives their joint convex hull.
"""

import cython
from cython.cimports.galbb.bounds.polynomial.mixture import Mixture
from cython.cimports.galbb.bounds.polynomial.shifted import Shifted
from cython.cimports.galbb.bounds.polynomial.vertices import Vertices
from cython.cimports.galbb.interval.arithmetic import (
    INF,
    Index,
    Vector,
    clamp,
    finite,
    interval,
    least,
    most,
    scale,
)
from cython.cimports.galbb.interval.memory import Arena
from cython.cimports.libc.math import fabs, sqrt
from cython.cimports.libc.string import memcpy, memset

MAX_COLUMNS = cython.declare(Index, 60)
# The master's penalties, for functions that vary by about 1: on the rows, and on the shares' sum.
PENALTY = cython.declare(cython.double, 30.0)
SUM_PENALTY = cython.declare(cython.double, 3000.0)
# The search ends once it could gain less than this share of what the target lacks.
HOPELESS = cython.declare(cython.double, 0.3)


@cython.final
@cython.cclass
class Hull:
    def __init__(self, shifted: Shifted) -> None:
        self.shifted, self.arena = shifted, Arena()
        arena, monomials, n, count = self.arena, shifted.monomials, shifted.n, shifted.count
        place = {m: at for at, m in enumerate(monomials)}
        bits = [sum([1 << j for j in set(m)]) for m in monomials]
        twice = [[i for i in range(1, len(m)) if m[i] == m[i - 1]][:1] for m in monomials]
        pairs = list(zip(monomials, twice, strict=True))
        quotients = [m[: i[0] - 1] + m[i[0] + 1 :] if i else m for m, i in pairs]
        multilinear = sorted([at for at, i in enumerate(twice) if not i], key=bits.__getitem__)
        self.bits = arena.indices_of(bits)
        self.square = arena.indices_of([m[i[0]] if i else -1 for m, i in pairs])
        self.quotient = arena.indices_of([place[m] for m in quotients])
        self.is_even = arena.indices_of([m[::2] == m[1::2] for m in quotients])
        self.multilinear, self.multilinear_count = arena.indices_of(multilinear), len(multilinear)
        self.vertices, self.mixture = Vertices(n, len(multilinear)), Mixture(count - 1, n)
        self.variable, self.place = arena.indices(n), arena.indices(n)
        self.terms, self.monomial = arena.indices(shifted.size), arena.indices(shifted.size)
        self.bent, self.signs = arena.indices(shifted.size), arena.vector(shifted.size)
        self.sizes, self.spreads = arena.vector(count), arena.vector(count)
        self.y, self.best_y, self.drifts = (
            arena.vector(count),
            arena.vector(count),
            arena.vector(count),
        )
        self.tilts, self.best_tilts = arena.vector(n), arena.vector(n)
        self.alphas, self.t, self.tangle = arena.vector(n), arena.vector(n), arena.vector(n)
        self.y[0] = self.best_y[0] = 1.0

    def work(self) -> float:
        return self.own_work + self.vertices.work + self.mixture.work + self.shifted.work

    def bound(self, target: float) -> float:
        """A bound on the box to which `shifted` has just moved. It stops at `target`."""
        count, best = self.shifted.count, -INF
        arrange(self)
        start_master(self)
        for columns in range(MAX_COLUMNS):
            weigh(self)
            known = least_known(self)
            low = self.vertices.minimize(known, 0.0)
            if low - self.error > best or columns == 0:
                best = low - self.error
                memcpy(self.best_y, self.y, count * cython.sizeof(cython.double))
                memcpy(self.best_tilts, self.tilts, self.order * cython.sizeof(cython.double))
            if not best <= target:
                break
            if low < known:
                add_column(self)
            hope = improve(self)
            if columns > 1 and hope - best < HOPELESS * least(target - best, self.spreads[0]):
                break
        memcpy(self.y, self.best_y, count * cython.sizeof(cython.double))
        memcpy(self.tilts, self.best_tilts, self.order * cython.sizeof(cython.double))
        if not finite(best):
            memset(self.y + 1, 0, (count - 1) * cython.sizeof(cython.double))
        return best if finite(best) else -INF

    def refine(self, slack: float) -> float:
        """After `bound`, fills in `vertices.lows` and `tangle`. Returns the error of the former."""
        weigh(self)
        self.vertices.minimize(least_known(self), slack)
        memset(self.tangle, 0, self.order * cython.sizeof(cython.double))
        for at in range(1, self.vertices.size):
            bits, size = self.terms[at], fabs(self.vertices.coefficients[at])
            if bits & (bits - 1):
                for p in range(self.order):
                    self.tangle[p] += size * (bits >> p & 1)
        self.own_work += self.order * self.vertices.size
        return self.error


@cython.cfunc
@cython.exceptval(check=False)
def arrange(hull: Hull) -> cython.void:
    """Leaves out the fixed variables, and moves each square's 1 to the multilinear part."""
    shifted, count, values = hull.shifted, hull.shifted.count, hull.shifted.coefficients
    fixed: Index = 0
    hull.order = hull.bent_count = 0
    for j in range(shifted.n):
        hull.place[j] = -1
        if shifted.radius[j] > 0:
            hull.place[j], hull.variable[hull.order] = hull.order, j
            hull.t[hull.order] = hull.tilts[hull.order] = 0.0
            hull.order += 1
        else:
            fixed |= 1 << j
    for f in range(count):
        hull.sizes[f], hull.spreads[f] = fabs(values[f]), 1e-300
    for m in range(shifted.size - 1, 0, -1):
        if hull.bits[m] & fixed:
            continue
        for f in range(count):
            hull.sizes[f] += fabs(values[m * count + f])
            hull.spreads[f] += values[m * count + f] * values[m * count + f]
        if hull.square[m] >= 0:
            hull.bent[hull.bent_count] = m
            hull.bent_count += 1
            for f in range(count):
                values[hull.quotient[m] * count + f] += values[m * count + f]
    for f in range(count):
        hull.spreads[f] = sqrt(hull.spreads[f])
    size: Index = 0
    for at in range(hull.multilinear_count):
        m = hull.multilinear[at]
        if not hull.bits[m] & fixed:
            hull.monomial[size], hull.terms[size] = m, 0
            while m:
                hull.terms[size] |= 1 << hull.place[shifted.last[m]]
                m = shifted.parent[m]
            size += 1
    hull.vertices.arrange(hull.order, size, hull.terms)
    hull.own_work += (4 + 2 * count) * shifted.size


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def weighted(hull: Hull, m: Index) -> float:
    values, total = hull.shifted.coefficients + m * hull.shifted.count, 0.0
    for f in range(hull.shifted.count):
        total += hull.y[f] * values[f]
    return total


@cython.cfunc
@cython.exceptval(check=False)
def weigh(hull: Hull) -> cython.void:
    """Writes the multilinear underestimator for `y` and `tilts`, and bounds all rounding."""
    shifted, count, out = hull.shifted, hull.shifted.count, hull.vertices.coefficients
    size, constant = hull.sizes[0], -shifted.errors[0]
    for f in range(1, count):
        if not finite(scale(hull.y[f], shifted.sides[f]).hi):
            hull.y[f] = 0.0
        side = scale(hull.y[f], shifted.sides[f]).hi
        constant -= side
        size += fabs(hull.y[f]) * hull.sizes[f] + fabs(side)
    for at in range(hull.vertices.size):
        out[at] = weighted(hull, hull.monomial[at])
    memset(hull.alphas, 0, hull.order * cython.sizeof(cython.double))
    memset(hull.drifts, 0, count * cython.sizeof(cython.double))
    for at in range(hull.bent_count):
        # The term is -s * coefficient * quotient. This is the quotient's worst value.
        m = hull.bent[at]
        coefficient, p = weighted(hull, m), hull.place[hull.square[m]]
        worst = 1.0 if coefficient > 0 or not hull.quotient[m] else hull.is_even[m] - 1.0
        hull.alphas[p] += worst * coefficient
        worst *= hull.t[p] * hull.t[p] - 1
        for f in range(count):
            hull.drifts[f] += worst * shifted.coefficients[m * count + f]
    for p in range(hull.order):
        # alpha (t^2 - 1) >= alpha (2 u t - u^2 - 1) for any u. A concave part is at least 0.
        alpha = hull.alphas[p] = most(hull.alphas[p], 0.0)
        u = hull.tilts[p]
        out[hull.vertices.ends[p]] += 2 * alpha * u
        constant -= alpha * (u * u + 1)
    out[0] += constant
    hull.error = 8 * (shifted.size + count + 10) * 2.3e-16 * (size + shifted.errors[0]) + 1e-200
    hull.own_work += (2 + count) * (hull.vertices.size + 2.0 * hull.bent_count)


@cython.cfunc
@cython.exceptval(check=False)
def start_master(hull: Hull) -> cython.void:
    hull.mixture.clear(hull.shifted.count - 1, hull.order)


@cython.cfunc
@cython.exceptval(check=False)
def write_signs(hull: Hull, vertex: Index) -> cython.void:
    vertices = hull.vertices
    hull.signs[0] = 1.0
    for p in range(hull.order):
        sign = 1.0 - 2 * (vertex >> p & 1)
        for at in range(vertices.ends[p], vertices.ends[p + 1]):
            hull.signs[at] = sign * hull.signs[vertices.rest[at]]


@cython.cfunc
@cython.exceptval(check=False)
def least_known(hull: Hull) -> float:
    """About the underestimator's least value at the master's vertices. Any number would do."""
    mixture, count, low = hull.mixture, hull.shifted.count, INF
    for a in range(mixture.slacks, mixture.count):
        column = mixture.columns + a * mixture.height
        value = hull.vertices.coefficients[0] + hull.spreads[0] * column[0]
        for f in range(1, count):
            value += hull.y[f] * hull.spreads[f] * column[1 + f]
        for p in range(hull.order):
            value += 2 * hull.alphas[p] * hull.tilts[p] * column[1 + count + p]
        low = least(low, value)
    return low - 1e-9 * hull.spreads[0]


@cython.cfunc
@cython.exceptval(check=False)
def add_column(hull: Hull) -> cython.void:
    """The functions at the vertex just found, less their constants, and per unit of spread."""
    shifted, count = hull.shifted, hull.shifted.count
    column: Vector = hull.mixture.add()
    write_signs(hull, hull.vertices.vertex)
    memset(column, 0, hull.mixture.height * cython.sizeof(cython.double))
    for at in range(1, hull.vertices.size):
        values = shifted.coefficients + hull.monomial[at] * count
        for f in range(count):
            column[1 + f] += hull.signs[at] * values[f]
    for f in range(count):
        column[1 + f] /= hull.spreads[f]
    column[0], column[1] = column[1], 1.0
    for p in range(hull.order):
        column[1 + count + p] = hull.signs[hull.vertices.ends[p]]
    hull.own_work += (3 + count) * hull.vertices.size


@cython.cfunc
@cython.exceptval(check=False)
def improve(hull: Hull) -> float:
    """Takes new multipliers from the master. Returns about the most that the bound can become."""
    shifted, mixture, count, unit = hull.shifted, hull.mixture, hull.shifted.count, hull.spreads[0]
    mixture.weights[1], mixture.targets[1] = SUM_PENALTY, 1.0
    for f in range(1, count):
        middle, spread = shifted.coefficients[f] + hull.drifts[f], hull.spreads[f]
        side = interval(
            (shifted.sides[f].lo - middle) / spread, (shifted.sides[f].hi - middle) / spread
        )
        mixture.ranges[f - 1], mixture.shares[f - 1] = side, clamp(mixture.shares[f - 1], side)
        mixture.weights[1 + f] = PENALTY
        mixture.targets[1 + f] = -hull.y[f] * spread / (unit * PENALTY)
    for p in range(hull.order):
        mixture.weights[1 + count + p] = 2 * hull.alphas[p] / unit
        mixture.targets[1 + count + p] = 0.0
    mixture.solve()
    hope = shifted.coefficients[0] + unit * mixture.totals[0] / mixture.totals[1]
    for f in range(1, count):
        miss = mixture.totals[1 + f]
        y = PENALTY * (miss - mixture.targets[1 + f])
        hull.y[f] = y * unit / hull.spreads[f] if fabs(y) > 1e-9 else 0.0
        hope += unit * (y * miss + 3 * fabs(miss))
    for p in range(hull.order):
        t = clamp(mixture.totals[1 + count + p] / mixture.totals[1], interval(-1.0, 1.0))
        hull.t[p] = hull.tilts[p] = t
        hope += hull.alphas[p] * (t * t - 1)
    return hope
