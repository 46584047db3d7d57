"""The rule `growth`: far out, orders of growth contradict each other.

Take some ends of the nodes' ranges. Let T be the farthest that a point goes towards any of them,
and suppose that T >= 2^k. Then one node is T or -T, and T bounds the others. A term (c, p) stands
for c T^p, and a growth is a pair of terms between which a node lies.
"""

from functools import reduce
from typing import Any

from galbb.checker.arithmetic import INF, ONE, ZERO, Interval, Q, is_within, point
from galbb.checker.budget import budget
from galbb.checker.operators import unary
from galbb.checker.parsing import Refused, index, items, number, require
from galbb.checker.state import Judge, State
from galbb.model.dag import Op

Term = tuple[Any, Any]
Growth = tuple[Term, Term]
UNKNOWN, FARTHEST = ((-INF, ZERO), (INF, ZERO)), (ONE, ONE)
MAX_BITS = 500


def opposite(a: Term) -> Term:
    return -a[0], a[1]


def negated(x: Growth) -> Growth:
    return opposite(x[1]), opposite(x[0])


def steady(x: Interval) -> Growth:
    return (x[0], ZERO), (x[1], ZERO)


class Orders:
    """The arithmetic of growths, for every T of at least 2^k."""

    def __init__(self, k: int) -> None:
        self.k = k

    def rebased(self, a: Term, p: Any) -> Any:
        """A c with c T^p below a. Only a positive a may be of a higher order than p."""
        factor = 2 ** int(min(self.k * abs(a[1] - p), MAX_BITS))
        return a[0] * factor if a[1] >= p else min(a[0], ZERO) / factor

    def below_sum(self, a: Term, b: Term) -> Term:
        budget.spend(3)
        if not a[0] or not b[0] or -INF in (a[0], b[0]):
            return b if not a[0] or b[0] == -INF else a
        p = max(a[1], b[1])
        return self.rebased(a, p) + self.rebased(b, p), p

    def below_both(self, a: Term, b: Term) -> Term:
        if not (a[0] and b[0] and 0 < a[0] * b[0] < INF):
            return a if a[0] < b[0] else b
        p = min(a[1], b[1]) if a[0] > 0 else max(a[1], b[1])
        return min(self.rebased(a, p), self.rebased(b, p)), p

    def exceeds(self, a: Term, b: Term) -> Any:
        """Positive if a is above b, and 0 if it is at least b."""
        return ZERO if a == b or b[0] == -INF else self.below_sum(a, opposite(b))[0]

    def plus(self, x: Growth, y: Growth) -> Growth:
        return self.below_sum(x[0], y[0]), opposite(self.below_sum(opposite(x[1]), opposite(y[1])))

    def times(self, x: Growth, y: Growth) -> Growth:
        def least(x: Growth) -> Term:
            corners = [(c * d if c and d else ZERO, p + q) for c, p in x for d, q in y]
            return self.below_both(self.below_both(*corners[:2]), self.below_both(*corners[2:]))

        return least(x), opposite(least(negated(x)))

    def over(self, z: Growth, y: Growth) -> Growth:
        is_nonzero = any(lo[0] > 0 or hi[0] < 0 for lo, hi in (y, z))
        return self.times(z, self.raised(y, -ONE)) if is_nonzero else UNKNOWN

    def union(self, x: Growth, y: Growth) -> Growth:
        return self.below_both(x[0], y[0]), opposite(
            self.below_both(opposite(x[1]), opposite(y[1]))
        )

    def raised(self, x: Growth, q: Any) -> Growth:
        above, below = positive_power(x, q), positive_power(negated(x), q)
        if x[0][0] >= 0 or q.denominator > 1:
            return above
        below = negated(below) if q % 2 else below
        return below if x[1][0] <= 0 else self.union(below, above)

    def rooted(self, x: Growth, q: Any, y: Growth) -> Growth:
        """Narrows x, given that its power q lies in y."""
        above, mirrored = sharper(x, positive_power(y, 1 / q)), negated(y) if q % 2 else y
        below = sharper(x, negated(positive_power(mirrored, 1 / q)))
        if q.denominator > 1 or mirrored[1][0] < 0 or self.exceeds(*below) > 0:
            return above
        return below if y[1][0] < 0 or self.exceeds(*above) > 0 else self.union(below, above)

    def derive(self, state: State, x: list[Growth], k: int, a: int) -> Growth:
        """What node k's operator says of node a, which is that node or an argument."""
        dag, form, q = state.graph.dag, state.graph.affine[k], state.graph.exponent.get(k)
        op, args = dag.op[k], dag.args[k]
        require(args and (a == k or a in args) and op is not Op.IF, "a node is not at hand")
        if form and op is Op.SUM and form[1]:
            parts = [self.times(steady(c), x[u]) for u, c in form[1]]
            if a == k:
                return reduce(self.plus, parts, steady(form[0]))
            at, less = args.index(a), [negated(part) for part in parts]
            before = reduce(self.plus, less[:at], self.plus(x[k], negated(steady(form[0]))))
            after = reduce(self.plus, less[:at:-1], steady(point(ZERO)))
            return self.over(self.plus(before, after), steady(form[1][at][1]))
        u, v = x[args[0]], x[args[-1]]
        if op is Op.POWER and q:
            return self.raised(u, q) if a == k else self.rooted(u, q, x[k])
        if op is Op.MUL:
            return self.times(u, v) if a == k else self.over(x[k], v if a == args[0] else u)
        if op is Op.DIV and a == k:
            return self.times(u, self.raised(v, -ONE))
        if op is Op.DIV:
            return self.times(x[k], v) if a == args[0] else self.over(u, x[k])
        return UNKNOWN


def positive_power(x: Growth, q: Any) -> Growth:
    """x^q over the nonnegative part of x."""
    (small, p), (large, r) = x if q > 0 else x[::-1]
    lo = (unary(Op.POWER, point(small), q)[0], p * q) if 0 < small < INF else (ZERO, ZERO)
    if 0 < large < INF:
        return lo, (unary(Op.POWER, point(large), q)[1], r * q)
    return lo, (ZERO if large <= 0 < q else INF, ZERO)


def sharper(x: Growth, y: Growth) -> Growth:
    """The ends of x, except where those of y are clearly better. Either would be true."""

    def outgrows(a: Term, b: Term) -> bool:
        if not (a[0] and b[0] and 0 < a[0] * b[0] < INF):
            return a[0] > b[0]
        if abs(a[1] - b[1]) < 1e-9:
            return a[0] > b[0] + abs(b[0]) / 50
        return (a[1] > b[1]) == (a[0] > 0)

    return y[0] if outgrows(y[0], x[0]) else x[0], y[1] if outgrows(x[1], y[1]) else x[1]


def growth(state: State, k: Any, ends: Any, starts: Any, cases: Any) -> Judge:
    """End 2 j is node j's lower one, and 2 j + 1 its upper one. None goes beyond 2^k."""
    orders, given = Orders(index(k, MAX_BITS)), [UNKNOWN] * state.size
    taken = sorted({index(end, 2 * state.size) for end in items(ends)})
    for start in items(starts):
        j, x = state.node(items(start, 2)[0]), _read(start[1])
        for side, (a, b) in enumerate(zip(x, steady(state.ranges[j]), strict=True)):
            a, b = (a, b) if side else (opposite(a), opposite(b))
            is_known = a[0] == INF or (a[1] == 0 and a[0] >= b[0])
            require(is_known or (a == FARTHEST and 2 * j + side in taken), "a start is not known")
        given[j] = x
    refutations = {index(items(case, 2)[0], 2 * state.size): case[1] for case in items(cases)}
    for end in taken:
        j, side = state.node(end // 2), end % 2
        if (state.ranges[j][1] if side else -state.ranges[j][0]) >= 2**k:
            growths = given[:]
            growths[j] = (FARTHEST, FARTHEST) if side else negated((FARTHEST, FARTHEST))
            _refute(state, orders, growths, items(refutations.get(end)))
    limits = {end: (-INF, Q(2**k)) if end % 2 else (-Q(2**k), INF) for end in taken}
    return lambda j, claim: any(
        is_within(limits[e], claim) for e in (2 * j, 2 * j + 1) if e in taken
    )


def _refute(state: State, orders: Orders, x: list[Growth], trace: list[Any]) -> None:
    budget.spend(state.size / 100)
    for entry in trace:
        k, a = state.node(items(entry, 3)[0]), state.node(entry[1])
        old, y = x[a], orders.derive(state, x, k, a)
        if orders.exceeds(old[0], y[1]) > 0 or orders.exceeds(y[0], old[1]) > 0:
            return
        x[a] = lo, hi = _read(entry[2])
        is_below = lo == old[0] or orders.exceeds(y[0], lo) >= 0
        is_above = hi == old[1] or orders.exceeds(opposite(y[1]), opposite(hi)) >= 0
        require(is_below and is_above, f"node {a} is not shown to grow so")
    raise Refused("the orders of growth do not contradict each other")


def _read(value: Any) -> Growth:
    c, p, d, q = items(value, 4)
    lo = UNKNOWN[0] if c is None else (number(c), number(p))
    return lo, UNKNOWN[1] if d is None else (number(d), number(q))
