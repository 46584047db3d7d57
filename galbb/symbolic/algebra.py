"""Exact algebra over a DAG.

A form is a sum of monomials with exact coefficients. A monomial is a product of powers of atoms,
and an atom is any node that is not looked into. Like terms and like factors merge, so x * x is a
square and x - x is 0. Products of sums are not expanded, since that widens their enclosures.

Each step keeps the value wherever its operands are defined, but may define the result at more
points. `galbb.symbolic.simplify` puts those restrictions back.
"""

from galbb.model import exact
from galbb.model.dag import CONST, DIV, LOG, MUL, POWER, SUM, Dag, Op
from galbb.model.exact import Real
from galbb.model.signs import Signs

Monomial = tuple[tuple[int, Real], ...]  # (atom, exponent), by atom; () is the constant 1
Terms = dict[Monomial, Real]

# These caps keep each step's cost constant, however deep the expression.
MAX_FACTORS = 12
MAX_EXPANDED = 200
MAX_EXPONENT = 1000.0

NO_BASE = -1


def times(a: Monomial, b: Monomial) -> Monomial:
    if not a or not b:
        return a or b
    if a[-1][0] < b[0][0]:
        return a + b
    if b[-1][0] < a[0][0]:
        return b + a
    exponents = dict(a)
    for atom, p in b:
        exponents[atom] = exact.add(exponents[atom], p) if atom in exponents else p
    return tuple(sorted([item for item in exponents.items() if item[1]]))


def accumulate(total: Terms, terms: Terms, weight: Real = 1.0) -> Terms:
    """Adds weight * terms to total, in place."""
    if weight:
        for monomial, coefficient in terms.items():
            if weight != 1.0:
                coefficient = weight if coefficient == 1.0 else exact.mul(weight, coefficient)
            if monomial in total:
                coefficient = exact.add(total[monomial], coefficient)
                if not coefficient:
                    del total[monomial]
                    continue
            total[monomial] = coefficient
    return total


def constant(value: Real) -> Terms:
    return {(): value} if value else {}


def is_constant(terms: Terms) -> bool:
    return not terms or (len(terms) == 1 and () in terms)


def is_modest(exponent: Real) -> bool:
    return -MAX_EXPONENT <= exponent <= MAX_EXPONENT and not exact.is_unwieldy(exponent)


class Algebra:
    """Turns nodes into forms and back. `lower` bounds tell which variables are positive."""

    def __init__(self, dag: Dag, lower: list[float] | None = None) -> None:
        self.dag = dag
        # The lowest node through which each node depends on the variables.
        self.bases = list(range(dag.n))
        self.sign = Signs(dag, lower or [-1.0] * dag.n)
        self._nodes: dict[Monomial, int] = {}

    def base(self, node: int) -> int:
        bases, args = self.bases, self.dag.args
        for k in range(len(bases), node + 1):
            found = NO_BASE
            for a in args[k]:
                if bases[a] != found and bases[a] != NO_BASE:
                    found = bases[a] if found == NO_BASE else k
            bases.append(found)
        return bases[node]

    def atom(self, node: int) -> Terms:
        if self.dag.op[node] is CONST:
            return constant(self.dag.data[node])
        return {((node, 1.0),): 1.0}

    def single(self, terms: Terms) -> tuple[Monomial, Real]:
        """A nonzero form as one term. A sum becomes an atom, shared with its negative."""
        if len(terms) == 1:
            monomial, coefficient = next(iter(terms.items()))
            if len(monomial) < MAX_FACTORS and not exact.is_unwieldy(coefficient):
                return monomial, coefficient
            if not exact.is_unwieldy(coefficient):
                return ((self.product(monomial), 1.0),), coefficient
            return ((self.node(terms), 1.0),), 1.0
        values = terms.values()
        is_negative = max(values) < 0 or (min(values) < 0 and terms[max(terms)] < 0)
        # The likes of 3 x - 3 share the atom x - 1.
        last = terms[max(terms)]
        is_even = isinstance(last, float) and all(c in (last, -last) for c in values)
        scale = abs(float(last)) if is_even else 1.0
        scale = -scale if is_negative else scale
        if scale != 1:
            terms = {m: exact.div(c, scale) for m, c in terms.items()}
        return ((self.node(terms), 1.0),), scale

    def multiply(self, a: Terms, b: Terms) -> Terms:
        if not a or not b:
            return {}
        if is_constant(b):
            a, b = b, a
        if is_constant(a) and not exact.is_unwieldy(a[()]):
            return accumulate({}, b, a[()])
        if len(a) + len(b) > 2 and (self._expands(a, b) or self._expands(b, a)):
            total: Terms = {}
            for monomial, coefficient in a.items():
                accumulate(total, {times(monomial, m): c for m, c in b.items()}, coefficient)
            return total
        (first, c), (second, d) = self.single(a), self.single(b)
        return {times(first, second): exact.mul(c, d)}

    def power(self, terms: Terms, p: Real) -> Terms:
        if p == 1 or not p:
            return dict(terms) if p else constant(1.0)
        if terms and is_modest(p):
            if exact.is_integer(p):
                monomial, coefficient = self.single(terms)
                scale = exact.power(coefficient, int(p))
            elif len(terms) == 1:
                # (x^2)^1.5 is not x^3, so exponents multiply only on a nonnegative atom.
                monomial, coefficient = next(iter(terms.items()))
                plain = coefficient == 1 and len(monomial) == 1 and self.sign(monomial[0][0])
                scale = 1.0 if plain else None
            else:
                scale = None
            if scale is not None:
                raised: Monomial = tuple([(atom, exact.mul(q, p)) for atom, q in monomial])
                if all(is_modest(q) for _, q in raised):
                    return {raised: scale}
            return {((self.node(terms), p),): 1.0}
        if isinstance(p, float) or exact.is_plain_fraction(p):
            return self.atom(self.dag.node(POWER, (self.node(terms),), p))
        return self.atom(self.dag.node(Op.POW, (self.node(terms), self.dag.const(p))))

    def apply(self, op: Op, *operands: Terms) -> Terms:
        if op is Op.POW and is_constant(operands[1]):
            return self.power(operands[0], operands[1].get((), 0.0))
        return self.atom(self.dag.node(op, tuple([self.node(terms) for terms in operands])))

    def node(self, terms: Terms) -> int:
        """The node of a form. Terms of one variable gather in a sum of their own."""
        if len(terms) == 1 and () not in terms and not self.dag.has_logarithms:
            return self._sum([(self.product(m), c) for m, c in terms.items()])
        items = sorted(
            [(self.product(m), c) for m, c in self._gather_logarithms(terms).items() if m]
        )
        if len(items) > 1:
            self.base(items[-1][0])
            groups: dict[int, list[tuple[int, Real]]] = {}
            for item in items:
                groups.setdefault(self.bases[item[0]], []).append(item)
            if 1 < len(groups) < len(items):
                items = sorted(
                    [
                        (self._sum(group), 1.0) if len(group) > 1 else group[0]
                        for group in groups.values()
                    ]
                )
        return self._sum(items, terms.get((), 0.0))

    def _sum(self, items: list[tuple[int, Real]], offset: Real = 0.0) -> int:
        return self.dag.sum([k for k, _ in items], [c for _, c in items], offset)

    def product(self, monomial: Monomial) -> int:
        if len(monomial) == 1:
            atom, p = monomial[0]
            return atom if p == 1 else self.dag.node(POWER, (atom,), p)
        node = self._nodes.get(monomial)
        if node is None:
            node = self._nodes[monomial] = self._chain(monomial)
        return node

    def _chain(self, monomial: Monomial) -> int:
        """Multiplies the factors of each base together first, and constants last."""
        self.base(monomial[-1][0])
        groups: dict[int, Monomial] = {}
        for item in monomial:
            base = self.bases[item[0]]
            groups[base] = (*groups.get(base, ()), item)
        if NO_BASE in groups and len(groups) > 1:
            fixed = groups.pop(NO_BASE)
            rest = tuple([item for item in monomial if item not in fixed])
            return self.dag.node(MUL, (self.product(rest), self.product(fixed)))
        parts = list(groups.values()) if len(groups) > 1 else [(item,) for item in monomial]
        divides = [len(p) == 1 and p[0][1] < 0 and exact.is_integer(p[0][1]) for p in parts]
        above = [part for part, below in zip(parts, divides, strict=True) if not below]
        if above and len(above) < len(parts):
            below = [(p[0][0], -p[0][1]) for p, low in zip(parts, divides, strict=True) if low]
            top = self.product(tuple(sorted(sum(above, ()))))
            return self.dag.node(DIV, (top, self.product(tuple(sorted(below)))))
        head = self.product(tuple(sorted(sum(parts[:-1], ()))))
        return self.dag.node(MUL, (head, self.product(parts[-1])))

    def _expands(self, linear: Terms, other: Terms) -> bool:
        """Linear times logarithms is expanded, so that the terms of an entropy can meet."""
        n, ops = self.dag.n, self.dag.op
        return (
            self.dag.has_logarithms
            and len(linear) * len(other) <= MAX_EXPANDED
            and all(not m or (len(m) == 1 and m[0][0] < n and m[0][1] == 1) for m in linear)
            and all(not m or (len(m) == 1 and m[0][1] == 1) for m in other)
            and any(m and ops[m[0][0]] is LOG for m in other)
        )

    def _gather_logarithms(self, terms: Terms) -> Terms:
        """Rewrites the terms c * x * log(u) as one product for each u, u * log(u) apart."""
        dag = self.dag
        if not dag.has_logarithms:
            return terms
        weights: dict[int, Terms] = {}
        rest: Terms = {}
        for m, coefficient in terms.items():
            if (
                len(m) == 2
                and m[0][0] < dag.n
                and dag.op[m[1][0]] is LOG
                and m[0][1] == m[1][1] == 1
            ):
                weights.setdefault(m[1][0], {})[m[:1]] = coefficient
            else:
                rest[m] = coefficient
        for logarithm, weight in weights.items():
            u = dag.args[logarithm][0]
            share = self._share(weight, u)
            if share:
                accumulate(rest, self.atom(dag.node(Op.XLOGX, (u,))), share)
            if weight:
                monomial, coefficient = self.single(weight)
                accumulate(rest, {times(monomial, ((logarithm, 1.0),)): coefficient})
        return rest

    def _share(self, weight: Terms, u: int) -> Real:
        """Takes a multiple of u out of `weight`, if that leaves little or nothing of its terms."""
        dag = self.dag
        if u < dag.n:
            return weight.pop(((u, 1.0),), 0.0)
        if dag.op[u] is not SUM or dag.data[u][0] or len(dag.args[u]) != len(weight):
            return 0.0
        parts: Terms = {((a, 1.0),): c for a, c in zip(dag.args[u], dag.data[u][1:], strict=True)}
        if parts.keys() != weight.keys() or not all(parts.values()):
            return 0.0
        ratios = [exact.div(weight[m], c) for m, c in parts.items()]
        if max(ratios) - min(ratios) > 1e-9 * abs(exact.nearest(ratios[0])):
            return 0.0
        accumulate(weight, parts, -ratios[0])
        return ratios[0]


class Form:
    """A form with Python's operators, in which the rules of differentiation are written."""

    __slots__ = ("algebra", "terms")

    def __init__(self, algebra: Algebra, terms: Terms) -> None:
        self.algebra = algebra
        self.terms = terms

    def _terms(self, other: "Form | Real") -> Terms:
        return other.terms if isinstance(other, Form) else constant(exact.real(other))

    def constant(self, value: Real) -> "Form":
        return Form(self.algebra, constant(value))

    def apply(self, op: Op, *others: "Form") -> "Form":
        return Form(self.algebra, self.algebra.apply(op, self.terms, *[o.terms for o in others]))

    def __add__(self, other: "Form | Real") -> "Form":
        return Form(self.algebra, accumulate(dict(self.terms), self._terms(other)))

    def __mul__(self, other: "Form | Real") -> "Form":
        return Form(self.algebra, self.algebra.multiply(self.terms, self._terms(other)))

    def __pow__(self, p: Real) -> "Form":
        return Form(self.algebra, self.algebra.power(self.terms, exact.real(p)))

    def __neg__(self) -> "Form":
        return self * -1

    def __sub__(self, other: "Form | Real") -> "Form":
        return self + -other

    def __rsub__(self, other: Real) -> "Form":
        return -self + other

    def __truediv__(self, other: "Form | Real") -> "Form":
        return self * Form(self.algebra, self._terms(other)) ** -1

    __radd__ = __add__
    __rmul__ = __mul__
