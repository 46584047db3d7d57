"""Sparse symbolic gradients and Hessians, as nodes of the same DAG.

Derivatives are built as forms, so like factors merge and like terms cancel before any interval
sees them. They hold on a box where the function's decoration is SMOOTH.
"""

from heapq import heappop, heappush

from galbb.model import exact
from galbb.model.dag import DIV, MUL, POLL_EVERY, POWER, SUM, Dag
from galbb.model.operators import OPERATORS
from galbb.symbolic.algebra import NO_BASE, Algebra, Form, Terms, accumulate, is_constant

SHORT_SUM = 8


class Derivatives:
    def __init__(self, dag: Dag) -> None:
        self.dag = dag
        self.algebra = Algebra(dag)
        self.steps = 0  # a measure of the effort so far
        self._factored: dict[int, Terms] = {}
        self._partials: dict[int, list[tuple[int, Terms]]] = {}

    def gradient(self, node: int) -> dict[int, int]:
        """The nonzero entries, by variable."""
        return {j: self.algebra.node(terms) for j, terms in self.gradient_forms(node).items()}

    def hessian(self, node: int) -> dict[tuple[int, int], int]:
        """The nonzero entries (i, j) with i >= j."""
        return {at: self.algebra.node(terms) for at, terms in self.hessian_forms(node).items()}

    def gradient_forms(self, node: int) -> dict[int, Terms]:
        return self._reverse({node: {(): 1.0}})

    def hessian_forms(self, node: int) -> dict[tuple[int, int], Terms]:
        entries = {}
        for i, first in self.gradient_forms(node).items():
            seeds: dict[int, Terms] = {}
            for monomial, coefficient in first.items():
                if monomial:
                    term = self.algebra.product(monomial)
                    accumulate(seeds.setdefault(term, {}), {(): coefficient})
            for j, second in self._reverse(seeds).items():
                if j <= i:
                    entries[i, j] = second
        return entries

    def _reverse(self, adjoints: dict[int, Terms]) -> dict[int, Terms]:
        """Reverse mode, from weights on nodes down to the variables."""
        algebra, n = self.algebra, self.dag.n
        waiting = sorted([-k for k in adjoints if k >= n])
        visits = 0
        while waiting:
            k, visits = -heappop(waiting), visits + 1
            if self.dag.poll and not visits % POLL_EVERY:
                self.dag.poll()
            adjoint = adjoints.pop(k)
            if not adjoint or algebra.base(k) == NO_BASE:
                continue
            partials = self._partials_of(k)
            if len(adjoint) > SHORT_SUM or any(map(exact.is_unwieldy, adjoint.values())):
                adjoint = algebra.atom(algebra.node(adjoint))
            for a, partial in partials:
                if a not in adjoints:
                    adjoints[a] = {}
                    if a >= n:
                        heappush(waiting, -a)
                if partial and is_constant(partial):
                    accumulate(adjoints[a], adjoint, partial[()])
                else:
                    accumulate(adjoints[a], algebra.multiply(adjoint, partial))
            self.steps += len(partials)
        if self.dag.poll:
            self.dag.poll()
        return {j: terms for j, terms in sorted(adjoints.items()) if terms}

    def _partials_of(self, k: int) -> list[tuple[int, Terms]]:
        partials = self._partials.get(k)
        if partials is None:
            op, args, data = self.dag.op[k], self.dag.args[k], self.dag.data[k]
            if op is SUM:
                partials = [(a, {(): c}) for a, c in zip(args, data[1:], strict=True) if c]
            elif op is POWER and not data:
                partials = []
            else:
                forms = [Form(self.algebra, self._factor(a, 3)) for a in args]
                slopes = OPERATORS[op].partials(*forms, *([data] if op is POWER else []))
                partials = [(a, slope.terms) for a, slope in zip(args, slopes, strict=True)]
            self._partials[k] = partials
        return partials

    def _factor(self, k: int, depth: int) -> Terms:
        """Node k as a monomial, looking `depth` products down."""
        algebra, op, args = self.algebra, self.dag.op[k], self.dag.args[k]
        if not depth or op not in (MUL, DIV, POWER):
            return algebra.atom(k)
        if k not in self._factored:
            terms = self._factor(args[0], depth - 1)
            if op is POWER:
                terms = algebra.power(terms, self.dag.data[k])
            else:
                other = self._factor(args[1], depth - 1)
                terms = algebra.multiply(terms, other if op is MUL else algebra.power(other, -1.0))
            self._factored[k] = terms
        return self._factored[k]
