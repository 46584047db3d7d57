"""The second pass of a batch: each certificate is checked in a process of its own."""

import time
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from galbb.cli.batch.task import REFUSED, VERIFIED, WRITTEN, Row, Task, with_own_outputs
from galbb.errors import GalbbError

CHECKER = ("galbb.checker.claim",)


@dataclass(frozen=True)
class Check(Task):
    row: Row


def checks_due(tasks: Iterable[Task], rows: dict[Path, Row]) -> list[Check]:
    """A check has no time limit: it ends by itself, and takes longer than the solve."""
    return [
        Check(task.name, task.path, replace(with_own_outputs(task).options, time_limit=None), row)
        for task in tasks
        if (row := rows.get(task.path)) and row.certificate not in (None, VERIFIED)
    ]


def check_to_row(check: Check) -> Row:
    from galbb.checker.claim import verify
    from galbb.checker.parsing import Refused

    row, started = check.row, time.monotonic()
    try:
        proven = verify(check.path, check.options.certificate or "")
        is_same = (proven.bound, proven.box) == (row.bound, row.assumed_box)
        if not is_same or (proven.status != row.status and row.status != "unbounded"):
            raise Refused("it proves another claim than this row's")
        outcome = VERIFIED if proven.status == row.status else WRITTEN
    except (Refused, GalbbError) as error:
        outcome = f"{REFUSED}: {error}"
    return replace(row, certificate=outcome, check_seconds=round(time.monotonic() - started, 6))


def merged(check: Check, answer: Row) -> Row:
    """The model's row with the outcome of its check, which may have crashed."""
    outcome = answer.certificate or f"{REFUSED}: the checker {answer.note}"
    return replace(check.row, certificate=outcome, check_seconds=answer.check_seconds)
