"""Gives long linear forms variables of their own, where a few of them carry the nonlinearity.

A product of four forms in thirty variables is then searched in four dimensions.
"""

import math
from dataclasses import replace

from galbb.model.dag import SUM, Dag
from galbb.model.exact import Real, nearest
from galbb.model.problem import Problem
from galbb.presolve.presolved import Presolved, curved_nodes

Form = tuple[tuple[int, ...], tuple[Real, ...]]  # variables and their coefficients

MIN_TERMS = 3
# Lifting must divide the number of variables in nonlinear terms by this much.
LEAST_GAIN = 2
# Rows hold to an absolute tolerance, which suits only a form of moderate scale.
SCALE = 1e4


def lift_forms(presolved: Presolved) -> Presolved:
    """The new variables and their defining rows come after the old ones."""
    problem = presolved.problem
    old = problem.dag
    nodes = old.reachable([problem.objective, *problem.rows, *presolved.variables])
    inner = curved_nodes(old, nodes)
    sums = {k: form for k in sorted(inner) if (form := long_form(old, k))}
    forms = {form: old.n + at for at, form in enumerate(dict.fromkeys(sums.values()))}
    if not forms:
        return presolved
    before = sum([k < old.n for k in inner])
    after = sum([k < old.n for k in curved_nodes(old, nodes, sums)]) + len(forms)
    if LEAST_GAIN * after > before:
        return presolved

    dag, copy = Dag(old.n + len(forms), old.poll), {j: j for j in range(old.n)}
    for k in nodes:
        if k in sums:
            copy[k] = dag.sum([forms[sums[k]]], [1.0], old.data[k][0])
        elif k >= old.n:
            copy[k] = dag.node(old.op[k], tuple([copy[a] for a in old.args[k]]), old.data[k])
    definitions = [dag.sum([*x, j], [*c, -1.0]) for (x, c), j in forms.items()]
    names = [problem.variable_name(j) for j in range(old.n)]
    lifted = replace(
        problem,
        dag=dag,
        lower=problem.lower + [-math.inf] * len(forms),
        upper=problem.upper + [math.inf] * len(forms),
        objective=copy[problem.objective],
        rows=[copy[k] for k in problem.rows] + definitions,
        row_lower=problem.row_lower + [0.0] * len(forms),
        row_upper=problem.row_upper + [0.0] * len(forms),
        start=problem.start | {j: at_start(problem, form) for form, j in forms.items()},
        variable_names=names + [f"_form[{j - old.n + 1}]" for j in forms.values()],
    )
    return replace(presolved, problem=lifted, variables=[copy[k] for k in presolved.variables])


def long_form(dag: Dag, k: int) -> Form | None:
    args = dag.args[k]
    if dag.op[k] is not SUM or len(args) < MIN_TERMS or max(args) >= dag.n:
        return None
    coefficients = dag.data[k][1:]
    return (args, coefficients) if 1 / SCALE <= max(map(abs, coefficients)) <= SCALE else None


def at_start(problem: Problem, form: Form) -> float:
    x = [min(max(problem.start.get(j, 0.0), problem.lower[j]), problem.upper[j]) for j in form[0]]
    value = sum([nearest(c) * v for c, v in zip(form[1], x, strict=True)])
    return value if math.isfinite(value) else 0.0
