"""Tangent planes of second-order cones: top >= w' sides, for any w of norm at most 1."""

from itertools import accumulate

import cython
from cython.cimports.galbb.interval.arithmetic import (
    INF,
    Index,
    Indices,
    Interval,
    Vector,
    add,
    interval,
    neg,
    point,
    scale,
)
from cython.cimports.galbb.relaxation.cuts.pool import Pool
from cython.cimports.galbb.relaxation.cuts.separator import Separator
from cython.cimports.libc.math import fabs, sqrt

from galbb.symbolic.cones import ONE, placed

# A point this close to the cone, as a share of its norm, is not worth a row.
SLIGHT = cython.declare(cython.double, 1e-9)
# A smaller weight would only make the row longer and the LP worse conditioned.
NEGLIGIBLE = cython.declare(cython.double, 1e-9)


@cython.final
@cython.cclass
class Cones(Separator):
    """Touches each cone at the LP's point, and at the incumbent, where the optimum may be."""

    count: Index
    first_form: Indices  # by cone; its top, and then its sides
    first_term: Indices  # by form
    nodes: Indices  # by term; -1 for the constant
    coefficients: Vector
    values: Vector  # by form
    phasors: list  # by cone

    def __init__(self, pool: Pool, cones: list) -> None:
        super().__init__("cone cuts", pool)
        position, arena = self.rows.tape.position | {ONE: -1}, self.arena
        forms = [form for cone in cones for form in (cone.top, *cone.sides)]
        self.count, self.values = len(cones), arena.vector(len(forms))
        self.phasors = [placed(cone.phasors, position) for cone in cones]
        self.first_form = arena.indices_of([0, *accumulate([1 + len(c.sides) for c in cones])])
        self.first_term = arena.indices_of([0, *accumulate(map(len, forms))])
        self.nodes = arena.indices_of([position[k] for form in forms for k in form])
        self.coefficients = arena.vector_of([c for form in forms for c in form.values()])

    @cython.cfunc
    def separate(self) -> cython.void:
        pool = self.pool
        for cone in range(self.count):
            norm = self.evaluate(cone, pool.values)
            if norm * (1 - SLIGHT) > self.values[self.first_form[cone]]:
                self.touch(cone, norm)
                if pool.best != cython.NULL:
                    self.touch(cone, self.evaluate(cone, pool.best))
        pool.work += 10 * self.first_term[self.first_form[self.count]]

    @cython.cfunc
    @cython.exceptval(check=False)
    def evaluate(self, cone: Index, at: Vector) -> float:
        """Fills in the cone's `values`, and returns its sides' norm."""
        total = 0.0
        for form in range(self.first_form[cone], self.first_form[cone + 1]):
            value = 0.0
            for e in range(self.first_term[form], self.first_term[form + 1]):
                value += self.coefficients[e] * (at[self.nodes[e]] if self.nodes[e] >= 0 else 1.0)
            self.values[form] = value
            total += value * value if form > self.first_form[cone] else 0.0
        return sqrt(total)

    @cython.cfunc
    def touch(self, cone: Index, norm: float) -> cython.bint:
        first, stop = self.first_form[cone], self.first_form[cone + 1]
        if not 1e-100 < norm < 1e100:
            return False
        # This covers the rounding of the norm and of the weights.
        norm *= 1 + (stop - first + 4) * 2.3e-16
        constant: Interval = point(0.0)
        terms: list = []
        for form in range(first, stop):
            weight = 1.0 if form == first else -self.values[form] / norm
            if fabs(weight) < NEGLIGIBLE:
                continue
            for e in range(self.first_term[form], self.first_term[form + 1]):
                term = scale(weight, point(self.coefficients[e]))
                if self.nodes[e] >= 0:
                    self.rows.add(self.nodes[e], term)
                    if self.rows.reasons is not None:
                        terms.append((self.nodes[e], term.lo))  # a phasor's is exact
                else:
                    constant = add(constant, term)
        if self.rows.reasons is not None:
            self.rows.reasons[self.rows.count] = ("hermitian", terms, self.phasors[cone]), ()
        self.rows.close(interval(neg(constant).lo, INF), -1)
        return self.pool.offer()
