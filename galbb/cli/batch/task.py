"""One model of a batch: what to solve, and the row that comes of it."""

import hashlib
import os
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from galbb.ampl.source import STANDARD_INPUT, resolve, stem
from galbb.errors import CheckpointError, GalbbError, ModelError, OutputError
from galbb.job import save_report, solve_file
from galbb.options import SPECS, Options

PROOFS = ("optimal", "infeasible", "unbounded")
FAILURES = ("error", "crash", "killed")
WRITTEN, VERIFIED, REFUSED = "written", "verified", "REFUSED"


@dataclass(frozen=True)
class Task:
    name: str  # the file's stem, after as many folders as make it unique in the batch
    path: Path  # absolute
    options: Options


@dataclass(kw_only=True)
class Row:
    """A line of the results. The fields are the CSV's columns."""

    name: str
    status: str  # as in a Result, or one of FAILURES
    stop_reason: str | None = None
    objective: float | None = None
    bound: float | None = None
    gap: float | None = None
    seconds: float | None = None
    nodes: int | None = None
    peak_mb: float | None = None
    sense: str | None = None
    max_violation: float | None = None
    assumed_box: float | None = None
    verdict: str | None = None  # against the reference: ok, better or WRONG
    note: str | None = None  # the cause of a failure or a verdict
    certificate: str | None = None  # written, verified, or REFUSED with the reason
    certificate_bytes: int | None = None
    check_seconds: float | None = None
    path: str = ""
    digest: str | None = None
    options: str | None = None
    feasibility: str | None = None
    enclosure_low: float | None = None
    enclosure_high: float | None = None
    abs_gap: float | None = None
    conflict: str | None = None
    warnings: str | None = None
    unwritten: str | None = None  # why a file of this model's is missing

    @property
    def is_refused(self) -> bool:
        return (self.certificate or "").startswith(REFUSED)


def solve_to_row(task: Task) -> Row:
    """Solve one model in this process. The function, its task and its row can be pickled."""
    try:
        outcome = solve_file(task.path, task.options)
        save_report(outcome)
    except GalbbError as error:
        return Row(name=task.name, status="error", note=str(error))
    result = outcome.result
    file = task.options.certificate if result.trace.has_certificate else None
    low, high = result.enclosure or (None, None)
    return Row(
        name=task.name,
        status=result.status,
        stop_reason=result.stop_reason,
        objective=result.objective,
        bound=result.bound,
        gap=result.gap,
        seconds=round(result.seconds, 6),
        nodes=result.nodes,
        sense="max" if outcome.maximize else "min",
        max_violation=result.max_violation,
        assumed_box=result.assumed_box,
        certificate=file and WRITTEN,
        certificate_bytes=os.path.getsize(file) if file else None,
        feasibility=result.feasibility,
        enclosure_low=low,
        enclosure_high=high,
        abs_gap=result.abs_gap,
        conflict="; ".join(result.conflict or ()) or None,
        warnings=" ".join(result.warnings) or None,
        unwritten="; ".join(result.trace.unwritten) or None,
    )


def digest(path: Path) -> str | None:
    """Enough of a file's SHA-256 to notice an edit."""
    try:
        with path.open("rb") as file:
            return "sha256:" + hashlib.file_digest(file, "sha256").hexdigest()[:12]
    except OSError:
        return None


def make_tasks(paths: Iterable[str | os.PathLike[str]], options: Options) -> list[Task]:
    """A task for each model file among the paths or below them."""
    files = list(dict.fromkeys(file for path in paths for file in _models_at(path)))
    return [
        Task(name, file, options) for name, file in zip(_unique_names(files), files, strict=True)
    ]


def with_own_outputs(task: Task) -> Task:
    """In a batch, an option that names an output file names a folder, with a file per model.

    So does `resume`. A model with no checkpoint there starts afresh.
    """
    options = task.options
    for option, spec in SPECS.items():
        if spec.is_output and (folder := getattr(options, option)) is not None:
            file = Path(folder, task.name + (Path(spec.metavar).suffix or f".{option}"))
            try:
                file.parent.mkdir(parents=True, exist_ok=True)
            except OSError as error:
                cause = error.strerror
                raise OutputError(f"cannot make the folder {str(file.parent)!r}: {cause}") from None
            own: dict = {option: str(file)}
            options = replace(options, **own)
    if options.resume is not None:
        if not os.path.isdir(options.resume):
            raise CheckpointError(f"{options.resume}: a batch resumes from a folder of checkpoints")
        file = Path(options.resume, task.name + ".checkpoint")
        options = replace(options, resume=str(file) if file.exists() else None)
    return replace(task, options=options)


def _models_at(path: str | os.PathLike[str]) -> Iterator[Path]:
    if not os.path.isdir(path):
        files = [resolve(path)]
        if path == STANDARD_INPUT or not files[0].is_file():
            raise ModelError(f"{path}: a batch takes files and folders, not streams")
    else:
        files = sorted(
            file
            for file in Path(path).rglob("*")
            if stem(file.name) != file.name
            and not any(part.startswith(".") for part in file.relative_to(path).parts)
            and (file.is_file() or not file.exists())  # a broken link earns a row that says so
        )
        if not files:
            raise ModelError(f"{path}: this folder holds no .nl file")
    # A linked model keeps the link's name.
    return (file.parent.resolve() / file.name for file in files)


def _unique_names(files: list[Path]) -> list[str]:
    # A file keeps its ending only beside its twin, as a.nl is beside a.nl.gz.
    twins = Counter(stem(str(file)) for file in files)
    parts = [(f if twins[stem(str(f))] > 1 else Path(stem(str(f)))).parts[1:] for f in files]
    uses = Counter(p[k:] for p in parts for k in range(len(p)))
    return [
        "/".join(next((p[k:] for k in reversed(range(len(p))) if uses[p[k:]] == 1), p))
        for p in parts
    ]
