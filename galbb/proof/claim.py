"""What a certificate states of a result: its bound, its points and its ray."""

from dataclasses import replace
from fractions import Fraction
from typing import Any

from galbb.checker.format import FORMAT, UNBOUNDED, VERSION
from galbb.model.reading import Reading
from galbb.options import Options
from galbb.presolve.presolved import Presolved
from galbb.proof.writer import exactly
from galbb.result import Existence, Result


def claim(
    digest: str,
    options: Options,
    result: Result,
    presolved: Presolved,
    existence: Existence | None,
    ray: dict[int, Fraction],
) -> dict[str, Any]:
    """`existence` is beside the result's point, and the ray starts there."""
    exact = exact_point(existence) if existence else None
    direction = checked_ray(presolved, exact, ray) if exact and ray else None
    has_run_off = exact and presolved.sign * (result.objective or 0.0) < -UNBOUNDED
    is_unshown = result.status == "unbounded" and not (direction or has_run_off)
    violation = result.max_violation or 0.0
    return {
        "format": FORMAT,
        "version": VERSION,
        "model": digest,
        "objno": options.objno,
        "is_relaxed": options.relax_integrality,
        "status": "limit" if is_unshown else result.status,
        "bound": result.bound,
        "x": result.x,
        "exact": exact,
        "ray": direction,
        "abs_gap": result.abs_gap,
        "rel_gap": options.rel_gap,
        # A row with vast terms is met only up to rounding, and the claim says so.
        "feas_tol": options.feas_tol if violation < options.feas_tol else 2 * violation,
        "box": result.assumed_box,
    }


def stated_reading(reading: Reading) -> dict[str, Any]:
    """What the claim says of how the file was read."""
    fractions = [[number, exactly(q)] for number, q in sorted(reading.fractions.items())]
    box = {} if reading.assumed_box is None else {"box": reading.assumed_box}
    return {"fractions": fractions} | box


def exact_point(existence: Existence) -> dict[str, Any]:
    box: list[Any] = [lo if lo == hi else [lo, hi] for lo, hi in existence.box]
    return {
        "box": [*map(exactly, existence.point)] or box,
        "pivots": [[i, j, exactly(value)] for i, j, value in existence.pivots],
    }


def checked_ray(presolved: Presolved, exact: dict, ray: dict[int, Fraction]) -> list | None:
    """None if only the simplified model shows that the ray holds. A checker does not have that."""
    from galbb.checker.arithmetic import own_context
    from galbb.checker.graph import Graph
    from galbb.checker.parsing import Refused
    from galbb.checker.points import check_existence
    from galbb.checker.ray import check_ray

    model = replace(presolved.searched, dag=presolved.original.dag.copy(polls=False))
    units = presolved.scaling.units
    direction = [[j, exactly(step * Fraction(units[j]))] for j, step in ray.items()]
    try:
        with own_context():
            check_ray(model, check_existence(model, Graph(model.dag), exact), direction)
    except Refused:
        return None
    return direction
