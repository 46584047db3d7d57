"""Fresh interpreters that run this very galbb."""

import os
import signal
import sys

WATCH_SECONDS = 0.2


def python(module: str, *arguments: str) -> tuple[list[str], dict[str, str]]:
    """The command and the environment that run a module."""
    path = os.pathsep.join(os.path.abspath(folder) for folder in sys.path)
    environment = {**os.environ, "PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1"}
    return [sys.executable, "-P", "-m", module, *arguments], environment


def die_with(parent: int) -> None:
    """Ends this process soon after the one that started it, however that ends."""

    def look(*_: object) -> None:
        if os.getppid() != parent:
            os._exit(1)

    signal.signal(signal.SIGALRM, look)
    signal.setitimer(signal.ITIMER_REAL, WATCH_SECONDS, WATCH_SECONDS)
