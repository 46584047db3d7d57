"""The bound of a dense quadratic program, by the multipliers of its semidefinite relaxation.

They make the Lagrangian nearly convex. Its least eigenvalue, proven by a Cholesky factorization,
is the alpha of alphaBB.
"""

from typing import Any

import cython
from cython.cimports.galbb.bounds.alphabb.alpha import is_semidefinite
from cython.cimports.galbb.bounds.polynomial.shifted import Shifted
from cython.cimports.galbb.bounds.quadratic_model import QuadraticModel
from cython.cimports.galbb.domain.domain import Domain
from cython.cimports.galbb.domain.technique import Technique
from cython.cimports.galbb.interval.arithmetic import (
    INF,
    Index,
    Vector,
    add_down,
    clamp,
    finite,
    least,
    point,
    width,
)
from cython.cimports.galbb.interval.memory import floats, vector_view

from galbb.bounds.polynomial.memory import Memory
from galbb.bounds.polynomial.quadratic import Minorant, QuadraticProgram
from galbb.bounds.polynomial.splitting import Splitting
from galbb.runtime.libraries import np
from galbb.runtime.limits import Limits

# The bound is taken after each batch of iterations.
BATCH, MAX_BATCHES = 20, 50
# The iterations end once two batches gain less than this share of what the cutoff lacks,
SLOW = 0.15
# or once the variables have lost this share of their mean width, which is worth a new start.
RESTART = 0.3


@cython.final
@cython.cclass
class SemidefiniteBound(Technique):
    shifted: Shifted
    model: QuadraticModel
    ends: Any  # by monomial: the two entries of z that it is the product of
    memory: Memory
    matrix: Vector
    scratch: Vector
    shifts: Vector

    def __init__(self, domain: Domain, limits: Limits, shifted: Shifted) -> None:
        super().__init__("semidefinite bound", domain, limits)
        n, arena = self.system.n + 1, self.arena
        self.shifted, self.model = shifted, QuadraticModel(domain, n)
        self.ends = np.array([(-1, -1, *m)[-2:] for m in shifted.monomials]).T + 1
        self.matrix, self.scratch = arena.vector(n * n), arena.vector(n * n)
        self.shifts, self.memory = arena.vector(n), Memory(n)

    @cython.ccall
    def apply(self) -> cython.bint:
        domain, shifted, model = self.domain, self.shifted, self.model
        if not shifted.move_to(domain.ranges, self.system.sides):
            return True
        model.order = 0
        for j in range(shifted.n):
            model.x[j], model.unit[j], model.place[j] = shifted.centre[j], 1.0, -1
            model.gradient[j] = point(0.0)
            if shifted.radius[j] > 0:
                model.unit[j], model.place[j] = shifted.radius[j], model.order
                model.variable[model.order] = j
                model.order += 1
        try:
            with np.errstate(all="ignore"):
                return model.order < 2 or self.relax(self.quadratic_program())
        except np.linalg.LinAlgError:
            return True

    @cython.cfunc
    def quadratic_program(self) -> QuadraticProgram:
        shifted, model = self.shifted, self.model
        values = vector_view(shifted.coefficients, shifted.size * shifted.count)
        matrices = np.zeros((shifted.count, shifted.n + 1, shifted.n + 1))
        matrices[:, self.ends[0], self.ends[1]] = np.reshape(values, (-1, shifted.count)).T / 2
        kept = [0] + [model.variable[p] + 1 for p in range(model.order)]
        matrices = matrices[:, kept][:, :, kept]
        sides = [(shifted.sides[f].lo, shifted.sides[f].hi) for f in range(shifted.count)]
        return QuadraticProgram(matrices + matrices.transpose(0, 2, 1), np.array(sides))

    @cython.cfunc
    def relax(self, program: QuadraticProgram) -> cython.bint:
        domain, splitting = self.domain, Splitting(program.program)
        objective = program.program.objective
        centre = vector_view(self.shifted.centre, self.system.n).copy()
        radius = vector_view(self.shifted.radius, self.system.n).copy()
        self.memory.start(centre, radius, program, splitting)
        is_open, bounds = True, [-INF, -INF]
        while is_open and len(bounds) < MAX_BATCHES and self.shrinkage() < RESTART:
            splitting.iterate(BATCH)
            domain.notes.plane_bound = -INF
            is_open = self.cut(program, program.minorant(*splitting.multipliers()))
            bounds.append(max(bounds[-1], domain.notes.plane_bound))
            lack = least(domain.cutoff - bounds[-1], np.abs(objective[1:]).sum())
            if bounds[-1] - bounds[-3] < SLOW * lack or self.limits.reached():
                break
        domain.work += splitting.work + 3e5 * len(bounds)
        if is_open:
            self.memory.keep(centre, radius, program, splitting)
            self.suggest(splitting.moments(), objective)
            domain.notes.split_bound = bounds[-1]
        return is_open

    @cython.cfunc
    def cut(self, program: QuadraticProgram, minorant: Minorant) -> cython.bint:
        model, n = self.model, self.model.order + 1
        matrix = minorant.matrix
        if not (np.isfinite(matrix).all() and finite(minorant.constant)):
            return True
        vector_view(self.matrix, n * n)[:] = matrix.ravel()
        shift: float = np.linalg.eigvalsh(matrix)[0] - 1e-11 * np.abs(matrix).max() - 1e-100
        for p in range(n):
            self.shifts[p] = shift
        if not is_semidefinite(n, self.matrix, self.shifts, self.scratch):
            return True
        if self.domain.journal is not None:
            # A checker has the exact matrix, so that has to be semidefinite too.
            errors = floats(self.shifted.errors, self.shifted.count)
            shift -= minorant.error + minorant.pull * max(errors)
        constant = add_down(minorant.constant, -self.shifted.errors[0])
        model.constant = point(add_down(constant, shift))
        for p in range(model.order):
            model.gradient[model.variable[p]] = point(minorant.slopes[p])
            model.diagonal[p], model.t[p] = add_down(minorant.bends[p], 2 * shift), 0.0
        if self.domain.journal is not None:
            self.explain(program, minorant)
        return model.cut()

    @cython.cfunc
    def explain(self, program: QuadraticProgram, minorant: Minorant) -> cython.int:
        model, shifted, system, journal = self.model, self.shifted, self.system, self.domain.journal
        nodes = [system.objective, *[system.rows[shifted.rows[f]] for f in range(1, shifted.count)]]
        frame = floats(shifted.centre, shifted.n), floats(shifted.radius, shifted.n)
        alphas = [-0.5 * model.diagonal[p] for p in range(model.order)]
        rest = model.constant.lo, minorant.slopes.tolist(), alphas
        step = ["semidefinite", *frame, *program.hints(minorant, nodes), rest]
        return journal.hint(step, [*journal.box_facts(), 2 * system.objective + 1])

    @cython.cfunc
    @cython.exceptval(check=False)
    def shrinkage(self) -> float:
        model, kept = self.model, 0.0
        for p in range(model.order):
            j = model.variable[p]
            kept += width(self.domain.ranges[j]) / (2 * model.unit[j])
        return 1 - kept / model.order

    @cython.cfunc
    def suggest(self, moments: np.ndarray, objective: np.ndarray) -> cython.int:
        """The relaxation's point, and the variable whose products are farthest from true."""
        model, notes, t = self.model, self.domain.notes, moments[0]
        if not np.isfinite(moments).all():
            return 0
        for p in range(model.order):
            j = model.variable[p]
            notes.point[j] = clamp(model.x[j] + model.unit[j] * t[p + 1], self.domain.ranges[j])
        errors = np.abs(moments - np.outer(t, t))
        scores = (errors * (np.abs(objective) + 0.1 * np.abs(objective[1:, 1:]).mean())).sum(axis=1)
        notes.split, notes.has_fresh_point = (
            model.variable[cython.cast(Index, scores[1:].argmax())],
            True,
        )
        return 0
