"""What the words of a report mean."""

import re

from galbb.report.document import Facts, Part, Table

TERMS = {
    "objective": "The function to minimize or maximize, and its value at the best point found.",
    "bound": "A value that no feasible point can beat. It is the proven half of the answer.",
    "gap": "The distance between the objective and the bound.",
    "relative gap": "The gap as a share of the objective.",
    "exact optimum in": "The enclosure: a range that is proven to hold the exact optimal value.",
    "feasible": "Within all bounds and rows, with whole integers and every function defined.",
    "feasibility": "The grade of the point. Exact: it is proven that a point which meets every "
    "row with no error lies beside it. Tolerance: that is not proven.",
    "row": "A constraint.",
    "largest violation": "How far the point is from meeting the row that it misses most.",
    "conflict": "A few rows and bounds that contradict each other. One of them has to give.",
    "active row": "A row that holds with equality at the point.",
    "multiplier": "An estimate of how fast the optimal value changes as the row's limit moves.",
    "box": "A range for each variable. The search splits boxes, and closes each that cannot "
    "hold a better point.",
    "node": "A box that the search has worked on.",
    "outer iteration": "Round k of the method, which adds the rows to the objective with the "
    "penalty rho. f and infeasibility are the objective and the violation of its best point.",
    "technique": "A way to work on a box. A reduction narrows the box, and a prune closes it.",
    "certificate": "A file with the steps of the proof, which galbb verify checks.",
}


def terms(parts: list[Part]) -> list[tuple[str, str]]:
    """Those that the report uses, and `box`, by which others are explained."""
    words = ["box"]
    for part in parts:
        if isinstance(part, Table):
            words += [part.title, *part.columns]
        elif isinstance(part, Facts):
            words += [word for pair in part.pairs for word in pair]
        else:
            words.append(part.text)
    prose = " ".join(words).lower()
    return [(term, TERMS[term]) for term in TERMS if re.search(rf"\b{term}s?\b", prose)]
