"""What a report says of a list of all solutions."""

from galbb.model.problem import Problem
from galbb.report.document import Table, counted, number
from galbb.result import Result

MOST_COLUMNS = 6  # of variables; the JSON has them all
REASONS = {
    "continuum": "Equally good points lie side by side, and seem "
    "to fill a curve or a region. No list can hold them. Add rows that single out those you want.",
    "solutions": "The list has reached its largest length. Narrow the bounds to get the others.",
    "stalled": "Some small boxes could be neither ruled out nor shown to hold a solution, as "
    "happens at a pole, at a multiple root or far out.",
}


def list_sentences(result: Result) -> list[str]:
    if not result.solutions:
        return []
    found = result.solutions
    if result.status == "optimal":
        boxes = "its box" if len(found) == 1 else "their boxes"
        where = "" if result.assumed_box is None else " in the assumed box"
        whole = f"Proven: no solution or global optimum{where} lies outside {boxes}."
    else:
        whole = f"There may be more. {REASONS.get(result.stop_reason or '', '')}".strip()
    exact, alone = sum(each.exists for each in found), sum(each.unique for each in found)
    return [
        f"Found {counted(len(found), 'solution')}. {whole}",
        f"An exactly feasible point is proven to lie in {exact:,} of the boxes, and {alone:,} "
        "are proven to hold no second one.",
    ]


def solutions_table(problem: Problem | None, result: Result) -> Table:
    shown = range(min(problem.n, MOST_COLUMNS) if problem else 0)
    names = [problem.variable_name(j) for j in shown] if problem else []
    rows = [
        (
            str(at),
            *[number(each.x[j]) for j in shown],
            f"{max([hi - lo for lo, hi in each.box], default=0):.1g}",
            *["yes" if is_proven else "not proven" for is_proven in (each.exists, each.unique)],
        )
        for at, each in enumerate(result.solutions or (), 1)
    ]
    is_cut = problem and problem.n > MOST_COLUMNS
    title = f"Solutions, in the first {MOST_COLUMNS} variables" if is_cut else "Solutions"
    return Table(title, ("no.", *names, "box width", "exists", "unique"), rows)
