"""Rewrites a problem in the normal form of `galbb.symbolic.algebra`, keeping values and domain.

Where a rewrite drops a restriction, as x / x = 1 and sqrt(x)^2 = x do, a guard is added: an extra
row without bounds, which only has to be defined.
"""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace

from galbb.model import exact
from galbb.model.dag import CONST, DIV, LOG, MUL, POWER, SUM, VAR, Dag, Op
from galbb.model.exact import Real
from galbb.model.operators import OPERATORS
from galbb.model.problem import Problem
from galbb.model.signs import NONNEGATIVE, POSITIVE
from galbb.symbolic.algebra import (
    Algebra,
    Monomial,
    Terms,
    accumulate,
    constant,
    is_constant,
)

# A long sum stays a node of its own once it is shared, or has been copied this often.
LONG_SUM = 32
MAX_COPIES = 6


def simplify(problem: Problem, definitions: Mapping[int, int] | None = None) -> Problem:
    """The same problem on a new DAG. Its rows keep their places, and guards follow them.

    `definitions` maps variables to the nodes that replace them, without cycles. The other
    variables keep their order.
    """
    definitions = definitions or {}
    kept = [j for j in range(problem.n) if j not in definitions]
    lower, upper = [problem.lower[j] for j in kept], [problem.upper[j] for j in kept]
    rewriter = Rewriter(problem.dag, kept, lower, definitions)
    binaries = problem.binaries()
    rewriter.binaries = {at for at, j in enumerate(kept) if j in binaries}
    objective, *rows = roots = rewriter.rewrite([problem.objective, *problem.rows])
    guards = rewriter.guards(roots)
    return replace(
        problem,
        dag=rewriter.dag,
        lower=lower,
        upper=upper,
        objective=objective,
        rows=rows + guards,
        row_lower=problem.row_lower + [-math.inf] * len(guards),
        row_upper=problem.row_upper + [math.inf] * len(guards),
        integers=frozenset([at for at, j in enumerate(kept) if j in problem.integers]),
        start={at: problem.start[j] for at, j in enumerate(kept) if j in problem.start},
        variable_names=[problem.variable_name(j) for j in kept],
        row_names=None,
    )


def required(dag: Dag, roots: Iterable[int], definitions: Mapping[int, int]) -> set[int]:
    """The nodes that must be defined: all but those that only the branches of an IF use."""
    seen = set(roots)
    stack = list(seen)
    while stack:
        k = stack.pop()
        args = (definitions[k],) if k in definitions else dag.args[k]
        for a in args[:1] if dag.op[k] is Op.IF else args:
            if a not in seen:
                seen.add(a)
                stack.append(a)
    return seen


class Rewriter:
    def __init__(
        self, old: Dag, kept: list[int], lower: list[float], definitions: Mapping[int, int]
    ) -> None:
        self.old = old
        self.definitions = definitions
        self.dag = Dag(len(kept), old.poll)
        self.algebra = Algebra(self.dag, lower)
        self.forms: dict[int, Terms] = {j: self.algebra.atom(at) for at, j in enumerate(kept)}
        self.binaries: set[int] = set()
        self.uses: Counter[int] = Counter()
        self.copies: dict[int, int] = {}
        # What the original demands: nodes that are defined, nonzero, or nonnegative.
        self.defined: set[int] = set()
        self.nonzero: set[int] = set()
        self.nonnegative: set[int] = set()

    def rewrite(self, roots: list[int]) -> list[int]:
        old, forms, algebra = self.old, self.forms, self.algebra
        order = self._order(roots)
        self.uses.update([a for k in order for a in old.args[k]])
        self.uses.update([*roots, *self.definitions.values()])
        strict = required(old, roots, self.definitions) if Op.IF in old.op else None
        for count, k in enumerate(order):
            op, args, data = old.op[k], old.args[k], old.data[k]
            if op is VAR:
                forms[k] = dict(forms[self.definitions[k]])
            elif op is CONST:
                forms[k] = constant(data)
            elif strict is not None and k not in strict:
                # No guard could stand for a restriction inside a branch, so nothing changes there.
                copy = self.dag.node(op, tuple([algebra.node(forms[a]) for a in args]), data)
                forms[k] = algebra.atom(copy)
            elif op is SUM:
                forms[k] = self._sum(k, args, data)
            elif op is MUL:
                forms[k] = self._product(k, forms[args[0]], forms[args[1]])
            else:
                forms[k] = self._operation(k, op, [forms[a] for a in args], data)
            if self.binaries and op in (MUL, POWER) and len(forms[k]) == 1:
                forms[k] = {self._idempotent(m): c for m, c in forms[k].items()}
            if len(forms[k]) > LONG_SUM and (self.uses[k] > 1 or self._is_worn(k)):
                forms[k] = algebra.atom(algebra.node(forms[k]))
            if old.poll and not count & 1023:
                old.poll()
        return [algebra.node(forms[k]) for k in roots]

    def guards(self, roots: list[int]) -> list[int]:
        """Nodes for the restrictions that `roots` no longer carry."""
        dag, sign = self.dag, self.algebra.sign
        if not (self.defined or self.nonzero or self.nonnegative):
            return []
        present = required(dag, roots, {})
        nonzero: set[int] = set()
        nonnegative: set[int] = set()
        for k in sorted(present, reverse=True):
            op, args = dag.op[k], dag.args[k]
            if op is DIV:
                nonzero.add(args[1])
            elif op is MUL and k in nonzero:
                nonzero.update(args)
            elif op is POWER:
                if dag.data[k] < 0 or (dag.data[k] and k in nonzero):
                    nonzero.add(args[0])
                if not exact.is_integer(dag.data[k]):
                    nonnegative.add(args[0])
        lost = [
            k
            for k in self.defined - present
            if dag.op[k] not in (LOG, Op.XLOGX) or sign(dag.args[k][0]) < POSITIVE
        ]
        lost += [dag.node(POWER, (k,), -1.0) for k in self.nonzero - nonzero if sign(k) < POSITIVE]
        lost += [dag.node(POWER, (k,), 0.5) for k in self.nonnegative - nonnegative if not sign(k)]
        return sorted(lost)

    def _order(self, roots: list[int]) -> list[int]:
        """The nodes to rewrite, each after all that it needs."""
        old = self.old
        if not self.definitions:
            return [k for k in old.reachable(roots) if k >= old.n]
        order, seen, stack = [], set(self.forms), list(roots)
        while stack:
            k = stack.pop()
            if k < 0:
                order.append(~k)
            elif k not in seen:
                seen.add(k)
                stack.append(~k)
                stack += (self.definitions[k],) if k < old.n else old.args[k]
        return order

    def _idempotent(self, monomial: Monomial) -> Monomial:
        """A binary is its own square."""
        return tuple([(a, 1.0 if a in self.binaries and p > 0 else p) for a, p in monomial])

    def _is_worn(self, k: int) -> bool:
        return self.copies.get(k, 0) > MAX_COPIES

    def _copy(self, k: int, source: int, weight: Real) -> Terms:
        """The form of `source`, as node k is about to scale it."""
        terms = self.forms[source]
        if len(terms) > LONG_SUM:
            self.copies[k] = max(self.copies.get(k, 0), self.copies.get(source, 0) + 1)
        if abs(weight) != 1 and any(map(exact.is_unwieldy, terms.values())):
            return self.algebra.atom(self.algebra.node(terms))
        return terms

    def _sum(self, k: int, args: tuple[int, ...], data: tuple[Real, ...]) -> Terms:
        total: Terms = {}
        for a, weight in zip(args, data[1:], strict=True):
            terms = self.forms[a]
            if len(terms) > len(total) and weight == 1 and self.uses[a] == 1:
                total = accumulate(terms, total)  # its only user may take it over
            else:
                accumulate(total, self._copy(k, a, weight), weight)
        return accumulate(total, constant(data[0]))

    def _product(self, k: int, a: Terms, b: Terms) -> Terms:
        for source, other in zip(self.old.args[k], (b, a), strict=True):
            if is_constant(other):
                return self.algebra.multiply(self._copy(k, source, other.get((), 0.0)), other)
        return self.algebra.multiply(a, b)

    def _operation(self, k: int, op: Op, operands: list[Terms], data: Real) -> Terms:
        algebra, u = self.algebra, operands[0]
        if op is DIV:
            reciprocal = self._power(operands[1], -1.0)
            if is_constant(reciprocal):
                u = self._copy(k, self.old.args[k][0], reciprocal[()])
            return algebra.multiply(u, reciprocal)
        if op is POWER or op is Op.SQRT:
            return self._power(u, data if op is POWER else 0.5)
        if op is Op.POW and is_constant(operands[1]):
            return self._power(u, operands[1].get((), 0.0))
        if op is Op.POW and algebra.sign(algebra.node(u)) == POSITIVE:
            return algebra.apply(Op.EXP, algebra.multiply(operands[1], self._logarithm(u)))
        if op is Op.POW and u == operands[1] and algebra.sign(algebra.node(u)):
            return algebra.apply(Op.EXP, self._apply(Op.XLOGX, u))  # both are 1 at 0
        if op is LOG:
            return self._logarithm(u)
        if op is Op.XLOGX and self._is_positive_combination(u):
            return algebra.multiply(u, self._logarithm(u))
        return self._apply(op, *operands)

    def _apply(self, op: Op, *operands: Terms) -> Terms:
        node = self.dag.node(op, tuple([self.algebra.node(terms) for terms in operands]))
        if not OPERATORS[op].total:
            self.defined.add(node)
        return self.algebra.atom(node)

    def _power(self, u: Terms, p: Real) -> Terms:
        algebra = self.algebra
        if not exact.is_integer(p):
            self.nonnegative.add(algebra.node(u))
        if p < 0 and u and exact.is_integer(p):
            self.nonzero.update([atom for atom, _ in algebra.single(u)[0]])
        elif p < 0:
            self.nonzero.add(algebra.node(u))
        return algebra.power(u, p)

    def _is_positive_combination(self, u: Terms) -> bool:
        linear = all(len(m) == 1 and m[0][0] < self.dag.n and m[0][1] == 1 for m in u)
        return linear and self.algebra.sign(self.algebra.node(u)) == POSITIVE

    def _logarithm(self, u: Terms) -> Terms:
        """The logarithm of a product of positive factors is split.

        So is that of a ratio of nonnegative ones, since none of them may be 0 in either form.
        """
        algebra = self.algebra
        if len(u) == 1:
            ((monomial, coefficient),) = u.items()
            needed = NONNEGATIVE if any(p < 0 for _, p in monomial) else POSITIVE
            if coefficient > 0 and all(algebra.sign(atom) >= needed for atom, _ in monomial):
                total = {} if coefficient == 1 else algebra.apply(LOG, constant(coefficient))
                for atom, p in monomial:
                    accumulate(total, self._apply(LOG, algebra.atom(atom)), p)
                return total
        return self._apply(LOG, u)
