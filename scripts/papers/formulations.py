"""The models as the papers solved them, with the variables that they added to some."""

import math
from dataclasses import replace

from galbb.ampl.reader import read_nl
from galbb.model.dag import Dag, Op
from galbb.model.problem import Problem
from galbb.papers.extension import extended
from galbb.papers.terms import decompose
from galbb.symbolic.simplify import simplify
from scripts.fetch import ROOT
from scripts.papers.printed import MEDIUM
from scripts.sets import models_of


def as_filed(name: str) -> Problem:
    if name in MEDIUM:
        (path,) = [model.path for model in models_of(["library2"]) if model.name == name]
        return read_nl(path).problem
    return read_nl(ROOT / "models" / "nl" / f"{name}.nl").problem


def as_published(name: str) -> Problem:
    problem = as_filed(name)
    if name.startswith("p02"):
        return with_products(problem)
    return with_arguments(simplify(problem)) if name.startswith("prodpl") else problem


def with_products(problem: Problem) -> Problem:
    """A variable for each bilinear term, which leaves the model's own rows linear."""
    forms = decompose(problem.dag, [problem.objective, *problem.rows])
    products = sorted({monomial for form in forms for monomial in form if len(monomial) == 2})
    dag = Dag(problem.n + len(products))
    column = {((j, 1.0),): j for j in range(problem.n)}
    column |= {monomial: problem.n + at for at, monomial in enumerate(products)}
    functions = [
        dag.sum([column[m] for m in form if m], [form[m] for m in form if m], form.get((), 0.0))
        for form in forms
    ]
    return defined(problem, dag, functions, [dag.mul(u, v) for (u, _), (v, _) in products])


def with_arguments(problem: Problem) -> Problem:
    """A variable for each sum that is raised to a power."""
    old, roots = problem.dag, [problem.objective, *problem.rows]
    nodes = old.reachable(roots)
    sums = [old.args[k][0] for k in nodes if old.op[k] is Op.POWER and old.args[k][0] >= old.n]
    dag, definitions = extended(old, sums, len(sums))
    copies = {j: j for j in range(old.n)} | {k: old.n + at for at, k in enumerate(sums)}
    for k in nodes:
        if k not in copies:
            copies[k] = dag.node(old.op[k], tuple(copies[a] for a in old.args[k]), old.data[k])
    return defined(problem, dag, [copies[k] for k in roots], definitions)


def defined(problem: Problem, dag: Dag, functions: list[int], definitions: list[int]) -> Problem:
    """The problem with new functions, and a free variable and an equality for each definition."""
    count = len(definitions)
    rows = [dag.sum([problem.n + at, k], [1.0, -1.0]) for at, k in enumerate(definitions)]
    return replace(
        problem,
        dag=dag,
        lower=problem.lower + [-math.inf] * count,
        upper=problem.upper + [math.inf] * count,
        objective=functions[0],
        rows=functions[1:] + rows,
        row_lower=problem.row_lower + [0.0] * count,
        row_upper=problem.row_upper + [0.0] * count,
        variable_names=None,
        row_names=None,
    )
