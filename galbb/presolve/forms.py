"""Finds the units that a model writes out, such as x / 1000 or T - 273.15.

Where the nonlinear terms see a variable only through such forms, the commonest one is the better
variable. A product of forms is then a product of variables, which more rules recognize.
"""

from collections import Counter
from dataclasses import replace

from galbb.model import exact
from galbb.model.dag import CONST, DIV, MUL, SUM, Dag, Op
from galbb.model.exact import Real
from galbb.model.problem import Problem
from galbb.model.scaling import MAX_EXPONENT, Scaling

Form = tuple[int, Real, Real]  # (j, a, b) for a * x[j] + b

# A factor within this of 1 is a coefficient, and no unit.
MODEST_FACTOR = 16.0
LARGEST = 2.0**MAX_EXPONENT


def written_units(problem: Problem) -> Scaling:
    dag = problem.dag
    nodes = dag.reachable([problem.objective, *problem.rows])
    forms = _forms(dag, nodes)
    # By variable: the forms of it that are used, each with its user's operator.
    uses: dict[int, list[tuple[int, Op]]] = {}
    for k in nodes:
        if k not in forms:
            for a in dag.args[k]:
                if a in forms:
                    uses.setdefault(forms[a][0], []).append((a, dag.op[k]))
    units: list[Real] = [1.0] * dag.n
    origins: list[Real] = [0.0] * dag.n
    for j, used in dag.polled(uses.items()):
        operands = [(k, op) for k, op in used if op is not SUM]
        if j in problem.integers or any(k == j for k, _ in operands or used):
            continue
        shared = _shared(dag, forms, [k for k, _ in used])
        scaled = [k for k in shared if abs(forms[k][1]) != 1]
        lowest = min(scaled or shared or [k for k, _ in operands or used])
        factor, origin = forms[lowest][1], _origin(forms, operands)
        size = abs(exact.nearest(factor))
        if shared and len(used) > 1 and not origin:
            origin = _root(forms[max(shared)])
        if 1 / LARGEST < size < LARGEST and -LARGEST < origin < LARGEST:
            is_modest = 1 / MODEST_FACTOR < size < MODEST_FACTOR
            units[j] = 1.0 if is_modest else exact.div(1.0 if factor > 0 else -1.0, factor)
            origins[j] = origin
    return replace(Scaling.none(problem), units=units, origins=origins)


def _forms(dag: Dag, nodes: list[int]) -> dict[int, Form]:
    """The nodes that are affine in one variable."""
    forms: dict[int, Form] = {j: (j, 1.0, 0.0) for j in range(dag.n)}
    for k in dag.polled(nodes):
        if dag.op[k] is not SUM:
            continue
        b, *weights = dag.data[k]
        parts = list(zip(dag.args[k], weights, strict=True))
        varying = [(a, c) for a, c in parts if dag.op[a] is not CONST]
        if len(varying) == 1 and varying[0][0] in forms and varying[0][1]:
            (inner, weight), (j, a, shift) = varying[0], forms[varying[0][0]]
            for constant, c in parts:
                b = exact.add(b, exact.mul(c, shift if constant == inner else dag.data[constant]))
            if not any(map(exact.is_unwieldy, (a := exact.mul(weight, a), b))):
                forms[k] = j, a, b
    return forms


def _shared(dag: Dag, forms: dict[int, Form], used: list[int]) -> set[int]:
    """The forms that all of these are made from."""
    paths: list[set[int]] = []
    for k in set(used):
        paths.append(set())
        while k >= dag.n:
            paths[-1].add(k)
            k = next(a for a in dag.args[k] if a in forms)
    return set.intersection(*paths)


def _root(form: Form) -> Real:
    return exact.div(-form[2], form[1])


def _origin(forms: dict[int, Form], used: list[tuple[int, Op]]) -> Real:
    """The value at which most of the forms are 0. A lone square is no reason to move."""
    votes: Counter[Real] = Counter()
    for k, op in used:
        votes[_root(forms[k])] += 2 if op in (MUL, DIV) else 1
    origin = max(votes, key=votes.__getitem__, default=0.0)
    return origin if votes[origin] > 1 and 0.0 not in votes else 0.0
