"""The .sol file, always in its text form: the only one that every caller reads."""

import math
from collections.abc import Sequence

from galbb.ampl.header import Header

# Pyomo and JuMP need an Options block with at least three values.
DEFAULT_OPTIONS = (1, 1, 0)
REAL_OBJECTIVE_SUFFIX = 6
BOUND_SUFFIX = "bestbound"
# ASL reads a message in pieces of this many bytes, and a newline alone in its piece ends it.
ASL_PIECE = 511


def format_sol(
    header: Header,
    message: str,
    code: int,
    x: Sequence[float] | None = None,
    duals: Sequence[float] | None = None,
    objno: int = 1,
    bound: float | None = None,
) -> str:
    """The answer to the model with this header. `code` is AMPL's solve_result_num.

    `objno` counts from 1, as the option does. What is not finite is left out, since ASL rejects it.
    """
    primal_lines, dual_lines = _vector(x, header.variables), _vector(duals, header.rows)
    options, vbtol = header.options, [] if header.vbtol is None else [header.vbtol]
    if len(options) < len(DEFAULT_OPTIONS):
        options, vbtol = DEFAULT_OPTIONS, []
    lines = [
        *_message(message),
        "",
        "Options",
        len(options) + 2 * len(vbtol),
        *options,
        header.rows,
        len(dual_lines),
        header.variables,
        len(primal_lines),
        *vbtol,
        *dual_lines,
        *primal_lines,
        f"objno {objno - 1} {code}",
    ]
    if bound is not None and math.isfinite(bound) and 1 <= objno <= header.objectives:
        lines += [
            f"suffix {REAL_OBJECTIVE_SUFFIX} 1 {len(BOUND_SUFFIX) + 1} 0 0",
            BOUND_SUFFIX,
            f"{objno - 1} {float(bound)!r}",
        ]
    return "".join(f"{line}\n" for line in lines)


def _vector(values: Sequence[float] | None, size: int) -> list[float]:
    if values is None or not all(map(math.isfinite, values)):
        return []
    if len(values) != size:
        raise ValueError(f"{len(values)} values for a .sol file that takes {size}")
    return [float(v) for v in values]


def _message(message: str) -> list[str]:
    """The lines of a message, none of which a reader can take for its end."""
    lines = [line.rstrip() or " " for line in message.strip().splitlines()] or [" "]
    lines = [f"> {line}" if line.lstrip().startswith("Options") else line for line in lines]
    return [
        line if len(line.encode(errors="replace")) % ASL_PIECE else line + " " for line in lines
    ]
