"""Seeded random integer programs of the usual kinds, small enough to enumerate.

They have knapsacks, big-M rows, fixed charges, products of binaries and convex forms, so that each
family of cuts has something to cut.
"""

import math
import random
from itertools import combinations

from galbb.model.dag import Dag, Op
from galbb.model.evaluate import evaluate
from galbb.model.problem import Problem

MAX_COMBINATIONS = 1024


class RandomProgram:
    """`problem` is the model. `planted` is mostly feasible up to rounding."""

    def __init__(self, seed: int) -> None:
        self.rng = rng = random.Random(seed)
        bounds, size = list[tuple[float, float]](), 1.0
        others = rng.choice([0.0, 0.2, 0.6])
        for _ in range(rng.randint(4, 10)):
            low = float(rng.choice([0, 0, 1, -1, -2])) if rng.random() < others else 0.0
            span = rng.choice([1, 2, 3, 4]) if rng.random() < others else 1
            if (size := size * (span + 1)) <= MAX_COMBINATIONS:
                bounds.append((low, low + span))
        self.integers = list(range(len(bounds)))
        self.binaries = [j for j in self.integers if bounds[j] == (0, 1)]
        self.planted = [float(rng.randint(int(lo), int(hi))) for lo, hi in bounds]
        for _ in range(rng.choice([0, 0, 1, 2, 4])):
            bounds.append((rng.choice([0.0, 0.0, 0.0, -2.0]), rng.choice([3.0, 7.5, math.inf])))
            self.planted.append(rng.choice([0.0, 0.0, 0.5, 2.0, rng.uniform(0, 3)]))
        self.reals = list(range(len(self.integers), len(bounds)))
        self.dag = dag = Dag(len(bounds))
        self.is_decimal = rng.random() < 0.5
        kind = rng.choice([self.linear, self.products, self.separable, self.convex_form])
        lower, upper = map(list, zip(*bounds, strict=True))
        terms = [kind(), self.linear(), *[dag.pow(j, dag.const(2.0)) for j in self.reals]]
        self.problem = Problem(
            dag=dag,
            lower=lower,
            upper=upper,
            objective=dag.sum(terms, [1.0] * len(terms)),
            integers=frozenset(self.integers),
            name=f"random program {seed}",
        )
        for j in self.reals:
            self.add_switch(j)
        for _ in range(rng.randint(1, 4)):
            self.add_row(rng.choice([self.linear, self.linear, self.linear, kind])())

    def number(self) -> float:
        size = float(self.rng.randint(1, 12))
        return (
            self.rng.choice([size, size / 10, self.rng.uniform(0, 9)]) if self.is_decimal else size
        )

    def combination(self, terms: list[int], signs: tuple[int, ...] = (1, -1)) -> int:
        return self.dag.sum(terms, [self.rng.choice(signs) * self.number() for _ in terms])

    def some_variables(self) -> list[int]:
        return self.rng.sample(range(self.dag.n), self.rng.randint(2, self.dag.n))

    def linear(self) -> int:
        return self.combination(self.some_variables(), self.rng.choice([(1,), (-1,), (1, -1)]))

    def products(self) -> int:
        pairs = [pair for pair in combinations(self.integers, 2) if self.rng.random() < 0.6]
        return self.combination([self.dag.mul(*pair) for pair in pairs])

    def separable(self) -> int:
        dag, terms = self.dag, []
        for j in self.some_variables():
            u = self.rng.choice(
                [j, dag.sum([j], [self.rng.choice([0.5, -1.0])], self.number() / 9)]
            )
            terms.append(self.rng.choice([dag.node(Op.EXP, (u,)), dag.pow(u, dag.const(2.0))]))
        return self.combination(terms, (1,))

    def convex_form(self) -> int:
        """Multiplied out, and at times singular."""
        rng, dag, n = self.rng, self.dag, self.dag.n
        factor = [[rng.gauss(0, 1) for _ in range(n)] for _ in range(rng.choice([n - 1, 2 * n]))]
        pairs = [(i, j) for i in range(n) for j in range(i + 1)]
        weights = [(1 + (i != j)) * sum([f[i] * f[j] for f in factor]) for i, j in pairs]
        return dag.sum([dag.mul(*pair) for pair in pairs], weights)

    def add(self, node: int, lower: float, upper: float) -> None:
        self.problem.rows.append(node)
        self.problem.row_lower.append(lower)
        self.problem.row_upper.append(upper)

    def add_switch(self, j: int) -> None:
        """x <= M z, or x <= M (1 - z)."""
        if self.binaries:
            z, big = self.rng.choice(self.binaries), self.rng.choice([4.0, 10.0, 1e3, 1e7])
            is_direct = self.planted[z] == 1 if self.planted[j] else self.rng.random() < 0.7
            node = self.dag.sum([j, z], [1.0, -big if is_direct else big])
            self.add(node, -math.inf, 0.0 if is_direct else big)

    def add_row(self, node: int) -> None:
        value, room = (
            evaluate(self.dag, self.planted)[node],
            self.rng.choice([0.0, 0.5, self.number()]),
        )
        sides = [(-math.inf, value + room), (value - room, math.inf)] * 3
        self.add(node, *self.rng.choice([*sides, (value, value), (value + room, value + 2 * room)]))
