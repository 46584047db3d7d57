"""The methods of the four papers, as published. Each is imported only when it is chosen."""

from galbb.presolve.presolved import presolve
from galbb.solver.attempts import Attempts
from galbb.solver.session import Session
from galbb.steps import StartOver


def attempt(attempts: Attempts) -> None:
    session = start(attempts)
    try:
        solve(session)
        attempts.retry(session, solve)
    except StartOver as found:
        attempts.give_up(found.fault)  # a method as published has no step to spare


def start(attempts: Attempts) -> Session:
    """A session on the model's own variables, in its own units."""
    return attempts.open(presolve(attempts.problem, attempts.options.box, substitute=False))


def solve(session: Session) -> None:
    if session.options.method == "alphabb":
        from galbb.papers.alphabb import solve
    elif session.options.method == "interval":
        from galbb.papers.interval import solve
    else:
        from galbb.papers.lagrangian import solve
    solve(session)
