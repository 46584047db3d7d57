"""What a model looks like before it is solved, and what will make its proof hard."""

from collections import Counter
from collections.abc import Sequence

from galbb.model.dag import Op
from galbb.model.exact import nearest
from galbb.model.operators import OPERATORS
from galbb.model.problem import Problem
from galbb.report.document import (
    Facts,
    Headline,
    Paragraph,
    Part,
    Table,
    number,
    rounded,
)
from galbb.report.obstacles import function_name, obstacles
from galbb.report.summary import size_text
from galbb.report.survey import Survey


def inspection(problem: Problem, survey: Survey) -> list[Part]:
    nodes = problem.dag.reachable([problem.objective, *problem.rows])
    sizes = _coefficient_sizes(problem, nodes)
    tables = _functions_table(problem, survey), _bounds_table(problem, survey)
    return [
        Headline(f"{problem.name}: {size_text(problem)}", "neutral"),
        _facts(problem, survey, nodes, sizes),
        Headline("What bears on a proof", "neutral"),
        *map(Paragraph, obstacles(problem, survey, sizes)),
        *(table for table in tables if table.rows),
    ]


def _facts(problem: Problem, survey: Survey, nodes: list[int], sizes: list[float]) -> Facts:
    equalities = sum(a == b for a, b in zip(problem.row_lower, problem.row_upper, strict=True))
    linear = sum(shape in ("constant", "linear") for shape in survey.curvatures[1:])
    ops = (problem.dag.op[k] for k in nodes)
    names = (
        "sum" if op is Op.SUM else OPERATORS[op].name for op in ops if op not in (Op.VAR, Op.CONST)
    )
    counts = [f"{name} ({count:,})" for name, count in Counter(names).most_common()]
    pairs = [
        (
            "rows",
            f"{linear:,} linear, {problem.m - linear:,} nonlinear; equalities: {equalities:,}",
        ),
        ("expression nodes", f"{len(nodes):,}"),
        ("operators", ", ".join(counts) or "none"),
    ]
    if problem.integers:
        binaries = len(problem.binaries())
        kinds = f"{binaries:,} binary, {len(problem.integers) - binaries:,} other"
        pairs.insert(0, ("integer variables", kinds))
    if sizes:
        pairs.append(("coefficients", f"{number(min(sizes), 3)} to {number(max(sizes), 3)}"))
    return Facts(pairs)


def _coefficient_sizes(problem: Problem, nodes: list[int]) -> list[float]:
    sums = (problem.dag.data[k] for k in nodes if problem.dag.op[k] is Op.SUM)
    return [size for data in sums for c in data[1:] if (size := abs(nearest(c)))]


def _functions_table(problem: Problem, survey: Survey) -> Table:
    sides = zip(problem.row_lower, problem.row_upper, strict=True)
    limits: list[Sequence[str]] = [("", ""), *((number(a), number(b)) for a, b in sides)]
    poles = set(survey.poles)
    rows = [
        (function_name(problem, k), shape, "no" if k in poles else "yes", *limits[k])
        for k, shape in enumerate(survey.curvatures)
    ]
    return Table("Functions", ("function", "curvature", "smooth", "lower", "upper"), rows, 3)


def _bounds_table(problem: Problem, survey: Survey) -> Table:
    rows = []
    for j, given in enumerate(zip(problem.lower, problem.upper, strict=True)):
        written = [number(end) for end in given]
        derived = ["-", "-"]
        for side, end in enumerate(survey.bounds[j] if survey.bounds else ()):
            derived[side] = written[side] if end == given[side] else rounded(end, up=side == 1)
        kind = " (integer)" if j in problem.integers else ""
        rows.append((problem.variable_name(j) + kind, *written, *derived))
    columns = ("variable", "lower", "upper", "propagated lower", "propagated upper")
    return Table("Bounds", columns, rows)
