"""Expressions with their products of sums multiplied out."""

from galbb.model import exact
from galbb.model.dag import DIV, MUL, POWER, SUM
from galbb.symbolic.algebra import Algebra, Terms, accumulate, constant, times

MAX_DEPTH = 12


class Expander:
    """A node that is deeper, or whose products would have more than `limit` terms, stays an atom.

    As in the algebra, a result may be defined at more points than its node.
    """

    def __init__(self, algebra: Algebra, limit: int) -> None:
        self.algebra, self.limit = algebra, limit
        self._known: dict[int, Terms] = {}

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
            for part, weight in zip(parts, data[1:], strict=True):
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
