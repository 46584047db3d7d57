"""SCIP as a batch solver, at galbb's tolerances."""

import re
import tempfile
import time
from pathlib import Path

from galbb.cli.batch.task import Row, Task
from galbb.options import ABS_GAP

STATUSES = {
    "optimal": "optimal",
    "gaplimit": "optimal",
    "infeasible": "infeasible",
    "unbounded": "unbounded",
}


def with_one_bounds_segment(text: str) -> str:
    """SCIP refuses a second `b` segment. In ASL the last one wins, so the others go."""
    lines = text.splitlines(keepends=True)
    variables = int(lines[1].split()[0])
    starts = [k for k, line in enumerate(lines) if k and re.match(r"b\s", line)]
    for start in reversed(starts[:-1]):
        del lines[start : start + 1 + variables]
    return "".join(lines)


def solve_to_row(task: Task) -> Row:
    """The seconds cover reading and solving, as galbb's do."""
    from pyscipopt import Model

    scip = Model()
    scip.hideOutput()
    scip.setParam("limits/gap", task.options.rel_gap)
    abs_gap = task.options.abs_gap
    scip.setParam("limits/absgap", ABS_GAP if abs_gap is None else abs_gap)
    scip.setParam("numerics/feastol", task.options.feas_tol)
    if task.options.time_limit is not None:
        scip.setParam("limits/time", task.options.time_limit)

    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "model.nl")
        copy.write_text(with_one_bounds_segment(task.path.read_text("latin-1")), "latin-1")
        started = time.monotonic()
        scip.readProblem(str(copy))
        seconds = time.monotonic() - started
    started = time.monotonic()
    scip.optimize()
    seconds += time.monotonic() - started

    status = STATUSES.get(scip.getStatus(), "limit")
    bound = scip.getDualbound()
    if status == "limit" and scip.isInfinity(abs(bound)) or status in ("infeasible", "unbounded"):
        bound = None
    objective = scip.getSolObjVal(scip.getBestSol()) if scip.getNSols() else None
    return Row(
        name=task.name,
        status=status,
        stop_reason=scip.getStatus().removesuffix("limit") if status == "limit" else None,
        objective=objective,
        bound=bound,
        gap=None if objective is None or bound is None else abs(objective - bound),
        seconds=round(seconds, 6),
        nodes=scip.getNTotalNodes(),
        sense=scip.getObjectiveSense()[:3],
    )
