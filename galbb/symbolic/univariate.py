"""Subexpressions that depend on the variables through one node, which they use several times."""

from typing import NamedTuple

from galbb.model import exact
from galbb.model.chain_rule import ChainRule
from galbb.model.dag import POWER, SUM, Dag
from galbb.model.exact import Real
from galbb.symbolic.algebra import NO_BASE, Algebra, Terms, accumulate, constant, times
from galbb.symbolic.curvature import summands
from galbb.symbolic.derivatives import Derivatives

MAX_NODES = 200
MAX_DEGREE = 100


class Function(NamedTuple):
    """A function of one variable and its two derivatives, on a DAG of their own."""

    dag: Dag
    value: int
    slope: int
    bend: int


def univariate_parts(dag: Dag, nodes: list[int], roots: list[int]) -> dict[int, int]:
    """The largest such subexpressions among `nodes`, each with the node that it depends on."""
    algebra = Algebra(dag)
    algebra.base(len(dag) - 1)
    bases = algebra.bases
    repeats: set[int] = set()
    exposed = set(roots)
    for k in nodes:
        args = dag.args[k]
        if bases[k] == k:
            exposed.update(args)
        elif bases[k] != NO_BASE and (
            not repeats.isdisjoint(args) or sum([bases[a] != NO_BASE for a in args]) > 1
        ):
            repeats.add(k)
    if dag.poll:
        dag.poll()
    return {k: bases[k] for k in sorted(repeats & exposed)}


def nodes_between(dag: Dag, node: int, leaves: tuple[int, ...], limit: int) -> list[int] | None:
    """The nodes from `node` down to just above `leaves`; None if there are over `limit`."""
    seen, stack = {node, *leaves}, [node]
    while stack:
        for a in dag.args[stack.pop()]:
            if a not in seen:
                seen.add(a)
                stack.append(a)
        if len(seen) > limit + len(leaves):
            return None
    return sorted(seen.difference(leaves))


def extract(dag: Dag, node: int, base: int) -> tuple | None:
    """A hashable recipe of node as a function of base; None if it is long."""
    inner = nodes_between(dag, node, (base,), MAX_NODES)
    if inner is None:
        return None
    at = {k: i for i, k in enumerate([base, *inner])}
    return tuple([(dag.op[k], tuple([at[a] for a in dag.args[k]]), dag.data[k]) for k in inner])


def differentiate(recipe: tuple, merges: bool = True) -> Function:
    """Without the merging of like terms, these are the derivatives that the checker will use."""
    dag = Dag(1)
    for op, args, data in recipe:
        value = dag.node(op, args, data)
    coefficients = polynomial(dag, value)
    if coefficients:
        first = _derivative(coefficients)
        return Function(dag, *[_horner(dag, c) for c in (coefficients, first, _derivative(first))])
    if not merges:
        rules = ChainRule(dag)
        rate = rules.gradient(value).get(0, rules.zero)
        return Function(dag, value, rate, rules.gradient(rate).get(0, rules.zero))
    derivatives = Derivatives(dag)
    algebra = derivatives.algebra
    slope = derivatives.gradient_forms(value).get(0, {})
    bend = derivatives.gradient_forms(algebra.node(slope)).get(0, {})
    return Function(dag, value, _factored(algebra, slope), _factored(algebra, bend))


def _factored(algebra: Algebra, terms: Terms) -> int:
    """The form's node, with the factors that all terms share taken out: (1 + x) * exp(x).

    That shows its sign far out, where the terms themselves give infinity times 0.
    """
    exponents = [dict(monomial) for monomial in terms]
    shared = tuple(
        (atom, min(each[atom] for each in exponents))
        for atom in (exponents[0] if len(terms) > 1 else ())
        if all(atom in each for each in exponents)
    )
    if not shared:
        return algebra.node(terms)
    reciprocal = tuple((atom, -p) for atom, p in shared)
    rest: Terms = {}
    for monomial, c in terms.items():
        left = times(monomial, reciprocal)
        part: Terms = {left: 1.0}
        if len(left) == 1 and left[0][1] == 1:
            inner, offset = summands(algebra.dag, left[0][0])
            part = constant(offset)
            for k, weight in inner.items():
                is_power = algebra.dag.op[k] is POWER
                factor = (algebra.dag.args[k][0], algebra.dag.data[k]) if is_power else (k, 1.0)
                accumulate(part, {(factor,): 1.0}, weight)
        accumulate(rest, part, c)
    return algebra.dag.mul(algebra.product(shared), algebra.node(rest))


def polynomial(dag: Dag, node: int, base: int = 0) -> dict[int, Real] | None:
    """The coefficients by degree, if node is a sum of whole powers of base."""
    terms, offset = summands(dag, node)
    coefficients = {0: offset}
    for k, c in terms.items():
        p = 1.0 if k == base else dag.data[k] if dag.op[k] is POWER else -1.0
        if not (0 < p <= MAX_DEGREE and exact.is_integer(p) and base in (k, *dag.args[k])):
            return None
        coefficients[int(p)] = exact.add(coefficients.get(int(p), 0.0), c)
    return coefficients


def _derivative(coefficients: dict[int, Real]) -> dict[int, Real]:
    return {0: 0.0} | {p - 1: exact.mul(float(p), c) for p, c in coefficients.items() if p}


def _horner(dag: Dag, coefficients: dict[int, Real]) -> int:
    """Horner's form, whose enclosure follows the leading term on an unbounded range."""
    degree, *lower = sorted(coefficients, reverse=True)
    node = dag.const(coefficients[degree])
    for p in lower:
        step = 0 if degree - p == 1 else dag.node(POWER, (0,), float(degree - p))
        node, degree = dag.node(SUM, (dag.mul(node, step),), (coefficients[p], 1.0)), p
    return node
