"""Eigenvector cuts: v* W v >= 0 for a semidefinite Hermitian matrix W, and any vector v."""

from fractions import Fraction
from functools import partial
from itertools import accumulate
from typing import Any

import cython
from cython.cimports.galbb.interval.arithmetic import (
    INF,
    Index,
    Indices,
    Vector,
    add,
    interval,
    point,
    scale,
    sub,
)
from cython.cimports.galbb.interval.memory import vector_view
from cython.cimports.galbb.relaxation.cuts.pool import Pool
from cython.cimports.galbb.relaxation.cuts.separator import Separator

from galbb.proof.writer import exactly
from galbb.runtime.libraries import np
from galbb.symbolic.cones import placed

# An eigenvalue this close to 0, as a share of the largest, is not worth a row.
SLIGHT = 1e-8
CALL_WORK, CLIQUE_WORK = 1e5, 1e4


@cython.final
@cython.cclass
class Eigenvectors(Separator):
    """The matrices are padded with zeros to one order, and so decomposed in one call."""

    count: Index
    order: Index
    first: Indices  # by clique
    nodes: Indices  # by term, as are the next two
    places: Indices  # in a complex matrix, as pairs of doubles
    coefficients: Vector
    matrices: Vector
    vector: Vector
    phasors: list  # by clique

    def __init__(self, pool: Pool, cliques: list) -> None:
        super().__init__("eigenvector cuts", pool)
        position, arena, order = (
            self.rows.tape.position,
            self.arena,
            max([c.order for c in cliques]),
        )
        terms = [
            [
                (position[k], 2 * (i * order + j) + part, c)
                for (i, j), forms in clique.entries.items()
                for part, form in enumerate(forms)
                for k, c in form.items()
            ]
            for clique in cliques
        ]
        nodes, places, coefficients = zip(*[term for own in terms for term in own], strict=True)
        self.count, self.order = len(cliques), order
        self.phasors = [placed(clique.phasors, position) for clique in cliques]
        self.first = arena.indices_of([0, *accumulate(map(len, terms))])
        self.nodes, self.places = arena.indices_of(nodes), arena.indices_of(places)
        self.coefficients = arena.vector_of(coefficients)
        self.matrices, self.vector = (
            arena.vector(2 * self.count * order**2),
            arena.vector(2 * order),
        )

    @cython.cfunc
    def separate(self) -> cython.void:
        values, vectors = self.decompose(self.pool.values)
        best = self.decompose(self.pool.best)[1] if self.pool.best != cython.NULL else None
        view: Any = vector_view(self.vector, 2 * self.order)
        v = view.view(complex)
        for clique, at in np.argwhere(values < -SLIGHT * values[:, -1:]).tolist():
            v[:] = vectors[clique, :, at]
            self.write(clique)
            if best is not None:
                # At right angles to the incumbent's voltages, the cut touches there.
                v -= best[clique, :, -1] * np.vdot(best[clique, :, -1], v)
                self.write(clique)
        self.pool.work += CALL_WORK + CLIQUE_WORK * self.count

    @cython.cfunc
    def decompose(self, at: Vector) -> tuple:
        size: Index = 2 * self.order * self.order
        view: Any = vector_view(self.matrices, self.count * size)
        view.fill(0.0)
        for clique in range(self.count):
            for e in range(self.first[clique], self.first[clique + 1]):
                value = self.coefficients[e] * at[self.nodes[e]]
                self.matrices[clique * size + self.places[e]] += value if abs(value) < 1e50 else 0
        return tuple(np.linalg.eigh(view.view(complex).reshape(-1, self.order, self.order), "U"))

    @cython.cfunc
    def write(self, clique: Index) -> cython.bint:
        """An entry above the diagonal counts twice: as 2 Re(conj(v_i) v_j W_ij)."""
        products: list = []
        for e in range(self.first[clique], self.first[clique + 1]):
            i: Index = self.places[e] // 2 // self.order
            j: Index = self.places[e] // 2 % self.order
            a, b = self.vector[2 * i], self.vector[2 * i + 1]
            c, d = point(self.vector[2 * j]), point(self.vector[2 * j + 1])
            is_imaginary: cython.bint = self.places[e] & 1
            weight = (
                sub(scale(b, c), scale(a, d)) if is_imaginary else add(scale(a, c), scale(b, d))
            )
            self.rows.add(self.nodes[e], scale(self.coefficients[e] * (1 + (i != j)), weight))
            if self.rows.reasons is not None:
                parts = [b, c.lo, -a, d.lo] if is_imaginary else [a, c.lo, b, d.lo]
                products.append((self.nodes[e], self.coefficients[e] * (1 + (i != j)), *parts))
        if self.rows.reasons is not None:
            self.rows.reasons[self.rows.count] = (
                partial(as_hint, products, self.phasors[clique]),
                (),
            )
        self.rows.close(interval(0.0, INF), -1)
        return self.pool.offer()


def as_hint(products: list, phasors: list) -> tuple:
    terms = []
    for k, *numbers in products:
        weight, a, b, c, d = map(Fraction, numbers)
        terms.append((k, exactly(weight * (a * b + c * d))))
    return "hermitian", terms, phasors
