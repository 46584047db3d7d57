"""The interval Hessian of a weighted sum of functions, from their symbolic Hessians."""

from collections.abc import Sequence

import cython
from cython.cimports.galbb.interval.arithmetic import (
    Index,
    Indices,
    Interval,
    Intervals,
    Vector,
    add,
    is_empty,
    is_zero,
    mul,
    point,
    scale,
)
from cython.cimports.galbb.interval.memory import Arena
from cython.cimports.galbb.tape.tape import Tape, enclosure
from cython.cimports.libc.string import memcpy, memset

from galbb.model.chain_rule import ChainRule
from galbb.model.dag import Dag
from galbb.symbolic.derivatives import Derivatives


def merged_terms(dag: Dag, functions: Sequence[int]) -> list:
    """Each term is (row, column, node or -1 for a constant, function, coefficient)."""
    derivatives = Derivatives(dag)
    return [
        (i, j, derivatives.algebra.product(monomial) if monomial else -1, function, weight)
        for function, node in enumerate(functions)
        for (i, j), form in derivatives.hessian_forms(node).items()
        for monomial, weight in form.items()
    ]


def chain_rule_terms(dag: Dag, functions: Sequence[int]) -> list:
    """The terms as a certificate's checker derives them."""
    calculus = ChainRule(dag)
    return [
        (i, j, entry, function, 1.0)
        for function, node in enumerate(functions)
        for (i, j), entry in calculus.hessian(node).items()
    ]


@cython.final
@cython.cclass
class Hessian:
    """Terms that several functions share are weighted first, so that they can cancel."""

    def __init__(self, dag: Dag, functions: Sequence[int], merges: bool = True) -> None:
        terms = sorted(merged_terms(dag, functions) if merges else chain_rule_terms(dag, functions))
        self.tape = Tape(dag, [term[2] for term in terms if term[2] >= 0])
        self.variables = sorted({j for term in terms for j in term[:2]})
        self.arena = Arena()
        self.values = self.arena.intervals(self.tape.size)
        self.count = len(terms)
        self.row = self.arena.indices_of([term[0] for term in terms])
        self.column = self.arena.indices_of([term[1] for term in terms])
        self.node = self.arena.indices_of([self.tape.position.get(term[2], -1) for term in terms])
        self.function = self.arena.indices_of([term[3] for term in terms])
        self.coefficient = self.arena.intervals(self.count)
        for t in range(self.count):
            self.coefficient[t] = enclosure(terms[t][4])
        self.cost = 8.0 * (self.tape.size + self.tape.edges) + 15.0 * self.count

    def enclose(
        self, box: Intervals, weights: Vector, place: Indices, order: Index, matrix: Intervals
    ) -> cython.bint:
        """Fills a full symmetric matrix, in which variable j has row place[j], or none if -1.

        Every function with a nonzero weight must be SMOOTH on the box. False if that gives no
        enclosure.
        """
        tape = self.tape
        memcpy(self.values, box, tape.n * cython.sizeof(Interval))
        for k in range(tape.n, tape.size):
            self.values[k] = tape.enclose(k, self.values)
        memset(matrix, 0, order * order * cython.sizeof(Interval))
        weight = point(0.0)
        for t in range(self.count):
            i, j, k = self.row[t], self.column[t], self.node[t]
            if weights[self.function[t]] != 0:
                weight = add(weight, scale(weights[self.function[t]], self.coefficient[t]))
            if t + 1 < self.count and self.node[t + 1] == k:
                if self.row[t + 1] == i and self.column[t + 1] == j:
                    continue
            i, j = place[i], place[j]
            if i >= 0 and j >= 0 and not is_zero(weight):
                if k >= 0 and is_empty(self.values[k]):
                    return False
                term = mul(weight, self.values[k]) if k >= 0 else weight
                matrix[i * order + j] = matrix[j * order + i] = add(matrix[i * order + j], term)
            weight = point(0.0)
        return True

    def on_box(self, box: Sequence[tuple[float, float]], weights: Sequence[float]) -> list | None:
        """The matrix as rows of (lo, hi)."""
        arena, n = Arena(), self.tape.n
        matrix = arena.intervals(n * n)
        place = arena.indices_of(range(n))
        if not self.enclose(arena.intervals_of(box), arena.vector_of(weights), place, n, matrix):
            return None
        return [[(matrix[i * n + j].lo, matrix[i * n + j].hi) for j in range(n)] for i in range(n)]
