"""The CSV file of a batch: a row is on disk once it is known, so a stopped run can resume."""

from collections.abc import Iterable
from dataclasses import astuple, fields, replace
from pathlib import Path
from typing import Any, get_args

from galbb.cli.batch.sheet import (
    Sheet,
    SheetError,
    csv_line,
    from_text,
    read_text,
    without_controls,
)
from galbb.cli.batch.task import Row, Task, digest
from galbb.errors import OutputError
from galbb.options import SPECS, Options
from galbb.runtime.output import atomic_write, check_writable

# Column -> str, int or float.
COLUMNS: dict[str, Any] = {f.name: (get_args(f.type) or [f.type])[0] for f in fields(Row)}
HEADER = csv_line(COLUMNS)


def spelt(options: Options) -> str:
    """The options that differ from their defaults, but not where a run works or starts from."""
    values = {name: getattr(options, name) for name in SPECS if name not in ("scheduler", "resume")}
    return " ".join(f"{k}={v}" for k, v in values.items() if v != SPECS[k].default)


def read_rows(path: Path) -> list[Row]:
    """The rows of a results file, without a last one that was cut short."""
    text = read_text(path)
    if not text.strip():
        return []
    try:
        sheet = Sheet(path, text[: text.rfind("\n") + 1])
    except SheetError:
        sheet = None
    if sheet is None or not {"status", "path", "digest", "options"} <= set(sheet.columns):
        raise OutputError(f"{path} does not hold the results of a batch; it is left as it is")
    numbers = sheet.numbers(*(name for name, kind in COLUMNS.items() if kind is not str))
    rows = []
    for line, record in sheet.records.items():
        values: dict[str, Any] = {}
        for name, kind in COLUMNS.items():
            value = from_text(record.get(name, "")) or None if kind is str else numbers[line, name]
            values[name] = None if value is None else kind(value)
        if len(record) == len(sheet.columns) and values["path"] and values["status"]:
            rows.append(Row(**values))
    return rows


class Results:
    """The rows of a run by model, with those that the file held before."""

    def __init__(self, path: Path | None, options: Options, restart: bool = False) -> None:
        self.path = path
        self.options = spelt(options) or None
        self.rows: dict[str, Row] = {}
        self.failure: str | None = None  # why the file lacks rows
        if path is None:
            return
        check_writable(path)
        earlier = read_rows(path) if path.is_file() else []
        for row in [] if restart else earlier:
            if row.options != self.options:
                raise OutputError(
                    f"{path} holds a run with other options ({row.options or 'the defaults'}); "
                    "choose another file, or pass --restart to replace it"
                )
            self.rows[row.path] = row

    def earlier(self, task: Task) -> Row | None:
        """The row that an earlier run finished for this very model. A stale row is dropped."""
        row = self.rows.pop(_key(task), None)
        if row is None or row.digest != digest(task.path):
            return None
        if row.stop_reason == "interrupt" or row.unwritten:
            return None
        return replace(row, name=task.name)

    def begin(self, kept: Iterable[Row]) -> None:
        self.rows |= {row.path: row for row in kept}
        self.rewrite()
        if self.failure:
            raise OutputError(self.failure)

    def rewrite(self) -> None:
        if self.path is None:
            return
        try:
            with atomic_write(self.path) as file:
                file.write(HEADER)
                file.writelines(csv_line(astuple(row)) for row in self.rows.values())
        except OutputError as error:
            self.failure = str(error)
        else:
            self.failure = None

    def add(self, task: Task, row: Row) -> Row:
        """If the file fails, the batch goes on, and each later row tries to write it whole."""
        row = replace(row, path=_key(task), digest=digest(task.path), options=self.options)
        self.rows[row.path] = row
        if self.failure or not self._append(row):
            self.rewrite()
        return row

    def _append(self, row: Row) -> bool:
        if self.path is None or not self.path.exists():
            return False
        try:
            with self.path.open("ab") as file:
                file.write(csv_line(astuple(row)).encode(errors="backslashreplace"))
        except OSError:
            return False
        return True


def _key(task: Task) -> str:
    """The path as it reads back from the file."""
    return without_controls(str(task.path).encode(errors="backslashreplace").decode())
