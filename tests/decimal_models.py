"""Random models with jumps, written in decimals and short fractions, with their exact values."""

import itertools
import math
import operator
import random
from fractions import Fraction

from formulas import model

NUMBERS = [*map(Fraction, "0.1 0.2 0.3 0.7 1.1 0.05 0.15 1/3 2/3 1/7 3/7 2.5 1 3".split())]
RELATIONS = {"<=": operator.le, "<": operator.lt, "==": operator.eq, ">=": operator.ge}


class DecimalModel:
    """In the integers n and k, and a real y that an equality ties to them.

    An expression is a pair: its text in doubles, and its exact value as a function of the point.
    """

    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        starts = [rng.choice([-6, 0, 5, 18, 28]) for _ in "nk"]
        ranges = [range(start, start + size) for start, size in zip(starts, (12, 4), strict=True)]
        a, b = rng.choice(NUMBERS), rng.choice([0, *NUMBERS])
        self.points = [(n, k, a * n + b * k) for n, k in itertools.product(*ranges)]
        self.ends = sorted(point[2] for point in rng.sample(self.points, 2))
        parts = [self.jump(2), self.jump(1), self.step(self.scaled(("y", lambda x: x[2])))]
        text, self.objective = self.combined(self.combined(parts[0], parts[1]), parts[2])
        row, self.row = self.combined(self.jump(1), ("k", lambda x: x[1]))
        self.side = self.row(rng.choice(self.points))
        self.sign = rng.choice([1, -1])
        bounds = {
            name: (self.written(ends[0]), self.written(ends[-1]))
            for name, ends in zip("nky", (*ranges, self.ends), strict=True)
        }
        self.text = (
            f"{'min' if self.sign > 0 else 'max'} {text}; {row} <= {float(self.side)}; "
            f"y - {self.written(a)}*n - {self.written(b)}*k == 0"
        )
        self.problem = model(self.text, "n k", **bounds)

    def is_feasible(self, x):
        return self.ends[0] <= x[2] <= self.ends[1] and self.row(x) <= self.side

    def optimum(self):
        values = [self.objective(x) for x in self.points if self.is_feasible(x)]
        return min(values, key=lambda value: self.sign * value, default=None)

    def written(self, number):
        """As a computation may have left it."""
        return float(number) + self.rng.choice([0, 0, 0, -1, 2]) * (number and math.ulp(number))

    def scaled(self, part):
        (text, value), c = part, self.rng.choice(NUMBERS) * self.rng.choice([1, 1, -1])
        if self.rng.random() < 0.3:
            return f"({text})/{self.written(c)}", lambda x: value(x) / c
        return f"{self.written(c)}*({text})", lambda x: c * value(x)

    def combined(self, left, right, form="({}) + ({})", function=operator.add):
        return form.format(left[0], right[0]), lambda x: function(left[1](x), right[1](x))

    def term(self, depth):
        kind = self.rng.randrange(8 if depth else 1)
        if kind < 3:
            j = self.rng.randrange(3)
            return self.scaled(("nky"[j], lambda x: Fraction(x[j])))
        if kind == 3:
            return self.scaled(self.jump(depth - 1))
        form, function = [
            ("({}) + ({})", operator.add),
            ("({}) * ({})", operator.mul),
            ("max({}, {})", max),
            ("abs({}) - ({})^2", lambda a, b: abs(a) - b * b),
        ][kind - 4]
        return self.combined(self.term(depth - 1), self.term(depth - 1), form, function)

    def step(self, part):
        (text, value), name = part, self.rng.choice(["floor", "ceil"])
        return f"{name}({text})", lambda x: Fraction(getattr(math, name)(value(x)))

    def jump(self, depth):
        text, value = part = self.term(depth)
        level = value(self.rng.choice(self.points))
        if self.rng.random() < 0.6 or abs(level.numerator) * level.denominator > 10**8:
            return self.step(part)
        sign, holds = self.rng.choice(list(RELATIONS.items()))
        return (
            f"(4 if {text} {sign} {self.written(level)} else -3)",
            lambda x: Fraction(4 if holds(value(x), level) else -3),
        )
