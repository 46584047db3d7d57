"""What `galbb verify` prints: exactly what is now proven, or the first thing that fails."""

import math

from galbb.checker.claim import Proven
from galbb.model.short_fractions import spelt
from galbb.options import ABS_GAP, Options
from galbb.report.document import Facts, Headline, Paragraph, Part, counted, number, rounded

MAX_FRACTIONS = 12


def refusal(certificate: str, reason: str) -> list[Part]:
    return [
        Headline(f"{certificate}: REFUSED", "warning"),
        Paragraph(f"{reason[0].upper()}{reason[1:]}."),
        Paragraph("This certificate proves nothing."),
    ]


def verification(proven: Proven, seconds: float) -> list[Part]:
    effort = [
        counted(proven.boxes, "box record"),
        counted(proven.steps, "step"),
        f"{seconds:.3f} s",
    ]
    return [
        Headline(f"{proven.problem.name}: verified, {verdict(proven)}{provisos(proven)}", "good"),
        *map(Paragraph, statements(proven)),
        Facts([("check", ", ".join(effort))]),
    ]


def verdict(proven: Proven) -> str:
    """A certificate chooses its own tolerances, so those beyond the defaults are spelt out."""
    if proven.status == "limit":
        return "stopped run"
    if proven.status == "unbounded" and not proven.has_ray:
        return "a feasible point with an objective beyond 1e20"
    if proven.status != "optimal" or proven.bound is None:
        return proven.status
    if proven.attained is None or not proven.is_enclosed:
        size = f" {proven.feas_tol!r}" if proven.feas_tol > Options.feas_tol else ""
        return f"a bound and a point within tolerance{size}"
    gap = abs(proven.attained - proven.bound)
    is_usual = proven.abs_gap <= ABS_GAP and proven.rel_gap <= Options.rel_gap
    if is_usual or gap <= max(ABS_GAP, Options.rel_gap * abs(proven.attained)) < math.inf:
        return "optimal"
    return f"optimal only within a gap of {rounded(gap, up=True)}"


def provisos(proven: Proven) -> str:
    """All that makes the claim one about another model than a plain run would solve."""
    is_unread = proven.fractions and not proven.takes_fractions
    clauses = {
        " within the assumed box": proven.box is not None,
        " with integrality relaxed": proven.is_relaxed,
        " with the file read literally": proven.is_literal or is_unread,
        f" for objective {proven.objno}": proven.objno > 1,
        " with the objective dropped": proven.objno == 0,
    }
    return "".join(clause for clause, applies in clauses.items() if applies)


def statements(proven: Proven) -> list[str]:
    point = "feasible point" + ("" if proven.box is None else " in the assumed box")
    side = "above" if proven.problem.maximize else "below"
    if proven.status == "infeasible":
        sentences = [f"Proven: there is no {point}."]
    elif proven.bound is None:
        sentences = ["No finite bound on the objective is proven."]
    else:
        bound = rounded(proven.bound, up=proven.problem.maximize)
        sentences = [f"Proven: no {point} has an objective {side} {bound}."]
    if proven.objective is not None:
        worst, best = number(proven.objective), number(proven.objective_at_best)
        value = (
            f"objective {worst}" if worst == best else f"an objective between {best} and {worst}"
        )
        sentences.append(
            f"Proven: the witness has {value}, lies within the "
            f"variable bounds and violates no row by more than {proven.feas_tol!r}."
        )
    if proven.status == "optimal":
        gaps = f"{proven.abs_gap!r} absolute or {proven.rel_gap!r} relative"
        sentences.append(f"Proven: it is worse than the bound by no more than {gaps}.")
    if proven.attained is not None:
        most = "at least" if proven.problem.maximize else "at most"
        value = rounded(proven.attained, up=not proven.problem.maximize)
        sentences.append(
            f"Proven: a point meets every row exactly, with an objective of {most} {value}."
        )
    if proven.objective is not None and proven.attained is None:
        sentences.append(
            "Not proven: that any point meets the rows exactly. So the optimum may be far from the "
            "witness's objective, or there may be none."
        )
    if proven.has_ray:
        sentences.append("Proven: along a ray of feasible points, the objective has no bound.")
    elif proven.status == "unbounded":
        sentences.append("Not proven: that the objective has no bound. There is no ray to show it.")
    if proven.box is not None:
        sentences.append(
            f"Assumed: abs(x) <= {proven.box!r} where the model gives no bound. "
            "Nothing is claimed outside that box."
        )
    if proven.is_relaxed:
        sentences.append("All of this is about the model in which integers may take any value.")
    if proven.is_literal:
        sentences.append(
            "In this certificate, of version 1, a term such as u*log(u/v) is undefined at u = 0. "
            "Nothing is claimed of such points, which now count as feasible. Solve again for them."
        )
    if fractions := spelt(dict(proven.fractions), MAX_FRACTIONS):
        sentences.append(
            f"Where the last digit can decide, the model is read with {fractions}."
            if proven.takes_fractions
            else "This certificate is of an older version, and takes each number as the double "
            f"that it is. A run now reads {fractions}, and its answer may differ. Solve again."
        )
    if proven.objno != 1:
        objective = f"objective {proven.objno} of the file" if proven.objno else "the constant 0"
        sentences.append(f"The objective here is {objective}.")
    return sentences
