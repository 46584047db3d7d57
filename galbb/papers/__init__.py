"""The methods of the four papers, as published. Each is imported only when it is chosen."""

from collections.abc import Callable

from galbb.limits import Limits
from galbb.model.problem import Problem
from galbb.options import Options
from galbb.presolve.presolved import presolve
from galbb.result import Progress
from galbb.solver.session import Session


def start(
    problem: Problem,
    options: Options,
    limits: Limits,
    on_progress: Callable[[Progress], None] | None = None,
) -> Session:
    """A session on the model's own variables."""
    return Session(presolve(problem, options.box, substitute=False), options, limits, on_progress)


def solve(session: Session) -> None:
    if session.options.method == "alphabb":
        from galbb.papers.alphabb import solve
    elif session.options.method == "interval":
        from galbb.papers.interval import solve
    else:
        from galbb.papers.lagrangian import solve
    solve(session)
