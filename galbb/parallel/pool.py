"""What the coordinator asks of its workers, be they local processes or a cluster's."""

from collections.abc import Hashable
from typing import TYPE_CHECKING, NamedTuple, Protocol

if TYPE_CHECKING:
    from galbb.parallel.task import Outcome, Task

# Work that has been lost so often, and is lost once more, is given up.
MAX_DEATHS = 3


class Lost(NamedTuple):
    """Stands for the outcome of a task whose worker died."""

    cause: str = "its worker died"


Reply = tuple[Hashable, "Outcome | Lost | None"]


class Pool(Protocol):
    task_seconds: float  # long enough that handing out a task costs next to nothing

    def workers(self) -> list[Hashable]:
        """Those that are up. The first call starts them."""

    def submit(self, worker: Hashable, task: "Task") -> None:
        """Gives an idle worker a task, which gets exactly one reply."""

    def collect(self, seconds: float) -> list[Reply]:
        """Waits at most so long for a reply."""

    def close(self) -> None:
        """Abandons the tasks that are out."""
