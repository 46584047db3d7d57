"""Expressions with their products of sums multiplied out."""

import math
from typing import NamedTuple

from galbb.model import exact
from galbb.model.dag import DIV, MUL, POWER, SUM
from galbb.model.exact import Real
from galbb.model.problem import Problem
from galbb.symbolic.algebra import Algebra, Terms, accumulate, constant, times

Powers = tuple[int, ...]  # variables in rising order, each as often as its exponent says

MAX_DEPTH = 12
MAX_PRODUCT = 2500


class Expander:
    """A node that is deeper, or whose products would have more than `limit` terms, stays an atom.

    As in the algebra, a result may be defined at more points than its node.
    """

    def __init__(self, algebra: Algebra, limit: int) -> None:
        self.algebra, self.limit = algebra, limit
        self._known: dict[int, Terms] = {}
        self._added: set[int] = set()

    def __call__(self, k: int, depth: int = MAX_DEPTH) -> Terms:
        if k not in self._known:
            terms = self._expand(k, depth - 1) if depth else None
            self._known[k] = self.algebra.atom(k) if terms is None else terms
        return self._known[k]

    def product(self, a: Terms | None, b: Terms) -> Terms | None:
        if a is None or len(a) * len(b) > self.limit:
            return None
        total: Terms = {}
        for monomial, coefficient in a.items():
            accumulate(total, {times(monomial, m): c for m, c in b.items()}, coefficient)
        return None if any(map(exact.is_unwieldy, total.values())) else total

    def _expand(self, k: int, depth: int) -> Terms | None:
        dag = self.algebra.dag
        op, data = dag.op[k], dag.data[k]
        if op not in (SUM, MUL, DIV, POWER):
            return None
        parts = [self(a, depth) for a in dag.args[k]]
        if op is SUM:
            total = constant(data[0])
            for a, part, weight in zip(dag.args[k], parts, data[1:], strict=True):
                if len(part) > self.limit and a in self._added:
                    part = self.algebra.atom(a)  # a copy for each user would take quadratic time
                self._added.add(a)
                accumulate(total, part, weight)
            return total
        if op is MUL:
            return self.product(*parts)
        if op is DIV:
            return self.product(parts[0], self.algebra.power(parts[1], -1.0))
        if len(parts[0]) == 1 or not (exact.is_integer(data) and 0 < data <= MAX_DEPTH):
            return self.algebra.power(parts[0], data)
        power: Terms | None = parts[0]
        for _ in range(int(data) - 1):
            power = self.product(power, parts[0])
        return power


class Polynomials(NamedTuple):
    """The objective, and then those rows that are polynomials and have a side."""

    rows: list[int]
    functions: list[dict[Powers, Real]]

    def monomials(self) -> set[Powers]:
        return {monomial for function in self.functions for monomial in function}


def find_polynomials(problem: Problem, max_degree: int) -> Polynomials | None:
    """None unless the objective is one."""
    expand = Expander(Algebra(problem.dag), MAX_PRODUCT)

    def polynomial(node: int) -> dict[Powers, Real] | None:
        function = {}
        for monomial, coefficient in expand(node).items():
            if not all(j < problem.n and p > 0 and exact.is_integer(p) for j, p in monomial):
                return None
            size = abs(exact.nearest(coefficient))
            if sum([p for _, p in monomial]) > max_degree or not 1e-60 < size < 1e60:
                return None
            function[tuple([j for j, p in monomial for _ in range(int(p))])] = coefficient
        return function

    objective = polynomial(problem.objective)
    if objective is None:
        return None
    found = Polynomials([], [objective])
    for i, node in enumerate(problem.rows):
        has_side = problem.row_lower[i] > -math.inf or problem.row_upper[i] < math.inf
        if has_side and (function := polynomial(node)):
            found.rows.append(i)
            found.functions.append(function)
    return found
