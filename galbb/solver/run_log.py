"""The story of a run, for its reports: progress, tallies, and the picture of the boxes."""

from collections.abc import Callable, Iterable

from galbb.model.scaling import Scaling
from galbb.result import ClosedBox, Progress, Tally, Trace

MAX_PICTURED_BOXES = 3000
# Each moment that is kept is later than the one before by this factor.
SPACING = 1.01


def summed(tallies: Iterable[Tally]) -> list[Tally]:
    sums: dict[str, Tally] = {}
    for tally in tallies:
        name = tally.technique
        sums[name] = sums[name].plus(tally) if name in sums else tally
    return list(sums.values())


class RunLog:
    def __init__(self, scaling: Scaling, on_progress: Callable[[Progress], None] | None) -> None:
        self.trace, self.scaling, self.on_progress = Trace(), scaling, on_progress

    def record(self, progress: Progress) -> None:
        history = self.trace.history
        if len(history) > 1 and progress.seconds < SPACING * history[-2].seconds:
            history.pop()
        history.append(progress)
        if self.on_progress:
            self.on_progress(progress)

    def carry(self, tallies: Iterable[Tally]) -> None:
        """Counts in what was done outside the tree: in the set-up, by a worker, or earlier."""
        self.trace.tallies = summed([*self.trace.tallies, *tallies])

    def picture(self, technique: str, box: list[tuple[float, float]], domain: object) -> None:
        """An observer of the gate."""
        if domain is None and len(self.trace.boxes) < MAX_PICTURED_BOXES:
            lower, upper = map(tuple, map(self.scaling.to_model, zip(*box, strict=True)))
            self.trace.boxes.append(ClosedBox(lower, upper, technique))
