"""Reports as lines of text: in colour on a terminal, plain in a pipe."""

import os
import sys
import textwrap
from collections.abc import Iterable, Iterator
from typing import TextIO

from galbb.ampl.source import printable
from galbb.errors import OutputError
from galbb.report.document import Facts, Headline, Paragraph, Part, Table

WIDTH = 88
MOST_ROWS = 60
STYLES = {"good": "bold green", "warning": "bold yellow", "neutral": "bold"}

Line = tuple[str, str]  # the text and its rich style


def emit(text: str, stream: TextIO | None = None) -> None:
    """Print and flush. A reader that has gone away is no error: the run goes on without it."""
    stream = stream or sys.stdout
    try:
        print(text, file=stream, flush=True)
    except OSError as error:
        # Python would try the buffered text again at exit, and complain.
        null = os.open(os.devnull, os.O_WRONLY)
        os.dup2(null, stream.fileno())
        os.close(null)
        if not isinstance(error, BrokenPipeError) and stream is not sys.stderr:
            raise OutputError(f"cannot write to standard output: {error.strerror}") from None


def complain(message: str) -> None:
    if sys.stderr is not None:
        emit(f"galbb: {printable(message)}", sys.stderr)


def warn(message: str) -> None:
    complain(f"warning: {message}")


def show(parts: Iterable[Part], most_rows: int | None = MOST_ROWS) -> None:
    if sys.stdout is not None and sys.stdout.isatty():
        from rich.console import Console
        from rich.text import Text

        console = Console()
        text = Text("\n").join(
            Text(*line) for line in lines(parts, most_rows, min(WIDTH, console.width))
        )
        console.print(text, soft_wrap=True)
    else:
        emit("\n".join(text for text, _ in lines(parts, most_rows)))


def lines(parts: Iterable[Part], most_rows: int | None, width: int = WIDTH) -> Iterator[Line]:
    for position, part in enumerate(parts):
        if position and not isinstance(part, Paragraph):
            yield "", ""
        if isinstance(part, Headline):
            yield printable(part.text), STYLES[part.tone]
        elif isinstance(part, Paragraph):
            wrapper = textwrap.TextWrapper(
                width, "  ", "  ", break_long_words=False, break_on_hyphens=False
            )
            yield from ((line, "") for line in wrapper.wrap(printable(part.text)))
        elif isinstance(part, Facts):
            column = max(len(label) for label, _ in part.pairs)
            for label, value in part.pairs:
                yield f"  {label:{column}}  {printable(value)}", ""
        else:
            yield from _table_lines(part.first(most_rows))


def _table_lines(table: Table) -> Iterator[Line]:
    grid = [[printable(cell) for cell in row] for row in (table.columns, *table.rows)]
    widths = [max(map(len, column)) for column in zip(*grid, strict=True)]
    yield table.title, "bold"
    for position, row in enumerate(grid):
        cells = (
            cell.ljust(width) if k < table.text_columns else cell.rjust(width)
            for k, (cell, width) in enumerate(zip(row, widths, strict=True))
        )
        yield "  " + "  ".join(cells).rstrip(), "" if position else "dim"
    if table.omitted:
        yield f"  ... and {table.omitted:,} more", "dim"
