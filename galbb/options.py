"""Every option, declared once. Flags, AMPL keys, Python keywords and the docs derive from here."""

import math
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Spec:
    """How an option is spelt out and checked."""

    kind: type
    help: str
    metavar: str = ""
    least: float = -math.inf
    most: float = math.inf
    choices: tuple[str, ...] = ()


def option(default: Any, kind: type, help: str, metavar: str = "", **allowed: Any) -> Any:
    return field(default=default, metadata={"spec": Spec(kind, help, metavar, **allowed)})


METHODS = ("auglag",)


@dataclass(frozen=True, kw_only=True)
class Options:
    """The settings of one run. None means no limit, or the method's own choice."""

    method: str = option("auglag", str, "Solution method.", choices=METHODS)
    abs_gap: float = option(1e-6, float, "Absolute optimality gap.", "A", least=0.0)
    rel_gap: float = option(1e-4, float, "Relative optimality gap.", "R", least=0.0, most=1.0)
    feas_tol: float = option(1e-6, float, "Largest violation of a row.", "F", least=1e-12, most=1.0)
    box: float | None = option(
        None, float, "Assume abs(x) <= R where the model gives no bound.", "R", least=0.0
    )
    time_limit: float | None = option(None, float, "Stop after S seconds.", "S", least=0.0)
    node_limit: int | None = option(None, int, "Stop after N boxes.", "N", least=0)
    memory_limit: float | None = option(None, float, "Stay within M megabytes.", "M", least=1.0)
    objno: int = option(1, int, "Objective to solve, counted from 1; 0 for none.", "I", least=0)
    report: str | None = option(None, str, "Write a self-contained HTML report.", "OUT.html")
