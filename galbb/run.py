"""From a problem to its result, by the method that the options name."""

from collections.abc import Callable

from galbb.limits import Limits, Stopped
from galbb.model.problem import Problem
from galbb.model.selectors import Selectors
from galbb.options import Options, is_long
from galbb.proof.claim import claim
from galbb.result import Progress, Result
from galbb.solver.answer import answer
from galbb.solver.attempts import Attempts
from galbb.solver.conflict import explain_infeasibility
from galbb.solver.restatement import restate


def run(
    problem: Problem,
    options: Options,
    limits: Limits,
    on_progress: Callable[[Progress], None] | None = None,
    digest: str = "",
) -> Result:
    """`digest` is the hash of the model's file, which certificates and checkpoints state."""
    is_relaxed = options.relax_integrality and bool(problem.integers)
    problem = problem.relaxed() if is_relaxed else problem
    if options.method != "auglag":
        from galbb.papers.requirements import require_continuity

        require_continuity(problem, options.method)
    if problem.sos_sets or problem.complements:
        selectors = Selectors(problem)
        result = _run(selectors.problem, options, limits, on_progress, digest)
        restate(selectors, result)
    else:
        result = _run(problem, options, limits, on_progress, digest)
    result.relaxed_integrality = is_relaxed
    return result


def _run(
    problem: Problem,
    options: Options,
    limits: Limits,
    on_progress: Callable[[Progress], None] | None,
    digest: str,
) -> Result:
    attempts, long_run = Attempts(problem, options, limits, on_progress), None
    limits.step = "presolve"
    try:
        with limits.guarding():
            if options.method != "auglag":
                from galbb import papers

                papers.attempt(attempts)
            elif is_long(options):
                from galbb.parallel.driver import LongRun

                long_run = LongRun(options, limits, digest)
                long_run.resume(attempts)
                attempts.search(long_run.solve)
            else:
                attempts.search()
    except Stopped:
        pass
    finally:
        if long_run:
            long_run.close()
    session = attempts.session
    if long_run:
        long_run.save(session)
    if session is None:
        return Result(
            status="limit",
            stop_reason=limits.reason,
            method=options.method,
            seconds=limits.elapsed(),
            solutions=[] if options.all else None,
        )
    result = answer(session)
    if options.all:
        from galbb.solver.enumeration import list_solutions

        list_solutions(result, session)
    if session.certificate:
        existence, ray = result.trace.existence, session.unboundedness.has_ray.found
        stated = claim(digest, options, result, session.presolved, existence, ray)
        session.certificate.finish(stated, session.presolved, session.bound)
        result.trace.has_certificate = True
    if result.status == "infeasible":
        limits.step = "conflict"
        explain_infeasibility(result, session)
    return result
