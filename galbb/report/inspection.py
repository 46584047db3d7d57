"""What a model looks like before it is solved, and what will make its proof hard."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence

from galbb.model.dag import Op
from galbb.model.exact import nearest
from galbb.model.operators import OPERATORS
from galbb.model.problem import Problem
from galbb.options import ABS_GAP, Options
from galbb.report.document import (
    Facts,
    Headline,
    Paragraph,
    Part,
    Table,
    counted,
    listed,
    number,
    rounded,
)
from galbb.report.summary import size_text
from galbb.solver.survey import Survey

# Beyond these, the LP solver's own tolerances start to cost nodes.
WIDE_COEFFICIENT_RATIO = 1e9
WIDE_RANGE = 1e6
# A function's typical size, in tolerances, below and above which it is worth a warning.
SMALL_SCALE, LARGE_SCALE = 1e3, 1e15


def inspection(problem: Problem, survey: Survey) -> list[Part]:
    nodes = problem.dag.reachable([problem.objective, *problem.rows])
    sizes = _coefficient_sizes(problem, nodes)
    obstacles = list(_obstacles(problem, survey, sizes))
    tables = _functions_table(problem, survey), _bounds_table(problem, survey)
    return [
        Headline(f"{problem.name}: {size_text(problem)}", "neutral"),
        _facts(problem, survey, nodes, sizes),
        Headline("What bears on a proof", "neutral"),
        *map(Paragraph, obstacles or ["No free variables, poles or bad scaling were found."]),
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


def _obstacles(problem: Problem, survey: Survey, sizes: list[float]) -> Iterator[str]:
    if survey.bounds is None:
        yield "Propagation alone proves the model infeasible."
        return
    ranges = [(problem.variable_name(j), low, high) for j, (low, high) in enumerate(survey.bounds)]
    if free := [name for name, low, high in ranges if math.isinf(low) or math.isinf(high)]:
        yield (
            f"{counted(len(free), 'variable')} without finite bounds after propagation: "
            f"{listed(free)}. If the proof does not close, add bounds or use --box."
        )
    if wide := [name for name, low, high in ranges if WIDE_RANGE < high - low < math.inf]:
        yield f"Ranges wider than {WIDE_RANGE:g}, which take many splits: {listed(wide)}."
    if counts := [
        high - low + 1
        for j, (_, low, high) in enumerate(ranges)
        if j in problem.integers and low < high
    ]:
        digits = sum(map(math.log10, counts))
        ways = "infinitely many" if digits == math.inf else f"up to 10^{math.ceil(digits)}"
        yield (
            f"{counted(len(counts), 'integer variable')} left to branch on after propagation. "
            f"They have {ways} combinations."
        )
    if survey.poles:
        names = [_function_name(problem, k) for k in survey.poles]
        yield f"Not defined and smooth on the whole box (poles, kinks or jumps): {listed(names)}."
    if survey.divisions:
        places = [
            f"{_function_name(problem, k)} (through {listed(names, 3)})"
            for k, variables in survey.divisions
            if (names := [problem.variable_name(j) for j in variables] or ["a constant"])
        ]
        yield (
            f"A denominator can reach 0 in {listed(places)}. The model is undefined there, and a "
            "bound is hard to find nearby. Keep it away from 0 if you can."
        )
    yield from _scale_warnings(problem, survey)
    if sizes and max(sizes) > WIDE_COEFFICIENT_RATIO * min(sizes):
        yield (
            f"Coefficients range from {number(min(sizes), 3)} to {number(max(sizes), 3)}. "
            "Rescaling the variables or rows gives tighter relaxations."
        )


def _scale_warnings(problem: Problem, survey: Survey) -> Iterator[str]:
    feas_tol = Options().feas_tol
    objective, *rows = survey.sizes

    def named(is_far: Callable[[float], bool]) -> str:
        sizes = enumerate(rows)
        return listed([f"{problem.row_name(i)} ({number(s, 1)})" for i, s in sizes if is_far(s)])

    if small := named(lambda size: size < SMALL_SCALE * feas_tol):
        yield (
            f"Rows whose scale is so small that feas_tol ({feas_tol:g}) would hardly bind them: "
            f"{small}. galbb holds them to their own scale; other solvers may not."
        )
    if large := named(lambda size: size > LARGE_SCALE * feas_tol):
        yield (
            f"Rows whose scale is so large that rounding comes near feas_tol ({feas_tol:g}): "
            f"{large}. A point may meet them only up to rounding."
        )
    if objective < SMALL_SCALE * ABS_GAP:
        yield (
            f"The objective's values are small, about {number(objective, 1)}. "
            "The default abs_gap shrinks with them."
        )


def _function_name(problem: Problem, k: int) -> str:
    return problem.row_name(k - 1) if k else "objective"


def _functions_table(problem: Problem, survey: Survey) -> Table:
    sides = zip(problem.row_lower, problem.row_upper, strict=True)
    limits: list[Sequence[str]] = [("", ""), *((number(a), number(b)) for a, b in sides)]
    poles = set(survey.poles)
    rows = [
        (_function_name(problem, k), shape, "no" if k in poles else "yes", *limits[k])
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
