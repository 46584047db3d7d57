"""Implied rows: nodes whose sides follow from the working problem by algebra alone."""

from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

from galbb.checker.algebra import NONZERO, Algebra, Form, accumulate, constant, signs_of
from galbb.checker.arithmetic import (
    EMPTY,
    ENTIRE,
    INF,
    NONNEGATIVE,
    ONE,
    ZERO,
    Interval,
    add,
    meet,
    mul,
    point,
    scale,
    sub,
)
from galbb.checker.graph import strictly_needed
from galbb.checker.moves import Minimization
from galbb.checker.parsing import index
from galbb.checker.rewriting import Rewriter, Undefined
from galbb.model.dag import Op

MAX_TERMS = 50  # of a form in which a common factor is sought


def implied_rows(
    problem: Minimization, ranges: Callable[[int], Interval], given: list[Any]
) -> list[tuple[int, Interval]]:
    """Each node is 0, an equality times a node, a multiple of a row, or never positive."""
    dag = problem.dag
    nodes = [index(k, len(dag)) for k in given]
    rewriter = Rewriter(problem.bounds, problem.integers)
    needed = sorted(strictly_needed(dag, problem.roots))
    try:
        for k, form in zip(needed, rewriter.forms(dag, needed), strict=True):
            rewriter.assume(form, signs_of(*ranges(k)))
        forms = rewriter.read(dag, problem.roots)[1:]
    except Undefined:
        return [(problem.objective, EMPTY)]
    rows = [(form, sides) for form, (_, sides) in zip(forms, problem.rows, strict=True)]
    multiples = cache(lambda: Multiples(rewriter, rows))

    def twins(k: int) -> Iterator[tuple[Form, Interval]]:
        first = k
        while dag.op[first] is Op.SUM:
            first = dag.args[first][0]
        factors = rewriter.forms(dag, [first, *dag.args[first]], rewriter.variables)[1:]
        if len(factors) < 3:
            for u, v in zip(factors, factors[::-1], strict=True):
                for form, (lo, hi) in rows:
                    if lo == hi and u.keys() <= form.keys():
                        less = accumulate(constant(-lo), form)
                        yield rewriter.product((less, 1), (v, 1)), point(ZERO)
        yield from rows

    def sides_of(k: int, form: Form) -> Interval:
        if rewriter.is_zero(form):
            return point(ZERO)
        sides = multiples().sides_of(form)
        for twin, x in twins(k) if sides == ENTIRE else ():
            if rewriter.is_zero(accumulate(dict(form), twin, -ONE)):
                return x
        return meet(sides, (-INF, ZERO)) if is_nonpositive(form) else sides

    copies = rewriter.forms(dag, nodes, rewriter.variables)
    return [(k, sides_of(k, form)) for k, form in zip(nodes, copies, strict=True)]


class Multiples:
    """Finds the rows of which a form is a multiple, by a number or by a monomial of known sign."""

    def __init__(self, algebra: Algebra, rows: list[tuple[Form, Interval]]) -> None:
        self.algebra = algebra
        self.known: dict[frozenset, list[tuple[Form, Interval]]] = {}
        for form, sides in rows:
            for origin in {form.get((), ZERO), *[side for side in sides if abs(side) < INF]}:
                key, factor = self._split(form, origin)
                self.known.setdefault(key, []).append((factor, sub(sides, point(origin))))

    def sides_of(self, form: Form) -> Interval:
        sides = ENTIRE
        for origin in {ZERO, form.get((), ZERO)}:
            key, factor = self._split(form, origin)
            for other, x in self.known.get(key, ()):
                ((own, c),), ((common, d),) = factor.items(), other.items()
                if own != common:
                    signs = [self.algebra.signs({m: ONE}) for m in (own, common)]
                    if 0 in signs[1] or NONZERO <= signs[0] | signs[1]:
                        continue
                    x = mul(x, NONNEGATIVE)
                sides = meet(sides, add(scale(c / d, x), point(origin)))
        return sides

    @staticmethod
    def _split(form: Form, origin: Any) -> tuple[frozenset, Form]:
        """form - origin, as a term times a form with no common factor and a leading 1."""
        terms = [(dict(m), c) for m, c in accumulate(constant(-origin), form).items()]
        atoms = {atom for m, _ in terms for atom in m}
        if len(terms) > MAX_TERMS:
            atoms.clear()
        common = {a: p for a in sorted(atoms) if (p := min(m.get(a, 0) for m, _ in terms))}
        rest = {
            tuple((a, p) for a in sorted(m | common) if (p := m.get(a, 0) - common.get(a, 0))): c
            for m, c in terms
        }
        lead = rest[max(rest)] if rest else ONE
        return frozenset((m, c / lead) for m, c in rest.items()), {tuple(common.items()): lead}


def is_nonpositive(form: Form) -> bool:
    """By the weighted mean inequality, a monomial of degree d is at most the sum of p |x|^d / d."""
    majorant: Form = {}
    for monomial, c in form.items():
        if any(p < 1 for _, p in monomial):
            return False
        if len(monomial) < 2:
            accumulate(majorant, {monomial: c})
            continue
        degree = sum(p for _, p in monomial)
        for atom, p in monomial:
            # For an odd degree, |x|^d is at most the mean of its even neighbours.
            for even in (degree - degree % 2, degree + degree % 2):
                accumulate(majorant, {((atom, even),): abs(c) * p / degree / 2})
    return all(c < 0 and all(p % 2 == 0 for _, p in monomial) for monomial, c in majorant.items())
