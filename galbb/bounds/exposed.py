"""The relaxation kernels, callable from Python so that tests can reach them."""

import cython
from cython.cimports.galbb.bounds.alphabb import quadratic
from cython.cimports.galbb.interval.arithmetic import INF, add_down, entire, interval
from cython.cimports.galbb.interval.memory import Arena, floats, pairs
from cython.cimports.galbb.relaxation.basis import Basis, basis_at
from cython.cimports.galbb.relaxation.lifted import LiftedLp
from cython.cimports.galbb.relaxation.lp.rows import Rows
from cython.cimports.galbb.relaxation.lp.scaled import INFEASIBLE


def parabola_floor(slope: tuple, bend: float, x: tuple) -> float:
    return quadratic.parabola_floor(interval(slope[0], slope[1]), bend, interval(x[0], x[1]))


def parabola_below(slope: tuple, bend: float, x: tuple, ceiling: float) -> tuple:
    t = quadratic.parabola_below(interval(slope[0], slope[1]), bend, interval(x[0], x[1]), ceiling)
    return t.lo, t.hi


def minimize_quadratic(entries: list, linear: list, box: list, start: list) -> list:
    arena, n = Arena(), len(linear)
    t, scratch = arena.vector_of(start), arena.vector(n * (n + 2))
    matrix, slopes = arena.vector_of(entries), arena.vector_of(linear)
    quadratic.minimize_quadratic(
        n, matrix, slopes, arena.intervals_of(box), t, scratch, arena.indices(n)
    )
    return floats(t, n)


def lp_rows(lp: LiftedLp) -> list:
    """Each row as its (tape position, coefficient) pairs, and its sides."""
    rows: Rows = lp.rows
    entries, sides = pairs(rows.entry, rows.filled), pairs(rows.sides, rows.count)
    terms = [(rows.node[rows.entry_column[e]], entries[e]) for e in range(rows.filled)]
    return [(terms[rows.first[i] : rows.first[i + 1]], sides[i]) for i in range(rows.count)]


def safe_bound(lp: LiftedLp, duals: list, ranges: list, is_ray: bool) -> float:
    """What these multipliers prove: a bound of the objective, or of 0 if they are a Farkas ray."""
    arena = Arena()
    dual, box = arena.vector_of(duals), arena.intervals_of(ranges)
    if is_ray:
        return lp.safe.derive(cython.NULL, dual, box)
    return add_down(lp.safe.derive(lp.cost, dual, box), lp.cost_offset.lo)


def resolve(lp: LiftedLp, ranges: list, basis: Basis | None) -> tuple:
    """What the simplex method proves of the LP on these ranges, and the basis on which it ends."""
    arena = Arena()
    box = arena.intervals_of(ranges)
    lp.build(box, arena.vector(len(ranges)), cython.NULL)
    lp.rows.close(entire(), -1)  # in place of the alphaBB plane
    lp.load(box, basis)
    status = lp.solver.resolve(INF, INF)
    bound = add_down(lp.safe.derive(lp.cost, lp.solver.dual, box), lp.cost_offset.lo)
    if status == INFEASIBLE and lp.safe.derive(cython.NULL, lp.solver.dual, box) > 0:
        bound = INF
    return bound, basis_at(lp.solver.vertex, lp.pool)


def lp_cost(lp: LiftedLp) -> tuple:
    """The coefficients by tape position, and the constant."""
    return {lp.rows.node[j]: lp.cost[j].lo for j in range(lp.rows.width)}, lp.cost_offset.lo
