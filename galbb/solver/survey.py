"""What can be told of a model before any search."""

from typing import NamedTuple

from galbb.model.problem import Problem
from galbb.options import Options
from galbb.symbolic.curvature import curvatures
from galbb.symbolic.simplify import simplify
from galbb.tape.system import System
from galbb.techniques.domain import Domain
from galbb.techniques.propagation import propagate

SMOOTH = 3
SWEEPS = 100


class Survey(NamedTuple):
    curvatures: list[str]  # of the objective, then of each row
    bounds: list[tuple[float, float]] | None  # after propagation; None if that leaves nothing
    poles: list[int]  # the functions that are not defined and smooth on the whole box


def survey(original: Problem) -> Survey:
    problem = simplify(original)
    system = System(problem, Options().feas_tol)
    domain = Domain(system)
    bounds = domain.node_ranges()[: problem.n] if propagate(domain, SWEEPS) else None
    sorted_bounds = [
        (min(ends), max(ends)) for ends in zip(problem.lower, problem.upper, strict=True)
    ]
    ranges, decorations = system.tape.ranges(bounds or sorted_bounds)
    roots, position = [problem.objective, *problem.rows[: original.m]], system.tape.position
    return Survey(
        curvatures(problem.dag, roots, lambda k: ranges[position[k]]),
        bounds,
        [at for at, k in enumerate(roots) if decorations[position[k]] < SMOOTH],
    )
