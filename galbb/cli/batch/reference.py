"""Known answers, and the judgement of a row against them."""

import math
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePosixPath

from galbb.ampl.source import stem
from galbb.cli.batch.sheet import Sheet, SheetError, from_text, read_text
from galbb.cli.batch.task import FAILURES, PROOFS, Row, Task
from galbb.options import ABS_GAP, Options

STATUSES = (*PROOFS, "open")
OK, BETTER, WRONG = "ok", "better", "WRONG"


@dataclass(frozen=True)
class Reference:
    status: str
    objective: float | None  # that of a known feasible point
    tolerance: float
    name: tuple[str, ...] = field(default=(), compare=False)  # the end of the model's path
    file: Path = field(default=Path(), compare=False)
    line: int = field(default=0, compare=False)


def read_references(path: Path) -> list[Reference]:
    sheet = Sheet(path, read_text(path))
    if not {"status", "objective"} & set(sheet.columns):
        raise SheetError(f"{path}: a reference needs a column 'status' or 'objective'")
    numbers = sheet.numbers("objective", "tolerance")
    references = []
    for line, record in sheet.records.items():
        name = from_text(record.get("name", "").strip())
        status = record.get("status", "").strip().lower()
        objective, tolerance = numbers[line, "objective"], numbers[line, "tolerance"]
        if not status and objective is None:
            continue  # a remark, or a model about which nothing is known
        if not name:
            raise sheet.error(line, "the name is missing")
        if "\ufffd" in name:
            raise sheet.error(line, f"the name {name!r} is not UTF-8; save the file as CSV UTF-8")
        if status and status not in STATUSES:
            raise sheet.error(line, f"the status {status!r} is none of {', '.join(STATUSES)}")
        if objective is not None and math.isinf(objective):
            objective = None
        if status == "infeasible" and objective is not None:
            raise sheet.error(line, "an infeasible model cannot have an objective")
        if tolerance is None:
            tolerance = 2e-5 + 2e-4 * abs(objective or 0.0)
        if tolerance < 0:
            raise sheet.error(line, "the tolerance is negative")
        references.append(
            Reference(status or "open", objective, tolerance, _parts(name), path, line)
        )
    return references


def match(tasks: Sequence[Task], references: Iterable[Reference]) -> dict[Path, Reference]:
    """The reference of each model that has one, by path.

    A name that fits several models goes to the one nearest to its file. A model that several names
    fit takes the longest, and then the nearest. A tie is an error: a guess could raise a false
    alarm, or hide a true one.
    """
    models = defaultdict(list)
    for task in tasks:
        parts = _parts(str(task.path))
        for k in range(len(parts)):
            models[parts[k:]].append(task.path)

    offers = defaultdict(list)
    for reference in references:
        if fitting := models.get(reference.name):
            nearest = max(_nearness(path, reference) for path in fitting)
            first, *others = [p for p in fitting if _nearness(p, reference) == nearest]
            if others := [path for path in others if path.parent != first.parent]:
                raise SheetError(
                    f"{reference.file}, line {reference.line}: the name fits both {first} and "
                    f"{others[0]}; add its folder, as in {first.parent.name}/{stem(first.name)}"
                )
            for path in fitting:
                if path.parent == first.parent:
                    offers[path].append(((len(reference.name), nearest), reference))

    matched = {}
    for path, ranked in offers.items():
        best = max(rank for rank, _ in ranked)
        matched[path], *rivals = [reference for rank, reference in ranked if rank == best]
        for rival in rivals:
            if rival != (chosen := matched[path]):
                raise SheetError(
                    f"{rival.file}, line {rival.line}: {stem(path.name)} has other values in "
                    f"{chosen.file}, line {chosen.line}"
                )
    return matched


def unmatched(tasks: Sequence[Task], references: Iterable[Reference]) -> list[Reference]:
    """Those whose names fit no model."""
    paths = [_parts(str(task.path)) for task in tasks]
    endings = {parts[k:] for parts in paths for k in range(len(parts))}
    return [reference for reference in references if reference.name not in endings]


def judged(row: Row, reference: Reference | None, options: Options) -> Row:
    """The row with its verdict."""
    if row.status in FAILURES:
        return row
    if reference is None or options.relax_integrality:  # a reference is about the model itself
        return replace(row, verdict=None, note=None)
    if cause := _wrong_claim(row, reference, options):
        return replace(row, verdict=WRONG, note=cause)
    if reference.status == "optimal" and _excess(row, row.objective, reference) < -1:
        note = f"the point's {row.objective:.10g} beats the optimum {reference.objective:.10g}"
        return replace(row, verdict=BETTER, note=note)
    return replace(row, verdict=OK, note=None)


def _wrong_claim(row: Row, reference: Reference, options: Options) -> str | None:
    if reference.status == "infeasible":
        has_point = row.objective is not None or row.status in ("optimal", "unbounded")
        return "claims a feasible point, but the model is infeasible" if has_point else None
    if row.status == "unbounded":
        return (
            "claims unbounded, but there is an optimum" if reference.status == "optimal" else None
        )
    if row.assumed_box is not None:
        return None  # the other claims hold in the assumed box, which may miss the known point
    if row.status == "infeasible":
        feasible = reference.status != "open" or reference.objective is not None
        return "claims infeasible, but a feasible point is known" if feasible else None
    if reference.status == "unbounded":
        return None if row.bound is None else "claims a bound, but the model is unbounded"
    if _excess(row, row.bound, reference) > 1:
        return f"the bound {row.bound:.10g} cuts off the known value {reference.objective:.10g}"
    if row.status == "optimal" and row.objective is not None:
        # A reference's tolerance allows for the default gap, but not for a wider one.
        slack = max(0.0, _gap(options, row.objective) - _gap(Options(), row.objective))
        if _excess(row, row.objective, reference, slack) > 1:
            return f"claims {row.objective:.10g} optimal, but {reference.objective:.10g} is known"
    return None


def _excess(row: Row, value: float | None, reference: Reference, slack: float = 0.0) -> float:
    """By how many tolerances a value is worse than the reference's; 0 if either is absent."""
    if value is None or reference.objective is None:
        return 0.0
    worse = reference.objective - value if row.sense == "max" else value - reference.objective
    return worse / max(reference.tolerance + slack, math.ulp(reference.objective))


def _gap(options: Options, objective: float) -> float:
    abs_gap = ABS_GAP if options.abs_gap is None else options.abs_gap
    return max(abs_gap, options.rel_gap * abs(objective))


def _parts(name: str) -> tuple[str, ...]:
    return PurePosixPath(stem(unicodedata.normalize("NFC", name).replace("\\", "/"))).parts


def _nearness(model: Path, reference: Reference) -> tuple[bool, bool]:
    folder = reference.file.parent.resolve()
    return model.parent == folder, model.is_relative_to(folder)
