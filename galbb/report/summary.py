"""The certificate report: what is proven, to what tolerance, and under which assumptions."""

import shlex
from typing import NamedTuple

from galbb.model.problem import Problem
from galbb.options import Options
from galbb.report.advice import advice
from galbb.report.document import (
    ABSENT,
    Facts,
    Headline,
    Paragraph,
    Part,
    Table,
    counted,
    listed,
    number,
    rounded,
)
from galbb.report.solutions import list_sentences, solutions_table
from galbb.result import Result

STOPS = {
    "time": "stopped at the time limit",
    "nodes": "stopped at the node limit",
    "memory": "stopped at the memory limit",
    "interrupt": "interrupted",
    "workers": "stopped, since workers kept dying",
    "continuum": "the solutions do not seem to be isolated",
    "solutions": "too many solutions to list",
    "stalled": "stopped, unable to narrow the gap further",
}
PROVEN = ("optimal", "infeasible")
RELAXED = " with integrality relaxed"
MOST_NAMED = 12  # in a sentence; the table has the whole conflict
ARITHMETIC = (
    "The proof holds in exact arithmetic, assuming that the C library's elementary functions "
    "(exp, log, sin, ...) are right to 8 units in the last place."
)


class Outcome(NamedTuple):
    """A result with what it answers. `problem` is None if the run was stopped while reading."""

    name: str
    problem: Problem | None
    options: Options
    result: Result
    path: str | None = None  # of the model, if it is a file that stays

    @property
    def maximize(self) -> bool:
        return self.problem is not None and self.problem.maximize

    @property
    def has_integers(self) -> bool:
        return bool(self.problem and self.problem.integers and not self.result.relaxed_integrality)

    def bound_text(self, bound: float | None) -> str:
        return rounded(bound, up=self.maximize)


def summary(outcome: Outcome, stats: bool = False) -> list[Part]:
    tables = [conflict_table(outcome.result), point_table(outcome), active_rows_table(outcome)]
    tables += [solutions_table(outcome.problem, outcome.result), outer_table(outcome)]
    if stats:
        tables.append(tally_table(outcome.result))
    parts = [*verdict(outcome), facts(outcome), *(table for table in tables if table.rows)]
    if sentences := advice(outcome.result, outcome.options):
        parts += [Headline("Why the proof is open, and what to try", "neutral")]
        parts += map(Paragraph, sentences)
    return parts


def terminal_summary(outcome: Outcome, stats: bool = False) -> list[Part]:
    """The top of a long report scrolls out of view, so the verdict also comes last."""
    result = outcome.result
    figures = {
        "objective": number(result.objective),
        "relative gap": rounded(result.relative_gap, up=True, digits=3),
    }
    known = [f"{label} {value}" for label, value in figures.items() if value != ABSENT]
    if result.warnings:
        known.append(f"{counted(len(result.warnings), 'warning')} above")
    return [*summary(outcome, stats), _headline(outcome, *known)]


def _headline(outcome: Outcome, *details: str) -> Headline:
    text = "; ".join([f"{outcome.name}: {status_text(outcome)}", *details])
    return Headline(text, "good" if outcome.result.status in PROVEN else "warning")


def verdict(outcome: Outcome) -> list[Part]:
    proven = outcome.result.status in PROVEN
    sentences = list_sentences(outcome.result) + claims(outcome) + caveats(outcome.result)
    if proven or outcome.result.bound is not None:
        sentences.append(ARITHMETIC)
    return [_headline(outcome), *map(Paragraph, sentences)]


def scope(result: Result) -> str:
    """What narrows every claim, as words to append."""
    where = "" if result.assumed_box is None else " within the assumed box"
    return where + (RELAXED if result.relaxed_integrality else "")


def status_text(outcome: Outcome) -> str:
    result = outcome.result
    where, relaxed = scope(result), RELAXED if result.relaxed_integrality else ""
    if result.status == "optimal":
        return f"optimal{where}, proven global {'maximum' if outcome.maximize else 'minimum'}"
    if result.status == "infeasible":
        return f"infeasible{where}, proven"
    if result.status == "unbounded":
        return "unbounded" + relaxed
    return f"limit{relaxed}, " + STOPS.get(
        result.stop_reason or "", f"stopped ({result.stop_reason})"
    )


def claims(outcome: Outcome) -> list[str]:
    result = outcome.result
    point = "feasible point" + ("" if result.assumed_box is None else " in the assumed box")
    side = "above" if outcome.maximize else "below"
    if result.status == "infeasible":
        return [*conflict_sentences(outcome), f"Proven: there is no {point}."]
    if result.status == "unbounded":
        return [
            f"The objective is unbounded {side}. From an exactly feasible point there is a "
            "feasible ray, or its objective is beyond 1e20 in size and no finite bound was found."
        ]
    if result.bound is None:
        proof = "No finite bound on the objective is proven."
    else:
        proof = f"Proven: no {point} has an objective {side} {outcome.bound_text(result.bound)}."
    if result.x is None:
        return [proof, "No feasible point was found, which does not prove that there is none."]
    if result.status != "optimal" and not result.trace.is_optimum_proven:
        return [proof, *point_claims(outcome), "The point is not proven optimal."]
    gaps = f"{result.abs_gap:.3g} absolute or {outcome.options.rel_gap:g} relative"
    closed = f"Its gap to the bound is within the tolerance of {gaps}."
    return [proof, *point_claims(outcome), closed]


def point_claims(outcome: Outcome) -> list[str]:
    result, feas_tol = outcome.result, outcome.options.feas_tol
    miss = f"{feas_tol:g}" if (result.max_violation or 0.0) < feas_tol else "its rounding"
    found = (
        f"The point found has objective {number(result.objective)}, lies within the variable "
        f"bounds and violates no row by more than {miss}."
    )
    found += " Its integer variables are exactly whole." if outcome.has_integers else ""
    if result.feasibility != "exact" or result.enclosure is None:
        doubt = (
            "Not proven: that a point which meets every row exactly lies beside the one found. "
            "Redundant equalities or a single feasible point are the usual causes."
        )
        return [doubt, found]
    attained = rounded(result.enclosure[0 if outcome.maximize else 1], up=not outcome.maximize)
    proof = (
        "Proven: a point that meets every row exactly lies beside the one found, and has an "
        f"objective of at {'least' if outcome.maximize else 'most'} {attained}."
    )
    return [proof, found]


def conflict_sentences(outcome: Outcome) -> list[str]:
    result = outcome.result
    if not result.conflict:
        return []
    verb = "This cannot hold" if len(result.conflict) == 1 else "These cannot hold together"
    verb += " with the integers whole" if outcome.has_integers else ""
    sentences = [f"{verb}: {listed(result.conflict, MOST_NAMED)}."]
    if not result.trace.is_conflict_minimal and len(result.conflict) > 1:
        sentences[0] += " Some of them may not be needed for that."
    if causes := result.trace.domain_causes:
        sentences.append(f"A cause is the domain of {listed(causes)}, which has to be defined.")
    return sentences


def enclosure_text(result: Result) -> str:
    low, high = result.enclosure or (None, None)
    if low is None or high is None:
        return ABSENT
    return f"[{rounded(low, up=False)}, {rounded(high, up=True)}]"


def caveats(result: Result) -> list[str]:
    sentences = [f"Warning: {warning}" for warning in result.warnings]
    if result.relaxed_integrality:
        sentences.append(
            "Relaxed: the integer variables may take any real value. The bound holds for the "
            "model too, but the point need not be feasible for it."
        )
    if result.assumed_box is not None:
        sentences.append(
            f"Assumed: abs(x) <= {number(result.assumed_box)} where the model gives no bound. "
            "Nothing is claimed outside that box."
        )
    return sentences


def facts(outcome: Outcome) -> Facts:
    problem, result = outcome.problem, outcome.result
    pairs = [
        ("objective", number(result.objective)),
        ("bound", outcome.bound_text(result.bound)),
        ("gap", rounded(result.gap, up=True, digits=3)),
        ("relative gap", rounded(result.relative_gap, up=True, digits=3)),
        ("exact optimum in", enclosure_text(result)),
        ("feasibility", result.feasibility or ABSENT),
        ("largest violation", rounded(result.max_violation, up=True, digits=3)),
    ]
    if problem is not None:
        if result.max_violation and result.trace.worst_row is not None:
            label, size = pairs.pop()
            pairs.append((label, f"{size} in {problem.row_name(result.trace.worst_row)}"))
        pairs.append(("model", size_text(problem)))
    effort = [
        result.method,
        counted(result.nodes, "node"),
        counted(result.outer_iterations, "outer iteration"),
        f"{result.seconds:.3f} s",
    ]
    pairs += [("run", ", ".join(effort)), ("certificate", certificate_text(outcome))]
    return Facts([pair for pair in pairs if pair[1] != ABSENT])


def certificate_text(outcome: Outcome) -> str:
    file = outcome.options.certificate
    if file is None:
        return "none; the certificate option writes a proof that anyone can check"
    if any(why.startswith("the certificate") for why in outcome.result.trace.unwritten):
        return "none; it could not be written"
    if not outcome.result.trace.has_certificate:
        return "none; the run stopped before there was anything to prove"
    files = [outcome.path or "MODEL.nl", file]
    guard = ["--"] if any(name.startswith("-") for name in files) else []
    return "written; check it with: " + shlex.join(["galbb", "verify", *guard, *files])


def size_text(problem: Problem) -> str:
    sense = "maximize" if problem.maximize else "minimize"
    parts = [sense, counted(problem.n, "variable"), counted(problem.m, "row")]
    parts[1] += f" ({len(problem.integers):,} integer)" if problem.integers else ""
    parts[2] += f" ({len(problem.complements):,} complementary)" if problem.complements else ""
    parts += [counted(len(problem.sos_sets), "SOS set")] if problem.sos_sets else []
    return ", ".join(parts)


def conflict_table(result: Result) -> Table:
    rows = [(kind, name, number(lo), number(hi)) for kind, name, lo, hi in result.trace.conflict]
    return Table("Conflict", ("kind", "name", "lower", "upper"), rows, text_columns=2)


def point_table(outcome: Outcome) -> Table:
    problem, x = outcome.problem, outcome.result.x
    rows = []
    if problem is not None and x is not None:
        for j, values in enumerate(zip(x, problem.lower, problem.upper, strict=True)):
            rows.append((problem.variable_name(j), *map(number, values)))
    return Table("Point", ("variable", "value", "lower", "upper"), rows)


def active_rows_table(outcome: Outcome) -> Table:
    problem, result = outcome.problem, outcome.result
    rows = []
    if problem is not None and result.x is not None:
        for i, value in enumerate(result.trace.row_values):
            lower, upper = problem.row_lower[i], problem.row_upper[i]
            dual = None if result.duals is None else result.duals[i]
            slack = min(value - lower, upper - value)
            if slack <= outcome.options.feas_tol * result.trace.row_sizes[i]:
                nearer = "lower" if value - lower <= upper - value else "upper"
                side = "equality" if lower == upper else nearer
                rows.append((problem.row_name(i), side, number(value), number(dual, 6)))
    title = "Active rows, with the integers fixed" if outcome.has_integers else "Active rows"
    return Table(title, ("row", "at", "value", "multiplier"), rows, text_columns=2)


def outer_table(outcome: Outcome) -> Table:
    rows = [
        (
            str(step.k),
            number(step.rho, 3),
            number(step.f),
            number(step.infeasibility, 3),
            outcome.bound_text(step.bound),
            f"{step.nodes:,}",
        )
        for step in outcome.result.trace.outer
    ]
    columns = ("k", "rho", "f", "infeasibility", "bound", "nodes")
    return Table("Outer iterations", columns, rows, text_columns=0)


def tally_table(result: Result) -> Table:
    rows = [
        (t.technique, f"{t.calls:,}", f"{t.seconds:.4f}", f"{t.reductions:,}", f"{t.prunes:,}")
        for t in result.trace.tallies
    ]
    return Table("Techniques", ("technique", "calls", "seconds", "reductions", "prunes"), rows)
