"""A line for each finished model and, on a terminal, a progress bar below the lines."""

import sys
from typing import TYPE_CHECKING, Self

from galbb.ampl.source import printable
from galbb.cli.batch.reference import WRONG
from galbb.cli.batch.task import Row
from galbb.report.document import number
from galbb.report.terminal import emit

if TYPE_CHECKING:
    from rich.progress import Progress

WIDEST_NAME = 32


class Display:
    def __init__(self, names: list[str], done: int) -> None:
        self.total = len(names)
        self.done = done
        self.width = min(WIDEST_NAME, max(map(len, names), default=0))
        self.bar: Progress | None = None

    def __enter__(self) -> Self:
        if sys.stderr is not None and sys.stderr.isatty():
            from rich import console, progress

            self.bar = progress.Progress(
                progress.BarColumn(),
                progress.MofNCompleteColumn(),
                progress.TimeElapsedColumn(),
                console=console.Console(stderr=True),
                auto_refresh=False,  # a process that forks must have no threads
                transient=True,
                redirect_stdout=False,
                redirect_stderr=False,
            )
            self.bar.add_task("", total=self.total, completed=self.done)
            self.bar.start()
        return self

    def __exit__(self, *exception: object) -> None:
        if self.bar:
            self.bar.stop()

    def refresh(self) -> None:
        if self.bar:
            self.bar.update(self.bar.task_ids[0], completed=self.done, refresh=True)

    def add(self, name: str, row: Row) -> None:
        wrong = row.verdict == WRONG
        text = (
            f"{row.status:10} {number(row.objective, 8):>15} {row.seconds or 0:8.2f} s  "
            f"{'WRONG CLAIM: ' if wrong else ''}{row.note or row.stop_reason or ''}"
        )
        self._print(name, text, wrong)

    def add_check(self, name: str, row: Row) -> None:
        text = f"{row.check_seconds or 0:8.2f} s  certificate {row.certificate}"
        self._print(name, text, row.is_refused)

    def _print(self, name: str, text: str, wrong: bool) -> None:
        self.done += 1
        count = f"{self.done:{len(str(self.total))}}/{self.total}"
        line = printable(f"{count}  {name:{self.width}}  {text}").rstrip()
        if self.bar:
            self.bar.console.out(line, style="bold red" if wrong else None, highlight=False)
        elif sys.stderr is not None:
            emit(line, sys.stderr)
