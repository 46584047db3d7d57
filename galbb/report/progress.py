"""A run in progress: one live line on a terminal, a plain line now and then in a pipe."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, TextIO

from galbb.report.document import ABSENT, number, rounded
from galbb.report.terminal import emit
from galbb.result import Progress

if TYPE_CHECKING:
    from rich.live import Live

LIVE_SECONDS = 0.25
PLAIN_SECONDS = 2.0


def progress_line(progress: Progress) -> str:
    objective, bound = progress.objective, progress.bound
    gap, shown = None, ABSENT if bound is None else str(bound)
    if objective is not None and bound is not None and (gap := abs(objective - bound)):
        shown = rounded(bound, up=bound > objective, digits=8)  # away from the best point
    return (
        f"{progress.seconds:6.1f} s  nodes {progress.nodes:,}  open {progress.open_boxes:,}  "
        f"gap {rounded(gap, up=True, digits=3)}  best {number(objective, 8)}  "
        f"bound {shown}" + (f"  ({progress.step})" if progress.step else "")
    )


class Display:
    """Shows nothing for a short run, which so never pays for importing rich."""

    def __init__(self, stream: TextIO, cleanup: ExitStack) -> None:
        self.stream = stream
        self.cleanup = cleanup
        self.on_terminal = stream.isatty()
        self.interval = self.due = LIVE_SECONDS if self.on_terminal else PLAIN_SECONDS
        self.live: Live | None = None

    def __call__(self, progress: Progress) -> None:
        if self.is_due(progress.seconds):
            self.show(progress_line(progress))

    def is_due(self, seconds: float) -> bool:
        if seconds < self.due:
            return False
        # A long run's log grows slowly.
        self.due = seconds + self.interval + (0 if self.on_terminal else seconds / 10)
        return True

    def show(self, line: str) -> None:
        if self.on_terminal:
            self._redraw(line)
        else:
            emit(line, self.stream)

    def _redraw(self, line: str) -> None:
        from rich.console import Console
        from rich.live import Live
        from rich.text import Text

        if self.live is None:
            live = Live(
                console=Console(file=self.stream),
                auto_refresh=False,
                transient=True,
                redirect_stdout=False,
                redirect_stderr=False,
            )
            self.live = self.cleanup.enter_context(live)
        self.live.update(Text(line, no_wrap=True, overflow="ellipsis"), refresh=True)


@contextmanager
def progress_display(stream: TextIO | None) -> Iterator[Display | None]:
    """The callback for a run that reports to `stream`; None without one."""
    with ExitStack() as cleanup:
        yield None if stream is None else Display(stream, cleanup)
