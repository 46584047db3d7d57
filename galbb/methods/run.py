"""From a problem to its result, by the method that the options name."""

from collections.abc import Callable

from galbb.limits import Limits, Stopped
from galbb.methods import default
from galbb.methods.session import Session
from galbb.model.presolve import presolve
from galbb.model.problem import Problem
from galbb.options import Options
from galbb.result import Progress, Result


def run(
    problem: Problem,
    options: Options,
    limits: Limits,
    on_progress: Callable[[Progress], None] | None = None,
    digest: str = "",
) -> Result:
    """`digest` is the hash of the model's file, which a certificate states."""
    session = None
    try:
        if options.method == "auglag":
            presolved = presolve(problem, options.box, break_symmetry=not options.certificate)
            session = Session(presolved, options, limits, on_progress)
            default.solve(session)
            if session.is_proven and not session.incumbent.witness and presolved.is_brittle():
                session = None
                presolved = presolve(problem, options.box, substitute=False)
                session = Session(presolved, options, limits, on_progress)
                default.solve(session)
        else:
            from galbb.methods import published

            session = published.start(problem, options, limits, on_progress)
            published.solve(session)
    except Stopped:
        pass
    if session is None:
        return Result(
            status="limit",
            stop_reason=limits.reason,
            method=options.method,
            seconds=limits.elapsed(),
        )
    result = session.result()
    if session.certificate:
        session.certificate.finish(digest, options, result, session.presolved)
        result.trace.has_certificate = True
    return result
