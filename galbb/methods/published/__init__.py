"""The methods of the four papers, as published. Each is imported only when it is chosen."""

from collections.abc import Callable

from galbb.limits import Limits
from galbb.methods.session import Session
from galbb.model.presolve import presolve
from galbb.model.problem import Problem
from galbb.options import Options
from galbb.result import Progress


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
        from galbb.methods.published.alphabb import solve
    elif session.options.method == "interval":
        from galbb.methods.published.interval import solve
    else:
        from galbb.methods.published.lagrangian import solve
    solve(session)
