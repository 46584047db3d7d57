"""HiGHS keeps one pool of threads, and fails every solve that asks for another number of them."""

from typing import Any


def run_alone(highs: Any) -> Any:
    """Solves with one thread, whatever the caller's own solves have used or will use."""
    highs.resetGlobalScheduler(True)
    try:
        return highs.run()
    finally:
        highs.resetGlobalScheduler(True)
