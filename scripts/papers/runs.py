"""One run of a published method, and how it is shown in a table."""

from typing import Any

from galbb import papers
from galbb.answer.verdict import answer
from galbb.model.problem import Problem
from galbb.options import Options
from galbb.papers.lagrangian import Iteration, iterations
from galbb.result import Result
from galbb.run import run
from galbb.runtime.limits import Limits
from galbb.solver.attempts import Attempts

Pair = tuple[int, int]


def tolerances(gap: float, feas_tol: float | None = None) -> dict[str, Any]:
    """The papers' gaps are absolute."""
    return {"abs_gap": gap, "rel_gap": 0.0, "feas_tol": feas_tol or gap}


def solve(problem: Problem, method: str, **settings: Any) -> Result:
    options = Options(method=method, **settings)
    return run(problem, options, Limits(options))


def follow(problem: Problem, method: str, **settings: Any) -> tuple[Result, list[Iteration]]:
    """As `solve`, for a Lagrangian method, with each of its outer iterations."""
    options = Options(method=method, **settings)
    session = papers.start(Attempts(problem, options, Limits(options)))
    steps = list(iterations(session))
    return answer(session), steps


def effort(result: Result, printed: Pair | None) -> str:
    """Ours, in bold if it is over three times the paper's nodes, and then the paper's."""
    ours = f"{result.outer_iterations} / {result.nodes:,}"
    if result.status == "limit":
        ours = f"open at {ours}"
    elif printed and result.nodes > 3 * printed[1]:
        ours = f"**{ours}**"
    return f"{ours} ({f'{printed[0]} / {printed[1]:,}' if printed else '-'})"


def number(value: float | None, digits: int = 7) -> str:
    return "-" if value is None else f"{float(f'{value:.{digits}g}'):.15g}"


def table(head: list[str], rows: list[list[Any]]) -> str:
    lines = [head, ["---"] * len(head), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)
