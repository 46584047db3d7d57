"""Fresh interpreters that run this very galbb."""

import os
import sys


def python(module: str, *arguments: str) -> tuple[list[str], dict[str, str]]:
    """The command and the environment that run a module."""
    path = os.pathsep.join(os.path.abspath(folder) for folder in sys.path)
    environment = {**os.environ, "PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1"}
    return [sys.executable, "-P", "-m", module, *arguments], environment
