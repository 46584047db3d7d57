"""A result in AMPL's terms: its solve message and its solve_result_num."""

from galbb import __version__
from galbb.ampl.source import printable
from galbb.errors import GalbbError, UnsupportedError
from galbb.report.advice import advice
from galbb.report.document import ABSENT, counted, number
from galbb.report.solutions import list_sentences
from galbb.report.summary import Outcome, caveats, conflict_sentences, enclosure_text, status_text
from galbb.result import Result

SOLVED, INFEASIBLE = 0, 200
IN_ASSUMED_BOX = 1  # added to either
UNBOUNDED, UNBOUNDED_WITHOUT_POINT = 300, 350
LIMIT, LIMIT_WITHOUT_POINT = 400, 470
STOP_OFFSETS = {"interrupt": 1, "time": 2, "nodes": 4}  # as in AMPL's MP library
UNSUPPORTED, DAMAGED = 500, 501
SIGNATURE = f"galbb {__version__}: "
OWN_NAMES = (
    "To see your own names here, use symbolic_solver_labels=True in Pyomo, "
    "or option auxfiles rc in AMPL."
)


def code(result: Result) -> int:
    if result.status == "limit":
        base = LIMIT_WITHOUT_POINT if result.x is None else LIMIT
        return base + STOP_OFFSETS.get(result.stop_reason or "", 0)
    if result.status == "unbounded":
        return UNBOUNDED_WITHOUT_POINT if result.x is None else UNBOUNDED
    base = SOLVED if result.status == "optimal" else INFEASIBLE
    return base if result.assumed_box is None else base + IN_ASSUMED_BOX


def message(outcome: Outcome) -> str:
    result = outcome.result
    clauses = [status_text(outcome)]
    if result.status == "limit":
        # JuMP looks for the words "time limit, feasible solution".
        clauses[0] += ", no feasible point found" if result.x is None else ", feasible solution"
    if result.objective is not None:
        clauses.append(f"objective {number(result.objective)}")
    if result.bound is not None:
        clauses.append(f"proven bound {outcome.bound_text(result.bound)}")
    notes = [*list_sentences(result), *conflict_sentences(outcome), *caveats(result)]
    notes += advice(result, outcome.options)
    if any("_svar[" in note or "_scon[" in note for note in notes):
        notes.append(OWN_NAMES)
    if result.feasibility:
        enclosed = enclosure_text(result)
        grade = f"feasibility {result.feasibility}"
        notes.insert(0, grade if enclosed == ABSENT else f"{grade}; exact optimum in {enclosed}")
    effort = f"{counted(result.nodes, 'node')}, {result.seconds:.3f} s"
    return "\n".join(map(printable, [SIGNATURE + "; ".join(clauses), effort, *notes]))


def refusal(error: GalbbError) -> tuple[str, int]:
    unsupported = isinstance(error, UnsupportedError)
    return SIGNATURE + printable(str(error)), UNSUPPORTED if unsupported else DAMAGED
