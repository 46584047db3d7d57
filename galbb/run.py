"""From a problem to its result, by the method that the options name."""

from collections.abc import Callable

from galbb.answer import caveats
from galbb.answer.fractional_powers import cut_off_warnings
from galbb.answer.iis import explain_infeasibility
from galbb.answer.literal_terms import restate_reading
from galbb.answer.restatement import restate
from galbb.answer.verdict import answer
from galbb.model.problem import Problem
from galbb.model.reading import Reading
from galbb.model.selectors import Selectors
from galbb.options import Options, is_long
from galbb.proof.claim import claim, stated_reading
from galbb.result import Progress, Result
from galbb.runtime.libraries import require_libraries
from galbb.runtime.limits import Limits
from galbb.runtime.output import sparing
from galbb.solver.attempts import Attempts
from galbb.solver.session import Session

# What the duals of an integer model, a checkpoint or a certificate take, for each node and edge.
ANSWER_BYTES = 300


def run(
    problem: Problem,
    options: Options,
    limits: Limits,
    on_progress: Callable[[Progress], None] | None = None,
    digest: str = "",
    on_warning: Callable[[str], None] | None = None,
) -> Result:
    """`digest` is the hash of the model's file, which certificates and checkpoints state.

    A file that cannot be written is no error here: the result's trace lists it as `unwritten`.
    """
    is_relaxed = options.relax_integrality and bool(problem.integers)
    problem = problem.relaxed() if is_relaxed else problem
    if options.method != "auglag":
        from galbb.papers.requirements import require_continuity

        require_continuity(problem, options.method)
    if options.all:
        require_libraries()  # now, while there is no answer to lose
    limits.step, selectors, reading = "presolve", None, None
    with limits.guarding():
        warnings = cut_off_warnings(problem)
        selectors = Selectors(problem) if problem.sos_sets or problem.complements else None
        reading = Reading(selectors.problem if selectors else problem, options.box)
    if reading is None:
        return stopped_at_once(options, limits, digest)
    attempts = Attempts(reading.problem, options, limits, on_progress)
    limits.megabytes_promised = _answer_megabytes(attempts.problem, options)
    result = _run(attempts, reading, digest, on_warning)
    restate_reading(reading, result)
    if result.x and result.status != "unbounded":
        result.warnings += caveats.vast_bound(reading.model, result.x, result.trace.row_values)
    if selectors:
        restate(selectors, result)
    result.warnings += warnings
    result.relaxed_integrality = is_relaxed
    return result


def stopped_at_once(options: Options, limits: Limits, digest: str = "") -> Result:
    """Of a run that never got to its presolve. It leaves a checkpoint too, unless it resumed."""
    result = _without_session(options, limits)
    if options.checkpoint and not options.resume:
        from galbb.checkpoint.file import save

        with sparing(result, "checkpoint"):
            save(options.checkpoint, digest, options, None, [])
    return result


def _run(
    attempts: Attempts, reading: Reading, digest: str, on_warning: Callable[[str], None] | None
) -> Result:
    options, limits, long_run = attempts.options, attempts.limits, None
    with limits.guarding():
        if options.method != "auglag":
            from galbb import papers

            papers.attempt(attempts)
        elif is_long(options):
            from galbb.parallel.driver import LongRun

            long_run = LongRun(attempts, reading, digest, on_warning)
            long_run.search()
        else:
            attempts.search()
    session = attempts.session
    result = answer(session) if session else _without_session(options, limits)
    if long_run:
        with sparing(result, "checkpoint"):
            long_run.save()
    if session:
        _elaborate(result, session, reading, digest)
        result.warnings += caveats.faults(session)
    if limits.exhaustion and result.stop_reason == "memory":
        result.warnings.append(f"the system allows too little memory: {limits.exhaustion}.")
    return result


def _answer_megabytes(problem: Problem, options: Options) -> float:
    if not (problem.integers or options.checkpoint or options.certificate):
        return 0.0
    return ANSWER_BYTES * (len(problem.dag) + sum(map(len, problem.dag.args))) / 2**20


def _without_session(options: Options, limits: Limits) -> Result:
    return Result(
        status="limit",
        stop_reason=limits.reason,
        method=options.method,
        seconds=limits.elapsed(),
        solutions=[] if options.all else None,
    )


def _elaborate(result: Result, session: Session, reading: Reading, digest: str) -> None:
    """Adds the other solutions, the certificate and the conflict."""
    options = session.options
    if options.all:
        from galbb.enumeration.search import list_solutions

        list_solutions(result, session)
    if session.certificate:
        with sparing(result, "certificate"):
            existence, ray = result.trace.existence, session.unboundedness.has_ray.found
            stated = claim(digest, options, result, session.presolved, existence, ray)
            stated |= stated_reading(reading)
            session.certificate.finish(stated, session.presolved, session.bound)
            result.trace.has_certificate = True
    if result.status == "infeasible":
        session.limits.step = "conflict"
        explain_infeasibility(result, session)
