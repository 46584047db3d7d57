"""A column of a fit that fades into the constant columns, as a power series without their part.

Beside a polynomial in b, the column exp(b t) adds almost nothing to the span as t nears 0, and
neither does 1 / (t + b) as t runs off. Doubles lose what it does add; exact arithmetic keeps it.
"""

import math
from fractions import Fraction
from typing import NamedTuple

from galbb.model import exact
from galbb.model.dag import CONST, POWER, SUM, Dag, Op
from galbb.model.exact import Real
from galbb.symbolic.curvature import summands
from galbb.symbolic.fit import Fit
from galbb.symbolic.span import Span

# With one constant column, the column's slope does as well.
LEAST_CONSTANTS, MOST_CONSTANTS = 2, 10
MAX_ROWS = 200


class Fading(NamedTuple):
    """Up to a common factor, entry i is factors[i] * g(rates[i] * s).

    Either g is exp and s is the variable, or g(u) = (1 + u)^exponent and s is its reciprocal.
    terms[m] is the coefficient of s^m, less some combination of the constant columns.
    """

    variable: int
    exponent: Real  # 0 for exp
    factors: list[Real]
    rates: list[Real]
    terms: list[list[Real]]


class Entry(NamedTuple):
    variable: int
    exponent: Real
    factor: Real
    rate: Real


def find_fading(dag: Dag, fit: Fit, j: int) -> Fading | None:
    count = len(fit.weights)
    constants = [column[:count] for column in fit.columns[: fit.constants]]
    if not LEAST_CONSTANTS <= len(constants) <= MOST_CONSTANTS or count > MAX_ROWS:
        return None
    found = [entry_of(dag, k) for k in fit.columns[j][:count]]
    entries = [entry for entry in found if entry]
    kinds = {(entry.variable, entry.exponent) for entry in entries if entry.variable >= 0}
    if len(entries) < count or len(kinds) != 1:
        return None
    ((variable, exponent),) = kinds
    if exponent and any(entry.variable < 0 and entry.factor for entry in entries):
        return None
    if any(dag.op[k] is not CONST for column in constants for k in column):
        return None
    span = Span()
    for column in constants:
        span.extend([dag.data[k] for k in column])
    factors, rates = [entry.factor for entry in entries], [entry.rate for entry in entries]
    terms, term = [], [Fraction(u) for u in factors]
    # Then the remainder is slight beside the first term that the constant columns miss.
    for m in range(2 * len(constants) + 4):
        terms.append([exact.demote(u) for u in span.reduce(term)])
        step = Fraction(exponent - m if exponent else 1) / (m + 1)
        term = [step * u * Fraction(rate) for u, rate in zip(term, rates, strict=True)]
    if not all(math.isfinite(exact.nearest(u)) for term in terms for u in term):
        return None
    return Fading(variable, exponent, factors, rates, terms)


def entry_of(dag: Dag, k: int) -> Entry | None:
    """A constant, c * exp(b * t), or c * (a * t + b)^p for a whole p."""
    factor: Real = 1.0
    if dag.op[k] is SUM and len(dag.args[k]) == 1 and not dag.data[k][0]:
        factor, k = dag.data[k][1], dag.args[k][0]
    if dag.op[k] is CONST:
        return Entry(-1, 0.0, exact.mul(factor, dag.data[k]), 0.0)
    if dag.op[k] not in (Op.EXP, POWER):
        return None
    terms, shift = summands(dag, dag.args[k][0])
    if len(terms) != 1 or min(terms) >= dag.n or not all(terms.values()):
        return None
    ((variable, slope),) = terms.items()
    if dag.op[k] is Op.EXP:
        return None if shift else Entry(variable, 0.0, factor, slope)
    p = dag.data[k]
    if not (p and exact.is_integer(p) and abs(p) < 10 and (scale := exact.power(slope, int(p)))):
        return None
    return Entry(variable, p, exact.mul(factor, scale), exact.div(shift, slope))
