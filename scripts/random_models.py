"""Seeded random models over every operator, each with a planted point that its rows accept."""

import math
import random
from collections.abc import Callable, Sequence
from itertools import combinations

from galbb.ampl.opcodes import RULES
from galbb.model.dag import Dag, Op
from galbb.model.evaluate import evaluate
from galbb.model.problem import Problem

UNARY = [op for op in Op if op > Op.POWER]
BINARY = [Op.MUL, Op.MUL, Op.MUL, Op.DIV, Op.DIV, Op.POW, Op.MIN, Op.MAX, Op.ATAN2]
EXPONENTS = [2.0, 2.0, 2.0, 3.0, 4.0, 5.0, -1.0, -2.0, -3.0, 0.5, -0.5, 1.5, 2.5, 0.3, 1 / 3, 1, 0]
ROUND = [1.0, 1.0, -1.0, -1.0, 2.0, -2.0, 0.5, 3.0, -0.25, 0.1]
# Opcodes of the .nl format, for the operators that the reader spells out in several nodes.
COMPARISONS, CONNECTIVES, NOT, LESS, PIECEWISE = (22, 23, 24, 28, 29, 30), (20, 21, 73), 34, 6, 64


class RandomModel:
    """`problem` is the model. `planted` is in its bounds, and mostly feasible up to rounding."""

    def __init__(self, seed: int, has_integers: bool = False) -> None:
        self.rng = rng = random.Random(seed)
        self.n = n = rng.choice([1, 1, 2, 2, 2, 3, 3, 4, 5])
        self.dag = Dag(n)
        kinds = [self.general, self.general, self.general, self.quadratic, self.signomial]
        kinds += [self.entropy, self.norm, self.polynomial, self.branching]
        kind = rng.choice(kinds)
        is_symmetric, is_exchange = n > 1 and rng.random() < 0.12, rng.random() < 0.7
        is_positive = kind in (self.signomial, self.entropy) and rng.random() < 0.8
        bounds = [self.bounds(is_positive) for _ in range(n)]
        if is_symmetric:
            reach = max(map(abs, bounds[0]))
            bounds = [rng.choice([bounds[0], (-reach, reach)])] * n
        self.planted = [self.inside(lo, hi) for lo, hi in bounds]
        integers = frozenset(self.some_variables() if has_integers else ())
        for j in integers:
            whole = float(math.ceil(self.planted[j] - 0.5))
            if is_symmetric or whole < bounds[j][0]:
                whole = float(math.ceil(self.planted[j]))
            if not is_symmetric and rng.random() < 0.95:
                bounds[j] = min(bounds[j][0], whole), max(bounds[j][1], whole + rng.randint(0, 3))
            self.planted[j] = whole if bounds[j][0] <= whole <= bounds[j][1] else self.planted[j]
        self.shared: list[int] = []

        def function(make: Callable[[], int]) -> int:
            if is_symmetric:
                return self.defined(lambda: self.symmetrized(make(), is_exchange))
            return self.defined(make)

        lower, upper = map(list, zip(*bounds, strict=True))
        self.problem = Problem(
            dag=self.dag,
            lower=lower,
            upper=upper,
            objective=function(kind),
            integers=integers,
            maximize=rng.random() < 0.3,
            name=f"random {seed}",
        )
        self.is_square = is_square = rng.random() < 0.08
        for _ in range(n if is_square else 0):
            self.add_row(function(kind), is_equality=True)
        for _ in range(0 if is_square else rng.choice([0, 0, 1, 1, 2, 3])):
            self.add_row(function(rng.choice([kind, self.linear, self.linear, rng.choice(kinds)])))

    def bounds(self, is_positive: bool) -> tuple[float, float]:
        rng = self.rng
        lo = rng.choice([0.0, 0.0, -1.0, 1.0, -2.0, 0.5, rng.uniform(-6, 3)])
        lo = abs(lo) if is_positive else lo
        hi = lo + rng.choice([1.0, 2.0, 4.0, rng.uniform(0, 9), 10 ** rng.uniform(-7, 2)])
        if rng.random() < 0.72:
            return lo, hi
        far = rng.choice([math.inf, math.inf, 1e6, 1e19, 1e300])
        unusual = [(lo, far), (lo, lo)]
        return rng.choice(unusual if is_positive else [*unusual, (-far, hi), (-far, far)])

    def inside(self, lo: float, hi: float) -> float:
        x = self.rng.uniform(max(lo, min(hi, 0) - 8), min(hi, max(lo, 0) + 8))
        x = self.rng.choice([x, x, round(8 * x) / 8, float(round(x))])
        return min(max(x, lo), hi)

    def value(self, node: int) -> float:
        return evaluate(self.dag, self.planted)[node]

    def defined(self, make: Callable[[], int]) -> int:
        """A function that is defined at the planted point, if a few tries give one."""
        for _ in range(4):
            node = make()
            if abs(self.value(node)) < 1e9:
                break
            self.shared.clear()
        return node

    def add_row(self, node: int, is_equality: bool = False) -> None:
        rng, problem = self.rng, self.problem
        value = self.value(node)
        if not math.isfinite(value) or rng.random() < 0.05:
            value = self.number()
        below, above = [rng.choice([0.0, 1.0, rng.expovariate(1), 1e-3]) for _ in range(2)]
        sides = [(-math.inf, value + above), (value - below, math.inf)] * 2
        lo, hi = rng.choice([*sides, (value - below, value + above), *[(value, value)] * 3])
        problem.rows.append(node)
        problem.row_lower.append(value if is_equality else lo)
        problem.row_upper.append(value if is_equality else hi)

    def number(self) -> float:
        rng = self.rng
        if rng.random() < 0.03:
            return rng.choice([-1, 1]) * 10 ** rng.uniform(-11, 11)
        return rng.choice(ROUND) if rng.random() < 0.6 else rng.uniform(-4, 4)

    def combination(self, terms: Sequence[int]) -> int:
        offset = self.number() if self.rng.random() < 0.4 else 0.0
        return self.dag.sum(terms, [self.number() for _ in terms], offset)

    def some_variables(self) -> list[int]:
        return self.rng.sample(range(self.n), self.rng.randint(1, self.n))

    def power(self, node: int, p: float) -> int:
        return self.dag.pow(node, self.dag.const(float(p)))

    def product(self, factors: Sequence[int]) -> int:
        return (
            factors[0] if len(factors) == 1 else self.dag.mul(self.product(factors[1:]), factors[0])
        )

    def operand(self) -> int:
        """Mostly a variable. Otherwise something to nest, which may share nodes with its user."""
        draw = self.rng.random()
        if draw < 0.7:
            return self.rng.randrange(self.n)
        return self.linear() if draw < 0.85 else self.expression(1)

    def expression(self, depth: int) -> int:
        rng, dag = self.rng, self.dag
        draw = rng.random()
        if self.shared and rng.random() < 0.15:
            return rng.choice(self.shared)
        if depth <= 0:
            return dag.const(self.number()) if draw < 0.1 else rng.randrange(self.n)
        u = self.expression(depth - rng.choice([1, 1, 2]))
        if draw < 0.32:
            node = dag.node(rng.choice(UNARY), (u,))
        elif draw < 0.48:
            node = self.power(u, rng.choice(EXPONENTS))
        elif draw < 0.72:
            op, v = rng.choice(BINARY), self.expression(depth - 1)
            node = dag.mul(u, v) if op is Op.MUL else dag.node(op, (u, v))
        elif draw < 0.9:
            node = self.combination([u, self.expression(depth - 1)])
        elif draw < 0.94:
            node = dag.node(Op.IF, (self.condition(), u, self.expression(depth - 1)))
        elif draw < 0.97:
            breakpoints = sorted([self.number(), self.number()])
            table = [self.number(), breakpoints[0], self.number(), breakpoints[1], self.number()]
            node = RULES[PIECEWISE].build(dag, [*map(dag.const, table), u])
        else:
            node = RULES[rng.choice([LESS, *COMPARISONS])].build(dag, [u, self.expression(0)])
        self.shared.append(node)
        return node

    def condition(self) -> int:
        rng, dag = self.rng, self.dag
        draw = rng.random()
        if draw < 0.15:
            return RULES[rng.choice(CONNECTIVES)].build(dag, [self.condition(), self.condition()])
        if draw < 0.2:
            return RULES[NOT].build(dag, [self.condition()])
        other = dag.const(rng.choice([0.0, self.number()])) if draw < 0.8 else self.operand()
        return RULES[rng.choice(COMPARISONS)].build(dag, [self.operand(), other])

    def general(self) -> int:
        return self.combination(
            [self.expression(self.rng.randint(1, 3)) for _ in range(self.rng.randint(1, 3))]
        )

    def linear(self) -> int:
        return self.combination(self.some_variables())

    def quadratic(self) -> int:
        """Often convex or nearly so, since that is what the detection of groups looks for."""
        rng, dag = self.rng, self.dag
        leaves = list({self.operand(): None for _ in range(self.n + 1)})
        products = [dag.mul(u, v) for u, v in combinations(leaves, 2) if rng.random() < 0.7]
        diagonal = rng.choice([-2.0, 0.0, 0.5, 1.0, 2.0, 4.0])
        squares = dag.sum([self.power(u, 2) for u in leaves], [diagonal] * len(leaves))
        return dag.sum([squares, self.combination(products), self.linear()], [1.0] * 3)

    def polynomial(self) -> int:
        rng = self.rng
        terms = [
            self.product([self.power(j, rng.randint(1, 3)) for j in self.some_variables()[:2]])
            for _ in range(rng.randint(1, 4))
        ]
        leading = [self.power(j, rng.choice([4, 6])) for j in range(self.n) if rng.random() < 0.8]
        return self.dag.sum([self.combination(terms), *leading], [1.0] * (len(leading) + 1))

    def signomial(self) -> int:
        def monomial() -> int:
            factors = [self.operand() for _ in range(self.rng.randint(1, 3))]
            return self.product([self.power(u, self.rng.choice([1, *EXPONENTS])) for u in factors])

        return self.combination([monomial() for _ in range(self.rng.randint(1, 3))])

    def entropy(self) -> int:
        rng, dag = self.rng, self.dag
        members = self.some_variables()
        total = dag.sum(members, [rng.choice([1.0, 1.0, 2.0]) for _ in members])

        def term(x: int) -> int:
            share = dag.node(Op.DIV, (x, total))
            logarithm = dag.node(Op.LOG, (rng.choice([x, x, share, self.operand()]),))
            return dag.mul(x, rng.choice([logarithm, self.combination([logarithm])]))

        terms = [*map(term, members), dag.mul(total, dag.node(Op.LOG, (total,))), self.linear()]
        return dag.sum(terms, [1.0] * len(members) + [rng.choice([-1.0, -0.5, 0.0]), 1.0])

    def norm(self) -> int:
        rng, dag = self.rng, self.dag
        leaves = [self.operand() for _ in range(rng.randint(2, 3))]
        is_soft = rng.random() < 0.5

        def term(u: int) -> int:
            return dag.node(Op.EXP, (u,)) if is_soft else self.power(u, 2)

        terms = [term(u) for u in leaves]
        terms += [term(terms[0])] if rng.random() < 0.2 else []
        total = dag.sum(terms, [abs(self.number()) for _ in terms], rng.choice([0.0, 1.0]))
        return self.combination([dag.node(Op.LOG if is_soft else Op.SQRT, (total,)), self.linear()])

    def branching(self) -> int:
        """Structure inside branches, where it need not be defined."""
        kinds = [self.quadratic, self.signomial, self.entropy, self.norm, self.linear]
        branches = [self.rng.choice(kinds)() for _ in range(2)]
        return self.combination(
            [self.dag.node(Op.IF, (self.condition(), *branches)), self.linear()]
        )

    def symmetrized(self, node: int, is_exchange: bool) -> int:
        """The sum of a function and its image under an exchange, or a change of all signs."""
        dag = self.dag
        if is_exchange:
            images = {0: 1, 1: 0}
        else:
            images = {j: dag.sum([j], [-1.0]) for j in range(self.n)}
        for k in dag.reachable([node]):
            if k >= self.n:
                args = tuple([images.get(a, a) for a in dag.args[k]])
                images[k] = dag.node(dag.op[k], args, dag.data[k])
        return dag.sum([node, images.get(node, node)], [1.0, 1.0])
