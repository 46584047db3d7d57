"""What can be told of a model before any search."""

from typing import NamedTuple

from galbb.contractors.fbbt import propagate
from galbb.domain.domain import Domain
from galbb.interval import SMOOTH
from galbb.model.dag import DIV, POWER
from galbb.model.problem import Problem
from galbb.model.reading import Reading
from galbb.options import Options
from galbb.presolve.units import choose_units
from galbb.report.hardness import Hardness, hardness
from galbb.symbolic.curvature import Range, curvatures
from galbb.symbolic.simplify import simplify
from galbb.tape.system import System

SWEEPS = 100


class Survey(NamedTuple):
    curvatures: list[str]  # of the objective, then of each row
    bounds: list[tuple[float, float]] | None  # after propagation; None if that leaves nothing
    poles: list[int]  # the functions that are not defined and smooth on the whole box
    divisions: list[tuple[int, list[int]]]  # a function, and the variables of a vanishing divisor
    sizes: list[float]  # typical of the terms of the objective, and of each row
    hardness: Hardness


def survey(original: Problem) -> Survey:
    reading = Reading(original)
    problem = simplify(reading.problem)
    system = System(problem, Options().feas_tol)
    domain = Domain(system)
    bounds = domain.node_ranges()[: problem.n] if propagate(domain, SWEEPS) else None
    sorted_bounds = [
        (min(ends), max(ends)) for ends in zip(problem.lower, problem.upper, strict=True)
    ]
    ranges, decorations = system.tape.ranges(bounds or sorted_bounds)
    roots, position = [problem.objective, *problem.rows[: original.m]], system.tape.position
    shapes = curvatures(problem.dag, roots, lambda k: ranges[position[k]])
    return Survey(
        shapes,
        bounds and reading.box_to_model(bounds),
        [at for at, k in enumerate(roots) if decorations[position[k]] < SMOOTH],
        vanishing_divisors(problem, roots, lambda k: ranges[position[k]]),
        typical_sizes(original),
        hardness(problem, shapes),
    )


def vanishing_divisors(
    problem: Problem, roots: list[int], ranges: Range
) -> list[tuple[int, list[int]]]:
    dag = problem.dag
    culprits: dict[int, int] = {}  # by node: a divisor under it whose range holds 0
    for k in dag.reachable(roots):
        args = dag.args[k]
        divides = dag.op[k] is DIV or (dag.op[k] is POWER and dag.data[k] < 0)
        found = [culprits[a] for a in args if a in culprits]
        if divides and ranges(args[-1])[0] <= 0 <= ranges(args[-1])[1]:
            found.append(args[-1])
        if found:
            culprits[k] = found[0]
    return [
        (at, [j for j in dag.reachable([culprits[k]]) if j < dag.n])
        for at, k in enumerate(roots)
        if k in culprits
    ]


def typical_sizes(problem: Problem) -> list[float]:
    scaling = choose_units(problem)
    return [scaling.objective_size, *[2.0**exponent for exponent in scaling.rows]]
