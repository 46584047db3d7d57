"""The Result that comes of a session: in the model's own terms, with the grade of its point."""

from galbb.answer import caveats
from galbb.answer.duals import original_duals
from galbb.answer.fixed_duals import fixed_duals
from galbb.answer.frontier import frontier, unbounded_variables
from galbb.feasibility.check import NEGLIGIBLE
from galbb.feasibility.fixing import coarse_rows
from galbb.feasibility.witness import Witness
from galbb.result import Result
from galbb.solver.session import FAILED_LPS, Session, finite

# So many failed LPs are worth a warning, if they are also this share of the boxes.
MANY_FAILURES, FAILURES_PER_BOX = 5, 0.25


def answer(session: Session) -> Result:
    incumbent, options = session.incumbent, session.options
    result = Result(status="limit", method=options.method, trace=session.trace)
    result.bound, result.abs_gap = session.in_model_terms()[1], incumbent.abs_gap
    result.nodes, result.outer_iterations = session.nodes, len(session.trace.outer)
    result.assumed_box = session.presolved.assumed_box
    if session.is_unbounded:
        result.status = "unbounded"
    elif session.is_proven:
        result.status = "optimal" if incumbent.witness else "infeasible"
    else:
        result.stop_reason = session.limits.reason or "stalled"
        result.needs_bounds = unbounded_variables(session)
        session.trace.frontier = frontier(session)
    if result.status != "infeasible":
        first_vast = incumbent.first_vast if session.is_unbounded else None
        if witness := first_vast or incumbent.witness or incumbent.last_resort:
            _state_point(result, witness)
            terms = incumbent.check.active.terms_at(witness.x)[1:]
            units = [2.0**s for s in session.presolved.scaling.rows]
            session.trace.row_sizes = list(map(max, terms, units))
        find_duals = fixed_duals if session.presolved.original.integers else original_duals
        result.duals = None if first_vast else find_duals(incumbent)
        result.enclosure = _enclosure(session, result.bound)
        if witness and (not incumbent.witness or _leans(witness)):
            result.warnings.append(_leaning(session, witness))
        if witness and result.status == "limit" and witness is incumbent.witness:
            result.warnings += caveats.swamped(session, witness)
    elif (near := incumbent.last_resort) and not _leans(near):
        result.warnings.append(_near_miss(session, near))
    session.trace.tallies = session.tallies()
    if result.stop_reason in (None, "stalled"):
        result.warnings += _coarse_data(session)
    result.warnings += _failures(result)
    if result.bound is not None or session.is_proven:
        result.warnings += caveats.rounded_directions(session)
    result.seconds = session.limits.elapsed()
    return result


def _state_point(result: Result, witness: Witness) -> None:
    result.x, result.objective = witness.x, witness.objective + 0.0
    result.feasibility = "exact" if witness.existence else "tolerance"
    result.max_violation = max(witness.violations, default=0.0)
    result.trace.row_values, result.trace.existence = witness.row_values, witness.existence
    if result.max_violation:
        result.trace.worst_row = witness.violations.index(result.max_violation)
    if result.bound is not None:
        result.gap = finite(abs(result.objective - result.bound))


def _enclosure(session: Session, bound: float | None) -> list[float | None]:
    witness, maximize = session.incumbent.witness, session.presolved.original.maximize
    attained = None
    if witness and witness.existence:
        ends = (witness.objective, *witness.existence.objective)
        attained = finite(min(ends) if maximize else max(ends))
    return [attained, bound] if maximize else [bound, attained]


def _leans(witness: Witness) -> bool:
    return not witness.existence and witness.worst_share > NEGLIGIBLE


def _leaning(session: Session, witness: Witness) -> str:
    shares = list(zip(witness.shares, witness.violations, strict=True))
    i = shares.index(max(shares))
    if _leans(witness):
        why = f"which is {witness.shares[i]:.2g} of the size of that row's terms"
    else:
        why = "and so small a change matters here, as it does next to a pole"
    return (
        f"the point is a last resort. It misses row {session.presolved.original.row_name(i)} by "
        f"{witness.violations[i]:.3g}, {why}. Its objective may be far from any feasible point's."
    )


def _near_miss(session: Session, witness: Witness) -> str:
    i = witness.shares.index(witness.worst_share)
    return (
        f"the model is infeasible, but only just. One point misses row "
        f"{session.presolved.original.row_name(i)} by {witness.violations[i]:.3g}, and no row by "
        "more than rounding. It does not count, since so small a change matters there, as it does "
        "next to a pole or a jump."
    )


def _coarse_data(session: Session) -> list[str]:
    """No word of a row in which the best point has been forgiven its rounding."""
    problem, witness = session.presolved.original, session.incumbent.witness
    rows = coarse_rows(problem, session.options.feas_tol)
    rows = [i for i in rows if not (witness and witness.violations[i])]
    return [
        f"row {problem.row_name(i)} has integers alone, and data so large that their rounding can "
        "exceed feas_tol. If they were rounded, the row may shut out points that it should allow: "
        "divide it by a large number, or raise feas_tol."
        for i in rows[:1]
    ]


def _failures(result: Result) -> list[str]:
    count = sum(tally.calls for tally in result.trace.tallies if tally.technique == FAILED_LPS)
    if count < max(MANY_FAILURES, FAILURES_PER_BOX * result.nodes):
        return []
    return [
        f"the LP solver failed {count:,} times. That slows a proof, but never makes a bound wrong. "
        "Vast ranges or coefficients can cause it, and so can a fault in the installed highspy."
    ]
