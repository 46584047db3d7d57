"""From a problem to its result, by the method that the options name."""

from collections.abc import Callable

from galbb.limits import Limits, Stopped
from galbb.model.problem import Problem
from galbb.options import Options, is_long
from galbb.presolve.lifting import lift_forms
from galbb.presolve.presolved import presolve
from galbb.result import Progress, Result
from galbb.solver import default
from galbb.solver.session import Session


def run(
    problem: Problem,
    options: Options,
    limits: Limits,
    on_progress: Callable[[Progress], None] | None = None,
    digest: str = "",
) -> Result:
    """`digest` is the hash of the model's file, which certificates and checkpoints state."""
    session = long_run = None
    try:
        if options.method == "auglag":
            solve: Callable[[Session], None] = default.solve
            if is_long(options):
                from galbb.parallel.driver import LongRun

                long_run = LongRun(options, limits, digest)
                session, solve = long_run.resume(problem, on_progress), long_run.solve
            if session is None:
                presolved = presolve(problem, options.box, break_symmetry=True)
                if options.certificate is None:
                    presolved = lift_forms(presolved)
                session = Session(presolved, options, limits, on_progress)
            solve(session)
            is_infeasible = session.is_proven and not session.incumbent.witness
            if is_infeasible and session.presolved.is_brittle():
                session = None
                presolved = presolve(problem, options.box, substitute=False)
                session = Session(presolved, options, limits, on_progress)
                solve(session)
        else:
            from galbb import papers

            session = papers.start(problem, options, limits, on_progress)
            papers.solve(session)
    except Stopped:
        pass
    finally:
        if long_run:
            long_run.close()
    if long_run:
        long_run.save(session)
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
