"""Settles the LP of a linear model with free directions, on the model as written.

There an interior point runs off to where rounding swamps the rows, and rounding voids the lifted
LP's bound. A vertex stays near, and rational arithmetic has no rounding.
"""

import math
from dataclasses import replace
from functools import cached_property

from galbb.feasibility.incumbent import Incumbent
from galbb.feasibility.witness import Box
from galbb.model.dag import SUM
from galbb.model.problem import Problem
from galbb.model.scaling import VAST
from galbb.relaxation.lp.rational import RationalLp, Vertex
from galbb.symbolic.simplify import simplify

# An integer this close to a whole number is tried there.
WHOLE = 1e-6


def linear_model(incumbent: Incumbent) -> "LinearModel | None":
    """None unless the model is linear, and a continuous variable has a vast range."""
    presolved = incumbent.presolved
    model = presolved.searched
    box = presolved.scaling.box_from_model(list(zip(model.lower, model.upper, strict=True)))
    if all(j in model.integers or -VAST <= lo <= hi <= VAST for j, (lo, hi) in enumerate(box)):
        return None
    problem = presolved.scaling.apply(model.rounded())
    objective = problem.dag.sum([problem.objective], [presolved.sign])
    problem = simplify(replace(problem, objective=objective, maximize=False))
    linear = LinearModel(incumbent, problem) if max(problem.dag.op) <= SUM else None
    return linear if linear and linear.lp.is_moderate else None


class LinearModel:
    """A box is one of the presolved problem. Only the ranges of its integers are used."""

    def __init__(self, incumbent: Incumbent, problem: Problem) -> None:
        self.incumbent, self.problem, self.lp = incumbent, problem, RationalLp(problem)
        presolved = incumbent.presolved
        kept = problem.integers - {j for j, *_ in presolved.substitutions}
        places = {j: presolved.variables[j] for j in kept}
        self.integers = {j: k for j, k in places.items() if k < presolved.problem.n}
        self.forgiven = 0  # the claims that hold only if the data's rounding is set aside

    def seek_point(self) -> None:
        for vertex in self.lp.vertices(self._ranges([])):
            self._offer(vertex)

    @cached_property
    def has_ray(self) -> bool:
        """For a model that has a point."""
        ranges = self._ranges([])
        for j in self.problem.integers:
            ranges[j] = (0.0, 0.0)
        if ray := self.lp.ray(ranges):
            self.forgiven += ray.is_rounded or not self.incumbent.is_exact
        return ray is not None

    def bound(self, box: Box, is_sharp: bool) -> tuple[float, dict[int, float]]:
        """Infinite if the box is empty. It comes with the integers' values at the LP's optimum."""
        ranges, bound, values = self._ranges(box), -math.inf, {}
        for vertex in self.lp.vertices(ranges):
            self._offer(vertex)
            if not vertex.is_ray:
                values = {k: vertex.point[j] for j, k in self.integers.items()}
                bound = self._proven(ranges, vertex, is_sharp)
            elif self._proven(ranges, vertex, is_sharp) > 0:
                return math.inf, {}
        return bound, values

    def _proven(self, ranges: Box, vertex: Vertex, is_sharp: bool) -> float:
        """Rounding is set aside only where that closes the box."""
        incumbent = self.incumbent
        is_sharp = incumbent.is_exact and (is_sharp or not self.problem.integers)
        slack = 0.0 if is_sharp else incumbent.options.feas_tol / 1000
        goal = math.ulp(0.0) if vertex.is_ray else incumbent.cutoff
        strict = lenient = -math.inf
        for bound in self.lp.bounds(ranges, vertex.duals, slack, vertex.is_ray):
            strict, lenient = max(strict, bound.strict), max(lenient, bound.lenient)
            if strict >= min(lenient, goal) > -math.inf:
                break
        if strict < goal <= lenient:
            self.forgiven += 1
            return lenient
        return strict

    def _offer(self, vertex: Vertex) -> None:
        presolved = self.incumbent.presolved
        if all(abs(math.remainder(vertex.point[j], 1)) <= WHOLE for j in self.problem.integers):
            x = presolved.scaling.to_model(vertex.point)
            point = presolved.moved([0.0] * presolved.problem.n, x)
            has_duals = not (vertex.is_ray or self.problem.integers)
            self.incumbent.offer(point, x, self._multipliers(vertex.duals) if has_duals else None)

    def _ranges(self, box: Box) -> Box:
        ranges = list(zip(self.problem.lower, self.problem.upper, strict=True))
        for j, k in self.integers.items() if box else ():
            ranges[j] = box[k]
        return ranges

    def _multipliers(self, duals: list[float]) -> list[float]:
        """Those of the presolved rows. A defining row holds its variable's bounds."""
        presolved = self.incumbent.presolved
        y = [-v for v in duals] + [0.0] * (presolved.problem.m - len(duals))
        reduced = self.lp.reduced_costs(dict(enumerate(duals)), self.lp.cost)[0]
        for j, i, _ in presolved.substitutions:
            y[i] = -float(reduced.get(j, 0))
        return y
