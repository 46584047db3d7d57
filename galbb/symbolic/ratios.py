"""Ratios of expressions, written so that they stay bounded where both parts run off or vanish.

exp(3 x) / exp(2 x) becomes exp(x), and (x + 1) / (x + 2) has the second form 1 / (1 + 2 / x) +
1 / (x + 2).
"""

from typing import NamedTuple

from galbb.model import exact
from galbb.model.dag import DIV, MUL, POWER, SUM, Op
from galbb.model.exact import Real
from galbb.symbolic.algebra import Algebra, Terms, accumulate, constant
from galbb.symbolic.polynomials import MAX_DEPTH, Expander

MAX_EXPANDED = 64
# A longer sum is not taken apart.
MAX_TERMS = 4


class Product(NamedTuple):
    """factors * exp(exponent)"""

    factors: Terms
    exponent: Terms


class Ratios:
    def __init__(self, algebra: Algebra) -> None:
        self.algebra = algebra
        self._expand = Expander(algebra, MAX_EXPANDED)
        self._known: dict[int, Product] = {}
        self._terms: dict[int, list[Product]] = {}  # of the short sums

    def __call__(self, a: int, b: int) -> list[int]:
        """Two nodes. Wherever a, b and one of them are defined, a is b times that one."""
        if self.algebra.dag.poll:
            self.algebra.dag.poll()
        algebra, plain = self.algebra, self._quotient(self._product(a), self._product(b))
        if len(plain) != 1:
            return [algebra.node(plain)] * 2
        ((monomial, coefficient),) = plain.items()
        rest, paired = dict(monomial), constant(coefficient)
        for top, p in monomial:
            partners = [u for u, q in rest.items() if q == -p and u in self._terms]
            if p > 0 and exact.is_integer(p) and top in self._terms and partners:
                del rest[top], rest[partners[0]]
                paired = algebra.multiply(paired, algebra.power(self._shares(top, partners[0]), p))
        return [
            algebra.node(plain),
            algebra.node(algebra.multiply(paired, {(*rest.items(),): 1.0})),
        ]

    def _shares(self, top: int, bottom: int) -> Terms:
        """The ratio of two sums, with each term of the first divided into the second."""
        total: Terms = {}
        for term in self._terms[top]:
            below: Terms = {}
            for other in self._terms[bottom]:
                accumulate(below, self._quotient(other, term))
            accumulate(total, self.algebra.power(self.algebra.atom(self.algebra.node(below)), -1.0))
        return total

    def _quotient(self, a: Product, b: Product) -> Terms:
        factors, exponent = self._times(a, b, -1.0)
        if not exponent:
            return factors
        return self.algebra.multiply(factors, self.algebra.apply(Op.EXP, self._gathered(exponent)))

    def _gathered(self, terms: Terms) -> Terms:
        """With the factors that all terms share taken out, which narrows the enclosure."""
        shared = set.intersection(*[set(monomial) for monomial in terms])
        rest = {tuple([f for f in m if f not in shared]): c for m, c in terms.items()}
        return self.algebra.multiply({tuple(sorted(shared)): 1.0}, rest)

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
        self._terms[k] = terms
        return None
