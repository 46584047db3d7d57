"""Writes a model with Python's operators, round a planted point that stays feasible."""

import math
import random
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import mul
from typing import Any

from galbb.model.dag import Dag, Op
from galbb.model.entropy import with_entropy_limits
from galbb.model.precise import precise_ranges
from galbb.model.problem import Problem

FREE = (-math.inf, math.inf)
# Planted values and most coefficients are multiples of 1 / GRID, so that sums of them are exact.
GRID = 8


@dataclass(eq=False)
class Term:
    op: Op
    args: tuple["Term", ...] = ()
    data: Any = None

    def __add__(self, other: "Term | float") -> "Term":
        return total([self, other])

    def __mul__(self, other: "Term | float") -> "Term":
        return apply(Op.MUL, self, other)

    def __truediv__(self, other: "Term | float") -> "Term":
        return apply(Op.DIV, self, other)

    def __rtruediv__(self, other: float) -> "Term":
        return apply(Op.DIV, other, self)

    def __pow__(self, other: "Term | float") -> "Term":
        return apply(Op.POW, self, other)

    def __neg__(self) -> "Term":
        return self * -1

    def __sub__(self, other: "Term | float") -> "Term":
        return self + -other

    def __rsub__(self, other: float) -> "Term":
        return -self + other

    __radd__, __rmul__ = __add__, __mul__


def apply(op: Op, *args: Term | float) -> Term:
    return Term(op, tuple(a if isinstance(a, Term) else Term(Op.CONST, (), float(a)) for a in args))


def total(terms: Iterable[Term | float]) -> Term:
    return apply(Op.SUM, *terms)


def product(factors: Iterable[Term]) -> Term:
    return reduce(mul, factors)


def exp(u: Term) -> Term:
    return apply(Op.EXP, u)


def log(u: Term) -> Term:
    return apply(Op.LOG, u)


def sin(u: Term) -> Term:
    return apply(Op.SIN, u)


def cos(u: Term) -> Term:
    return apply(Op.COS, u)


class Draft:
    def __init__(self, seed: str) -> None:
        self.rng = random.Random(seed)
        self.bounds: list[tuple[float, float]] = []
        self.planted: list[float] = []
        self.integers: set[int] = set()
        self.rows: list[tuple[Term, str, float | None, float]] = []

    def variable(self, lo: float, hi: float, whole: bool = False, at: float | None = None) -> Term:
        """`at` is its planted value, if that is not to be drawn."""
        if at is None:
            grid = 1 if whole else GRID
            low = lo if lo > -1e3 else min(hi, 2) - 4
            high = hi if hi < 1e3 else low + 4
            at = self.rng.randint(math.ceil(grid * low), math.floor(grid * high)) / grid
        self.integers |= {len(self.bounds)} if whole else set()
        self.bounds.append((float(lo), float(hi)))
        self.planted.append(float(at))
        return Term(Op.VAR, (), len(self.bounds) - 1)

    def variables(self, count: int, lo: float, hi: float, whole: bool = False) -> list[Term]:
        return [self.variable(lo, hi, whole) for _ in range(count)]

    def at(self, variable: Term) -> float:
        return self.planted[variable.data]

    def positive(self) -> float:
        return self.rng.randint(1, 3 * GRID) / GRID

    def number(self) -> float:
        return self.rng.choice([-1, 1]) * self.positive()

    def linear(self, terms: Iterable[Term]) -> Term:
        return total(self.number() * term for term in terms)

    def conic(self, terms: Iterable[Term]) -> Term:
        return total(self.positive() * term for term in terms)

    def some(self, terms: Sequence[Term], count: int) -> list[Term]:
        return self.rng.sample(terms, min(count, len(terms)))

    def plant(self, body: Term, relations: str = "<>", room: float | None = None) -> None:
        """A row with one of these relations, whose side is at the planted point or beyond it.

        The relation | gives it two sides.
        """
        room = self.rng.choice([0.0, 0.0, 0.5, 2.0]) if room is None else room
        self.rows.append((body, self.rng.choice(relations), None, room))

    def require(self, body: Term, relation: str, side: float = 0.0) -> None:
        """A row that the planted point meets by its making."""
        self.rows.append((body, relation, float(side), 0.0))

    def problem(self, objective: Term) -> Problem:
        dag, nodes = Dag(len(self.bounds)), dict[Term, int]()
        goal, *rows = [_node(dag, term, nodes) for term in [objective, *[r[0] for r in self.rows]]]
        lower, upper = map(list, zip(*self.bounds, strict=True))
        problem = Problem(
            dag=dag, lower=lower, upper=upper, objective=goal, integers=frozenset(self.integers)
        )
        values = precise_ranges(dag, rows, self.planted)
        assert values is not None, "a row is undefined at the planted point"
        for k, (_, relation, side, room), ends in zip(rows, self.rows, values, strict=True):
            lo, hi = (ends[0] - room, ends[1] + room) if side is None else (side, side)
            lo, hi = (ends[0], ends[0]) if relation == "=" and side is None else (lo, hi)
            problem.rows.append(k)
            problem.row_lower.append(-math.inf if relation == "<" else lo)
            problem.row_upper.append(math.inf if relation == ">" else hi)
        return with_entropy_limits(problem)


def _node(dag: Dag, root: Term, nodes: dict[Term, int]) -> int:
    """Builds as the reader of .nl files does, with no recursion."""
    stack = [root]
    while stack:
        term = stack[-1]
        if missing := [a for a in term.args if a not in nodes]:
            stack += missing
            continue
        op, args = stack.pop().op, [nodes[a] for a in term.args]
        if op is Op.VAR:
            nodes[term] = term.data
        elif op is Op.SUM:
            nodes[term] = dag.sum(args, [1.0] * len(args))
        elif op in (Op.MUL, Op.POW):
            nodes[term] = (dag.mul if op is Op.MUL else dag.pow)(*args)
        else:
            nodes[term] = dag.node(op, tuple(args), term.data)
    return nodes[root]
