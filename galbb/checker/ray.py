"""A ray from a feasible point, on which all points are feasible and the objective has no bound.

Its direction is rational, so the integers are whole again and again along it.
"""

from typing import Any

from galbb.checker.arithmetic import (
    ENTIRE,
    INF,
    ZERO,
    Interval,
    add,
    is_within,
    mul,
    point,
    scale,
    sub,
)
from galbb.checker.equivalence import intervals
from galbb.checker.graph import Sweep
from galbb.checker.parsing import Refused, index, items, rational, require
from galbb.checker.slopes import edges
from galbb.model.problem import Problem

STILL = point(ZERO)


def check_ray(model: Problem, start: Sweep, direction: Any) -> None:
    graph, bounds = start.graph, intervals(model.lower, model.upper)
    # By node: its derivative along the ray, unless that is exactly 0.
    rates = {
        index(items(pair, 2)[0], model.n): point(rational(pair[1])) for pair in items(direction)
    }
    ray = Sweep(graph, {j: start[j] for j in range(model.n)})
    for j, rate in rates.items():
        ray.ranges[j] = add(start[j], mul(rate, (ZERO, INF)))
        require(is_within(ray[j], bounds[j]), f"the ray breaks a bound of {model.variable_name(j)}")
    for k in model.dag.reachable([model.objective, *model.rows]):
        if k >= model.n:
            _advance(start, ray, rates, k)

    def rise(k: int, sign: int) -> tuple[Any, Any]:
        """The rate of the linear part of sign * node k, and the most that the rest can rise."""
        rate = swing = STILL
        for a, c in graph.flatten(k)[1].items():
            if a in rates and a < model.n:
                rate = add(rate, mul(c, rates[a]))
            elif a in rates:
                swing = add(swing, mul(c, sub(ray[a], start[a])))
        return scale(sign, rate)[1], scale(sign, swing)[1]

    rate, swing = rise(model.objective, -1 if model.maximize else 1)
    require(rate < 0 and swing < INF, "the objective does not run off along the ray")
    for i, sides in enumerate(intervals(model.row_lower, model.row_upper)):
        for sign in (-1, 1):
            k, top = model.rows[i], scale(sign, sides)[1]
            if top < INF and scale(sign, rates.get(k, STILL))[1] > 0:
                rate, swing = rise(k, sign)
                is_met = rate <= 0 and scale(sign, start[k])[1] + swing <= top
                require(is_met, f"the ray may leave row {model.row_name(i)}")


def _advance(start: Sweep, ray: Sweep, rates: dict[int, Interval], k: int) -> None:
    """Finds node k's rate and its range along the ray."""
    rate = STILL
    if any(a in rates for a in ray.graph.dag.args[k]):
        require(ray.regularity(k), "a function may be undefined on the ray")
        try:
            for a, slope in edges(ray, k, rates):
                rate = add(rate, mul(slope, rates[a]))
        except Refused:
            rate = ENTIRE
    if rate == STILL:
        ray.ranges[k], ray.grades[k] = start[k], start.regularity(k)
    else:
        rates[k] = rate
