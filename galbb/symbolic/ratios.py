"""Ratios of expressions, written so that they stay bounded where both parts run off or vanish.

exp(3 x) / exp(2 x) becomes exp(x), and (x + 1) / (x + 2) becomes (1 + 1 / x) / (1 + 2 / x).
"""

from typing import NamedTuple

from galbb.model import exact
from galbb.model.dag import DIV, MUL, POWER, SUM, Op
from galbb.model.exact import Real
from galbb.symbolic.algebra import Algebra, Terms, accumulate, constant
from galbb.symbolic.polynomials import MAX_DEPTH, Expander

MAX_EXPANDED = 64
# No term is taken out of a longer sum.
MAX_TERMS = 4


class Product(NamedTuple):
    """factors * exp(exponent)"""

    factors: Terms
    exponent: Terms


class Ratios:
    """Out of each sum, it takes the term number `lead`, unless that is None.

    Wherever a, b and the node `ratio(a, b)` are all defined, a is b times that node.
    """

    def __init__(self, algebra: Algebra, lead: int | None) -> None:
        self.algebra, self.lead = algebra, lead
        self.longest = 0  # of the sums met so far that could give up a term
        self._expand = Expander(algebra, MAX_EXPANDED)
        self._known: dict[int, Product] = {}

    def __call__(self, a: int, b: int) -> int:
        return self.algebra.node(self._quotient(self._product(a), self._product(b)))

    def _quotient(self, a: Product, b: Product) -> Terms:
        factors, exponent = self._times(a, b, -1.0)
        if not exponent:
            return factors
        return self.algebra.multiply(factors, self.algebra.apply(Op.EXP, exponent))

    def _times(self, a: Product, b: Product, p: Real) -> Product:
        """a * b^p, for a whole p."""
        factors = self.algebra.multiply(a.factors, self.algebra.power(b.factors, p))
        return Product(factors, accumulate(dict(a.exponent), b.exponent, p))

    def _product(self, k: int, depth: int = MAX_DEPTH) -> Product:
        if k not in self._known:
            found = self._factor(k, depth - 1) if depth else None
            self._known[k] = found or Product(self.algebra.atom(k), {})
        return self._known[k]

    def _factor(self, k: int, depth: int) -> Product | None:
        algebra, dag = self.algebra, self.algebra.dag
        op, args, data = dag.op[k], dag.args[k], dag.data[k]
        one = Product(constant(1.0), {})
        if op is Op.EXP:
            return Product(one.factors, self._expand(args[0]))
        if op in (MUL, DIV):
            a, b = [self._product(a, depth) for a in args]
            return self._times(a, b, 1.0 if op is MUL else -1.0)
        if op is POWER:
            if exact.is_integer(data):
                return self._times(one, self._product(args[0], depth), data)
            return Product(algebra.power(algebra.atom(args[0]), data), {})
        if op is not SUM or len(args) > MAX_TERMS:
            return None
        terms = [
            self._times(Product(constant(c), {}), self._product(a, depth), 1.0)
            for a, c in zip(args, data[1:], strict=True)
        ]
        terms += [Product(constant(data[0]), {})] if data[0] else []
        if len(terms) == 1:
            return terms[0]
        self.longest = max(self.longest, len(terms))
        if self.lead is None:
            return None
        lead = terms[min(self.lead, len(terms) - 1)]
        rest: Terms = {}
        for term in terms:
            accumulate(rest, self._quotient(term, lead))
        return self._times(lead, Product(algebra.atom(algebra.node(rest)), {}), 1.0)
