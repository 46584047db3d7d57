"""Divided differences (g(a) - g(b)) / (a - b), which are 0/0 along a = b but have a limit there.

Such a quotient is the mean of g' between a and b. Where g' is convex, that lies between g' at the
middle and the mean of g' at the ends (Hermite and Hadamard); where it is concave, the other way.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from galbb.model import exact
from galbb.model.dag import DIV, LOG, POWER, SUM, Dag, Op
from galbb.model.exact import Real
from galbb.model.problem import Problem
from galbb.presolve.implied.row import Row, linear_form
from galbb.symbolic.algebra import Algebra, Terms, accumulate, constant
from galbb.symbolic.curvature import Range, factors
from galbb.symbolic.polynomials import Expander

MAX_EXPANDED = 16


class Difference(NamedTuple):
    """scale * (g(a) - g(b)), where g is `op` with this exponent."""

    scale: Real
    op: Op
    exponent: Real
    a: int
    b: int


def difference_rows(problem: Problem, nodes: list[int], ranges: Range) -> Iterator[Row]:
    dag = problem.dag
    algebra = Algebra(dag)
    expand = Expander(algebra, MAX_EXPANDED)
    for k in nodes:
        if dag.op[k] is not DIV or not ranges(dag.args[k][1])[0] <= 0 <= ranges(dag.args[k][1])[1]:
            continue
        exponents = {u: p for u, p in (factors(dag, k) or {}).items() if p}
        for top, p in exponents.items():
            found = difference_of(dag, top, ranges) if exact.is_integer(p) else None
            for bottom in [u for u, q in exponents.items() if q == -p] if found else ():
                if found and (rate := multiple(algebra, expand, found, bottom)):
                    quotient = dag.node(DIV, (top, bottom))
                    rest = [(u, q) for u, q in exponents.items() if u not in (top, bottom)]
                    twin = algebra.product(tuple(sorted([*rest, (quotient, p)])))
                    if twin != k:
                        yield dag.sum([k, twin], [1.0, -1.0]), 0.0, 0.0
                    yield from enclosing_rows(algebra, quotient, found, rate, ranges)


def difference_of(dag: Dag, k: int, ranges: Range) -> Difference | None:
    """For a logarithm or a power, a and b are nonnegative wherever node k is defined."""
    terms, offset = linear_form(dag, k) if dag.op[k] is SUM else ({k: 1.0}, 0.0)
    if not 0 < len(terms) <= 2 or dag.op[min(terms)] not in (LOG, Op.EXP, POWER):
        return None
    first, last = min(terms), max(terms)
    op, scale, a = dag.op[first], terms[first], dag.args[first][0]
    if len(terms) == 2:
        if offset or (dag.op[last], dag.data[last], terms[last]) != (op, dag.data[first], -scale):
            return None
        b = dag.args[last][0]
    elif op is LOG and not offset and dag.op[a] is DIV:
        a, b = dag.args[a]
        return Difference(scale, op, 0.0, a, b) if ranges(b)[0] >= 0 else None
    elif offset == (0 if op is LOG else -scale):
        b = dag.const(0.0 if op is Op.EXP else 1.0)
        is_positive = op is not POWER or ranges(a)[0] > 0
        return Difference(scale, op, dag.data[first] or 0.0, a, b) if is_positive else None
    else:
        return None
    is_positive = op is not POWER or min(ranges(a)[0], ranges(b)[0]) > 0
    return Difference(scale, op, dag.data[first] or 0.0, a, b) if is_positive else None


def multiple(algebra: Algebra, expand: Expander, found: Difference, bottom: int) -> Terms:
    """The one term by which a - b is a multiple of `bottom`, if there is one."""
    step, unit = accumulate(dict(expand(found.a)), expand(found.b), -1.0), expand(bottom)
    if not len(step) == len(unit) <= MAX_EXPANDED:
        return {}
    for monomial, c in step.items():
        rate = algebra.multiply({monomial: c}, algebra.power({max(unit): unit[max(unit)]}, -1.0))
        if all(p > 0 for m in rate for _, p in m) and expand.product(rate, unit) == step:
            return rate
    return {}


def enclosing_rows(
    algebra: Algebra, quotient: int, found: Difference, rate: Terms, ranges: Range
) -> Iterator[Row]:
    scale, op, p, a, b = found
    ((monomial, weight),) = rate.items()
    if any(ranges(u)[0] < 0 for u, _ in monomial):
        return

    def slope(x: Terms) -> Terms:
        if op is Op.EXP:
            return algebra.apply(op, x)
        return algebra.multiply(constant(p or 1.0), algebra.power(x, exact.add(p, -1.0)))

    middle = accumulate(accumulate({}, algebra.atom(a), 0.5), algebra.atom(b), 0.5)
    ends = accumulate(accumulate({}, slope(algebra.atom(a)), 0.5), slope(algebra.atom(b)), 0.5)
    is_convex = op is not POWER or p > 2 or 0 < p < 1
    is_rising = (scale > 0) == (weight > 0)
    for mean, is_below in ((slope(middle), is_convex), (ends, not is_convex)):
        side = algebra.node(algebra.multiply(accumulate({}, rate, scale), mean))
        sides = (0.0, math.inf) if is_below == is_rising else (-math.inf, 0.0)
        yield algebra.dag.sum([quotient, side], [1.0, -1.0]), *sides
