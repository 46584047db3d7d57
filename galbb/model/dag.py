"""The hash-consed expression DAG. It records what it is given, and simplifies nothing."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from copy import copy
from enum import IntEnum
from typing import Any, TypeVar

from galbb.model.exact import Real

Item = TypeVar("Item")

POLL_EVERY = 1024
# How far a product is searched for the two factors of u * log(u).
MAX_FACTORS = 8


class Op(IntEnum):
    """What a node computes. `galbb.model.operators` holds the rules of each."""

    VAR = 0  # data: its index, which is also its node number
    CONST = 1  # data: the value
    SUM = 2  # data: (constant, one coefficient per argument)
    MUL = 3
    DIV = 4
    POW = 5  # a ** b
    MIN = 6
    MAX = 7
    ATAN2 = 8
    LT = 9  # comparisons are worth 1 or 0
    LE = 10
    EQ = 11
    IF = 12  # (test, then, else); only the chosen branch has to be defined
    POWER = 13  # data: the constant exponent
    SQRT = 14
    EXP = 15
    LOG = 16
    LOG10 = 17
    XLOGX = 18  # 0 at 0
    SIN = 19
    COS = 20
    TAN = 21
    ASIN = 22
    ACOS = 23
    ATAN = 24
    SINH = 25
    COSH = 26
    TANH = 27
    ASINH = 28
    ACOSH = 29
    ATANH = 30
    ABS = 31
    FLOOR = 32
    CEIL = 33


# Module-level names, since member lookup on an enum is slow in the loops that build a DAG.
VAR, CONST, SUM, MUL, DIV, POWER, LOG = Op.VAR, Op.CONST, Op.SUM, Op.MUL, Op.DIV, Op.POWER, Op.LOG


class Dag:
    """Nodes are numbers, arguments come before their users, and nodes 0..n-1 are the variables.

    `poll` is called now and then as the DAG grows, and may raise to end a long set-up.
    """

    def __init__(self, n: int, poll: Callable[[], None] | None = None) -> None:
        self.n = n
        self.poll = poll
        self.op: list[Op] = [VAR] * n
        self.args: list[tuple[int, ...]] = [()] * n
        self.data: list[Any] = list(range(n))
        self._known: dict[tuple[Op, tuple[int, ...], Any], int] = {}
        self._log_factors: set[int] = set()

    def __len__(self) -> int:
        return len(self.op)

    def copy(self, polls: bool = True) -> "Dag":
        """The same nodes, in a DAG that can grow on its own. Limits apply only if it polls."""
        twin = Dag(0)
        vars(twin).update(
            {name: copy(part) for name, part in vars(self).items() if name != "poll"},
            poll=self.poll if polls else None,
        )
        return twin

    def polled(self, items: Iterable[Item]) -> Iterator[Item]:
        """The items, with a poll now and then, for a long loop that adds no node."""
        for count, item in enumerate(items, 1):
            if self.poll and not count % POLL_EVERY:
                self.poll()
            yield item

    @property
    def has_logarithms(self) -> bool:
        return bool(self._log_factors)

    def node(self, op: Op, args: tuple[int, ...], data: Any = None) -> int:
        fresh = len(self.op)
        k = self._known.setdefault((op, args, data), fresh)
        if k == fresh:
            self.op.append(op)
            self.args.append(args)
            self.data.append(data)
            if op is LOG or (
                (op is MUL or (op is SUM and len(args) == 1))
                and not self._log_factors.isdisjoint(args)
            ):
                self._log_factors.add(k)
            if self.poll and not k % POLL_EVERY:
                self.poll()
        return k

    def const(self, value: Real) -> int:
        """A finite constant: a float or a Fraction, never an int."""
        return self.node(CONST, (), value)

    def sum(self, args: Sequence[int], coefficients: Sequence[Real], constant: Real = 0.0) -> int:
        if not args:
            return self.const(constant)
        if len(args) == 1 and coefficients[0] == 1 and not constant:
            return args[0]
        return self.node(SUM, tuple(args), (constant, *coefficients))

    def mul(self, a: int, b: int) -> int:
        """a * b. A product with both u and log(u) among its factors is 0 where u is."""
        if self.op[a] is CONST:
            return self.sum((b,), (self.data[a],))
        if self.op[b] is CONST:
            return self.sum((a,), (self.data[b],))
        if a in self._log_factors or b in self._log_factors:
            entropy = self._entropy(a, b)
            if entropy is not None:
                return entropy
        return self.node(MUL, (a, b))

    def pow(self, a: int, b: int) -> int:
        if self.op[b] is CONST:
            return self.node(POWER, (a,), self.data[b])
        return self.node(Op.POW, (a, b))

    def reachable(self, roots: Iterable[int]) -> list[int]:
        """The nodes under `roots`, arguments first."""
        seen = set(roots)
        stack = list(seen)
        args = self.args
        while stack:
            for a in args[stack.pop()]:
                if a not in seen:
                    seen.add(a)
                    stack.append(a)
        if self.poll and len(seen) > POLL_EVERY:
            self.poll()
        return sorted(seen)

    def users(self, nodes: list[int]) -> dict[int, list[int]]:
        """For nodes that `reachable` gave: the users of each, once for each use."""
        users: dict[int, list[int]] = {k: [] for k in nodes}
        for k in nodes:
            for a in self.args[k]:
                users[a].append(k)
        return users

    def _entropy(self, a: int, b: int) -> int | None:
        """a * b written with an XLOGX node, if it has the factors for one."""
        factors, scales, stack = [], [], [a, b]
        for _ in range(3 * MAX_FACTORS):
            if not stack:
                break
            k = stack.pop()
            factors.append(k)
            if any(self.op[f] is LOG and self.args[f][0] == k for f in factors + stack):
                continue
            if self.op[k] is MUL:
                stack += self.args[factors.pop()]
            elif self.op[k] is SUM and len(self.args[k]) == 1 and not self.data[k][0]:
                scales.append(self.data[k][1])
                stack += self.args[factors.pop()]
        factors += stack
        for f in factors:
            if self.op[f] is LOG and self.args[f][0] in factors:
                factors.remove(f)
                factors.remove(self.args[f][0])
                product = self.node(Op.XLOGX, self.args[f])
                for other in factors:
                    product = self.node(MUL, (product, other))
                for scale in scales:
                    product = self.sum((product,), (scale,))
                return product
        return None
