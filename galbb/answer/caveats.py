"""Warnings that an answer may not be about the model that the user meant."""

from galbb.bounds.exact_lp import FORGIVEN
from galbb.feasibility.witness import Witness, vast_limit
from galbb.model.problem import Problem
from galbb.solver.session import Session

NAMED = 3


def faults(session: Session) -> list[str]:
    sentences = []
    for what, steps in [fault for fault in session.presolved.faults if fault.what]:
        dropped = ", ".join(steps) if len(steps) <= NAMED else "the steps that may be to blame"
        remedy = f"It searched again without {dropped}" if steps else "So it claims no bound"
        sentences.append(
            f"this run met a fault in galbb: an exactly feasible point {what}. {remedy}. "
            "Please report this model."
        )
    return sentences


def rounded_directions(session: Session) -> list[str]:
    problem, sentences = session.presolved.original, []
    for level in [level for level in session.presolved.levels if level.is_rounded][:1]:
        names = [problem.variable_name(j) for j in sorted(level.direction)]
        listed = ", ".join(names[:NAMED]) + (" and others" if len(names) > NAMED else "")
        sentences.append(
            f"the variables {listed} can shift together, but for the rounding of the model's "
            "coefficients. The answer takes them to do so exactly. Fix one of them to get a proof "
            "for the numbers as written."
        )
    if any(tally.technique == FORGIVEN for tally in session.trace.tallies):
        sentences.append(
            "the model has free directions, and the answer holds if its coefficients may differ "
            "in their 14th digit. As written, a point very far out might gain from their rounding. "
            "Bound the variables to get a proof for the numbers as written."
        )
    return sentences


def swamped(session: Session, witness: Witness) -> list[str]:
    """For a run that ended before it could tell whether a smaller point would do."""
    if not session.incumbent.is_swamped(witness):
        return []
    miss = max(witness.violations)
    row = session.presolved.original.row_name(witness.violations.index(miss))
    return [f"the point is so large that its rounding makes it miss row {row} by {miss:.3g}."]


def vast_bound(problem: Problem, x: list[float], row_values: list[float]) -> list[str]:
    if (limit := vast_limit(problem, x, row_values)) is None:
        return []
    return [
        f"the answer rests on the bound {limit[1]:g} of {limit[0]}. If that stands for no bound, "
        "the model meant may be unbounded."
    ]
