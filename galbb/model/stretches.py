"""Chooses a factor for each real variable, so that its bounds and its jumps lie at doubles.

No double is 3/10, but 5/4 of that is one. The choice changes no answer, only whether one is found.
"""

import math
from collections.abc import Iterator, Sequence

from galbb.model import exact
from galbb.model.affine import affine_form
from galbb.model.clearing import odd_denominator, stretch
from galbb.model.dag import Dag
from galbb.model.decisive import STEPS, Decisive, jump_arguments
from galbb.model.edges import EDGES, edge_argument
from galbb.model.exact import Real
from galbb.model.problem import Problem
from galbb.model.short_fractions import meant

# The terms of an affine form, and the values of their sum at which something happens.
Form = tuple[dict[int, Real], list[Real]]

# A denominator stops growing here, so that its products with short numbers are still doubles.
MAX_DENOMINATOR = 2**24
# A denominator is passed on through at least so many rows.
PASSES = 3


def stretches(problem: Problem, decisive: Decisive) -> dict[int, Real]:
    """The factors that are not 1."""
    denominators = {
        j: odd_denominator([meant(problem.lower[j]), meant(problem.upper[j])])
        for j in decisive.reals
    }
    forms = []
    for terms, values in _forms(problem, decisive) if denominators else ():
        sizes = [abs(c) for k, c in terms.items() if k in denominators]
        # Several variables with unlike coefficients meet a value in too many ways to cater for.
        if len(sizes) == 2 or len(set(sizes)) == 1:
            forms.append((terms, values))
    for terms, values in forms * PASSES:
        steps = {exact.div(c, float(denominators.get(k, 1))) for k, c in terms.items()}
        for j in [j for j in terms if j in denominators]:
            ratios = [exact.div(step, terms[j]) for step in (*steps, *values)]
            wanted = math.lcm(denominators[j], odd_denominator(ratios))
            denominators[j] = wanted if wanted < MAX_DENOMINATOR else denominators[j]
        if problem.dag.poll:
            problem.dag.poll()
    return {j: stretch(d) for j, d in denominators.items() if d > 1}


def _forms(problem: Problem, decisive: Decisive) -> Iterator[Form]:
    dag = problem.dag
    for k in decisive.jumps:
        parts = list(zip(jump_arguments(dag, k), (1.0, -1.0), strict=False))
        yield _form(dag, parts, [0.0, 1.0] if dag.op[k] in STEPS else [0.0])
    for k in decisive.edges:
        yield _form(dag, [(edge_argument(dag, k), 1.0)], list(EDGES[dag.op[k]]))
    for i in sorted(decisive.rows):
        sides = filter(math.isfinite, (problem.row_lower[i], problem.row_upper[i]))
        yield _form(dag, [(problem.rows[i], 1.0)], list(map(meant, sides)))


def _form(dag: Dag, parts: Sequence[tuple[int, Real]], values: list[Real]) -> Form:
    terms, offset = affine_form(dag, parts, meant)
    return terms, [exact.add(value, -offset) for value in values]
