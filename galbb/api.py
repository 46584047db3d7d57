"""`galbb.solve`."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from galbb.errors import ModelError, OptionError
from galbb.job import require_files, solve_path
from galbb.options import make_options
from galbb.result import Result
from galbb.runtime.floating import default_environment


@default_environment()
def solve(model: str | os.PathLike[str] | Any, *, verbose: bool = False, **options: Any) -> Result:
    """Solve an .nl file or a Pyomo model to proven global optimality.

    The keywords are the options that `galbb -=` lists. A Pyomo model receives the best point in
    its variables. Nothing is printed unless `verbose` is set. Bad input raises a `GalbbError`.
    If a file cannot be written after the solve, the `OutputError` has the answer as its `result`.
    """
    settings = make_options(options)
    if not isinstance(verbose, bool):
        raise OptionError(f"verbose must be true or false, not {verbose!r}")
    if isinstance(model, str | os.PathLike):
        result = solve_path(model, settings, verbose)
    elif any(base.__module__.startswith("pyomo.") for base in type(model).__mro__):
        from galbb.pyomo.model import solve_through_file

        def solve_written(path: Path, objno: int) -> Result:
            # Pyomo calls a model without a name "unknown".
            name = getattr(model, "name", None) or "unknown"
            chosen = replace(settings, objno=objno)
            return solve_path(path, chosen, verbose, "model" if name == "unknown" else name)

        objno = settings.objno if "objno" in options else None
        result = solve_through_file(model, solve_written, objno)
    else:
        raise ModelError(f"expected a path or a Pyomo model, not {type(model).__name__}")
    require_files(result)
    return result
