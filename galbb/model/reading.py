"""The model that was meant: where one ulp decides, a number stands for its short fraction.

The solver and the checker both work on this reading. Its bounds and sides are doubles, like any
problem's, so a variable or a row is multiplied by a factor that makes them so.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice, product
from typing import NamedTuple

from galbb.model import exact
from galbb.model.clearing import MAX_DENOMINATOR, Cleared, Clearing, odd_denominator, stretch
from galbb.model.dag import DIV, Op
from galbb.model.decisive import Decisive
from galbb.model.evaluate import evaluate
from galbb.model.exact import Real
from galbb.model.problem import Problem
from galbb.model.scaling import scaled_end
from galbb.model.short_fractions import meant
from galbb.model.stretches import stretches

# The search for the best rounding of a point evaluates so many nodes, which takes under a second.
ROUNDING_WORK = 300_000


class Source(NamedTuple):
    """A row of the reading is `factor` times this row of the model, or times a variable."""

    row: int | None
    factor: Real


class Reading:
    """`problem` is `model` itself if nothing is read otherwise.

    Its variable j is `factors[j]` times the model's. The model's rows keep their places, and
    further ones hold the sides and bounds that their factor has not made doubles.
    """

    def __init__(self, model: Problem, box: float | None = None) -> None:
        self.model = self.problem = model
        self.fractions: dict[float, Real] = {}  # each number that stands for another
        self.factors: dict[int, Real] = {}
        self.sources = [Source(i, 1.0) for i in range(model.m)]
        self.jumps: dict[int, int] = {}  # the node that each step or comparison has become
        self.assumed_box: float | None = None  # if it is among the bounds of `problem`
        decisive, lower, upper = Decisive(model), list(model.lower), list(model.upper)
        for j in model.integers:
            lower[j], upper[j] = self._whole(lower[j], 1), self._whole(upper[j], -1)
        if not (decisive.nodes or self.fractions):
            return
        problem = replace(model, lower=lower, upper=upper, literal=None)
        boxed = problem.within(box)  # now, as a factor would change what the box means
        assumed_box = None if boxed == problem else box
        self.factors = stretches(boxed, decisive)
        problem = self._cleared(boxed, decisive) if decisive.nodes else boxed
        is_rescaled = self.factors or any(source.factor != 1 for source in self.sources)
        has_divisor = any(model.dag.op[k] is DIV for k in decisive.nodes)
        if self.fractions or is_rescaled or has_divisor:
            self.problem, self.assumed_box = problem, assumed_box

    def to_model(self, y: Sequence[float]) -> list[float]:
        """The nearest doubles, within the model's bounds where those do not cross."""
        x, model = list(y), self.model
        for j, v in enumerate(y):
            if j in self.factors and math.isfinite(v):
                x[j] = exact.nearest(exact.div(v, self.factors[j]))
            if j not in model.integers and model.lower[j] <= model.upper[j]:
                x[j] = min(max(x[j], model.lower[j]), model.upper[j])
        return x

    def box_to_model(self, box: Sequence[Sequence[float]]) -> list[tuple[float, float]]:
        """Rounded outward."""
        factors = [self.factors.get(j, 1.0) for j in range(len(box))]
        ends = zip(box, factors, strict=True)
        return [(scaled_end(lo, f, 0), scaled_end(hi, f, 1)) for (lo, hi), f in ends]

    def point(self, y: Sequence[float]) -> list[float]:
        """As `to_model`. A value that is no short fraction is not rounded across a jump or edge."""
        x, model = self.to_model(y), self.model
        rounded = [j for j, f in self.factors.items() if exact.mul(meant(x[j]), f) != y[j]]
        if not rounded:
            return x
        wanted = evaluate(self.problem.dag, y)

        def faults(x: list[float]) -> int:
            values = evaluate(model.dag, x)
            count = sum([math.isnan(values[k]) for k in (model.objective, *model.rows)])
            return count + sum([abs(values[k] - wanted[new]) > 0 for k, new in self.jumps.items()])

        least = faults(x)
        tries = product(rounded, (-1, 1, -2, 2))
        for j, ulps in islice(tries, ROUNDING_WORK // len(model.dag)):
            if not least:
                break
            other = [*x[:j], x[j] + ulps * math.ulp(x[j]), *x[j + 1 :]]
            if model.lower[j] <= other[j] <= model.upper[j] and (count := faults(other)) < least:
                x, least = other, count
        return x

    def from_model(self, x: list[float]) -> list[float]:
        """Each value is taken for its short fraction, if it has one."""
        return [self._stretched(j, v) for j, v in enumerate(x)]

    def _stretched(self, j: int, v: float) -> float:
        return exact.nearest(_times(meant(v), self.factors[j])) if j in self.factors else v

    def _read(self, number: Real) -> Real:
        if (fraction := meant(number)) is not number and fraction != number:
            self.fractions[float(number)] = fraction
        return fraction

    def _whole(self, bound: float, inward: int) -> float:
        """An integer's bound that shuts out a whole number by a few ulps lets it in."""
        fraction = meant(bound)
        is_decisive = fraction != bound and exact.is_integer(fraction)
        return (
            float(self._read(bound)) if is_decisive and inward * (bound - fraction) > 0 else bound
        )

    def _cleared(self, old: Problem, decisive: Decisive) -> Problem:
        dag = old.dag.copy()
        clearing = Clearing(dag, self._read, set(decisive.edges))
        nodes = {j: Cleared(exact.div(1.0, self.factors.get(j, 1.0)), j) for j in range(old.n)}
        own = decisive.nodes.union(decisive.jumps, decisive.edges)
        for k in decisive.reachable:
            args = [nodes[a] for a in dag.args[k]]
            if k in own and k >= old.n:
                nodes[k] = clearing.of(k, args)
            elif k >= old.n:
                copy = dag.node(dag.op[k], tuple(map(clearing.times, args)), dag.data[k])
                nodes[k] = Cleared(1.0, copy)
        self.jumps = {k: nodes[k].node for k in decisive.jumps if dag.op[k] is not Op.IF}
        new = replace(
            old,
            dag=dag,
            objective=clearing.times(nodes[old.objective]),
            rows=[clearing.times(nodes[k]) for k in old.rows],
            row_lower=list(old.row_lower),
            row_upper=list(old.row_upper),
            row_names=list(map(old.row_name, range(old.m))),
            start={j: self._stretched(j, v) for j, v in old.start.items()},
        )

        def write(i: int, source: int | None, u: Cleared, sides: list[Real]) -> bool:
            """Makes u row i, which may be new. False if no factor makes both sides doubles."""
            common = odd_denominator([u.scale, *sides])
            for denominator in [common] * (common < MAX_DENOMINATOR) + [odd_denominator(sides)]:
                factor = stretch(denominator)
                lo, hi = [_times(side, factor) for side in sides]
                if isinstance(lo, float) and isinstance(hi, float):
                    new.rows[i : i + 1] = [clearing.times(u, factor)]
                    new.row_lower[i : i + 1], new.row_upper[i : i + 1] = [lo], [hi]
                    self.sources[i : i + 1] = [Source(source, factor)]
                    return True
            return False

        names = new.row_names or []
        for i in sorted(decisive.rows):
            u, lo, hi = nodes[old.rows[i]], *map(self._read, (old.row_lower[i], old.row_upper[i]))
            if not write(i, i, u, [lo, hi]):
                write(i, i, u, [lo, math.inf])
                write(new.m, i, u, [-math.inf, hi])
                names.append(names[i])
        for j in decisive.reals:
            for side, (ends, suffix) in enumerate([(new.lower, "lb"), (new.upper, "ub")]):
                end = self._read(ends[j])
                stretched = _times(end, self.factors.get(j, 1.0))
                ends[j] = exact.enclose(stretched)[side]
                if not isinstance(stretched, float):
                    write(new.m, None, nodes[j], [-math.inf, end] if side else [end, math.inf])
                    names.append(f"{old.variable_name(j)}.{suffix}")
        new.row_names = names
        return new


def _times(end: Real, factor: Real) -> Real:
    return end if end in (-math.inf, math.inf) else exact.mul(end, factor)
