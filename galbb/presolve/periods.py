"""Confines an angle, which the model sees only through sines and cosines, to about one period."""

import math
from dataclasses import replace
from fractions import Fraction

from galbb.model import exact
from galbb.model.dag import Op
from galbb.presolve.presolved import Presolved
from galbb.symbolic.curvature import summands

# A little more than one period, so that every angle has a copy that is not at an end.
WINDOW = 2.1 * math.pi


def confine_angles(presolved: Presolved) -> Presolved:
    problem, dag = presolved.problem, presolved.problem.dag
    if Op.SIN not in dag.op and Op.COS not in dag.op:
        return presolved
    rows = zip(problem.rows, problem.row_lower, problem.row_upper, strict=True)
    # A free row has only to be defined, which a linear one always is.
    waiting = [problem.objective]
    for k, lo, hi in rows:
        is_free = lo == -math.inf and hi == math.inf
        waiting += [u for u in summands(dag, k)[0] if u >= dag.n] if is_free else [k]
    seen = set(waiting)  # all nodes that are used, but for the angles' variables
    rates: dict[int, Fraction] = {}  # by variable: the greatest common divisor of its coefficients
    while waiting:
        k = waiting.pop()
        below = set(dag.args[k])
        if dag.op[k] in (Op.SIN, Op.COS):
            terms = summands(dag, dag.args[k][0])[0]
            below = {u for u in terms if u >= dag.n}
            for j in terms.keys() - below:
                rates[j] = common_divisor(rates.get(j, Fraction(0)), Fraction(terms[j]))
        waiting += below - seen
        seen |= below
    lower, upper = list(problem.lower), list(problem.upper)
    for j in rates.keys() - seen - problem.integers:
        window = WINDOW / (exact.nearest(rates[j]) or math.nan)
        first = min(max(problem.start.get(j, 0.0) - window / 2, lower[j]), upper[j] - window)
        if lower[j] <= first and abs(first) < 1e9 * window < 1e18:
            lower[j], upper[j] = first, min(first + window, upper[j])
    return replace(presolved, problem=replace(problem, lower=lower, upper=upper))


def common_divisor(a: Fraction, b: Fraction) -> Fraction:
    top = math.gcd(a.numerator * b.denominator, b.numerator * a.denominator)
    return Fraction(top, a.denominator * b.denominator)
