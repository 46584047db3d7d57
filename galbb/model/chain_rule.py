"""Derivatives by the chain rule alone, as new nodes of a DAG.

They hold where the function is smooth. The checker bounds curvature with them, and so does a run
that writes a certificate: the checker can then always match its enclosures.
"""

from fractions import Fraction
from heapq import heappop, heappush

from galbb.model.dag import CONST, DIV, MUL, POWER, SUM, Dag, Op


class ChainRule:
    def __init__(self, dag: Dag) -> None:
        self.dag = dag
        self.zero, self.one = dag.const(0.0), dag.const(1.0)
        self.has_branches = Op.IF in dag.op

    def gradient(self, node: int) -> dict[int, int]:
        """The entries by variable."""
        dag = self.dag
        # An IF chooses between its branches' gradients, since the idle one may be undefined.
        choices: dict[int, dict[int, int]] = {}
        if not self.has_branches:
            return self._reverse(node, choices)
        for k in dag.reachable([node]):
            if dag.op[k] is Op.IF:
                test, *branches = dag.args[k]
                then, otherwise = [self._reverse(b, choices) for b in branches]
                choices[k] = {
                    j: dag.node(Op.IF, (test, then.get(j, self.zero), otherwise.get(j, self.zero)))
                    for j in sorted(then | otherwise)
                }
        return self._reverse(node, choices)

    def _reverse(self, node: int, choices: dict[int, dict[int, int]]) -> dict[int, int]:
        dag, entries = self.dag, {}
        shares, waiting = {node: [self.one]}, [-node]
        while waiting:
            k = -heappop(waiting)
            terms = shares.pop(k)
            adjoint = dag.sum(terms, [1.0] * len(terms))
            if k < dag.n:
                entries[k] = adjoint
                continue
            partials = [*choices[k].items()] if k in choices else self._edges(k)
            for a, partial in partials:
                if partial != self.zero and dag.op[a] is not CONST:
                    if a not in shares:
                        heappush(waiting, -a)
                    shares.setdefault(a, []).append(self._times(adjoint, partial))
        if dag.poll:
            dag.poll()
        return entries

    def _edges(self, k: int) -> list[tuple[int, int]]:
        return list(zip(self.dag.args[k], self._partials(k), strict=True))

    def hessian(self, node: int) -> dict[tuple[int, int], int]:
        """The entries (i, j) with i >= j."""
        return {
            (i, j): entry
            for i, slope in self.gradient(node).items()
            for j, entry in self.gradient(slope).items()
            if j <= i
        }

    def _times(self, a: int, b: int) -> int:
        if self.one in (a, b):
            return b if a == self.one else a
        if self.dag.op[a] is CONST or self.dag.op[b] is CONST:
            return self.dag.mul(a, b)
        return self._power(a, 2.0) if a == b else self.dag.node(MUL, (a, b))

    def _power(self, u: int, p: float | Fraction) -> int:
        return u if p == 1 else self.one if p == 0 else self.dag.node(POWER, (u,), p)

    def _partials(self, k: int) -> list[int]:
        dag, times, power = self.dag, self._times, self._power
        op, args, data = dag.op[k], dag.args[k], dag.data[k]

        def of(op: Op, *operands: int) -> int:
            return dag.node(op, operands)

        def line(slope: float, u: int, offset: float = 0.0) -> int:
            return dag.sum([u], [slope], offset)

        if op is SUM or op is CONST:
            return [dag.const(c) for c in data[1:]] if args else []
        u, v = args[0], args[-1]
        match op:
            case Op.MUL:
                return [v, u]
            case Op.POWER:
                return [line(data, power(u, _less_one(data))) if data else self.zero]
            case Op.DIV:
                return [power(v, -1.0), line(-1.0, times(u, power(v, -2.0)))]
            case Op.POW:
                return [times(v, of(Op.POW, u, line(1.0, v, -1.0))), times(k, of(Op.LOG, u))]
            case Op.MIN | Op.MAX:
                return [of(Op.LT, u, v), of(Op.LT, v, u)][:: 1 if op is Op.MIN else -1]
            case Op.ATAN2:
                radius = dag.sum([power(u, 2.0), power(v, 2.0)], [1.0, 1.0])
                return [of(DIV, v, radius), line(-1.0, of(DIV, u, radius))]
            case Op.SQRT:
                return [line(0.5, power(u, -0.5))]
            case Op.EXP:
                return [k]
            case Op.LOG:
                return [power(u, -1.0)]
            case Op.LOG10:
                return [of(DIV, power(u, -1.0), of(Op.LOG, dag.const(10.0)))]
            case Op.XLOGX:
                return [line(1.0, of(Op.LOG, u), 1.0)]
            case Op.SIN | Op.SINH | Op.COSH:
                return [of({Op.SIN: Op.COS, Op.SINH: Op.COSH, Op.COSH: Op.SINH}[op], u)]
            case Op.COS:
                return [line(-1.0, of(Op.SIN, u))]
            case Op.TAN:
                return [line(1.0, power(k, 2.0), 1.0)]
            case Op.TANH:
                return [power(of(Op.COSH, u), -2.0)]
            case Op.ABS:
                return [line(2.0, of(Op.LT, self.zero, u), -1.0)]
            case _ if op in INVERSES:
                sign, square, offset, p = INVERSES[op]
                return [line(sign, power(line(square, power(u, 2.0), offset), p))]
            case Op.LT | Op.LE | Op.EQ | Op.FLOOR | Op.CEIL:
                return [self.zero] * len(args)
        raise NotImplementedError(f"no rule differentiates {op!r}")


# The derivative is sign * (square * u^2 + offset)^p.
INVERSES = {
    Op.ASIN: (1.0, -1.0, 1.0, -0.5),
    Op.ACOS: (-1.0, -1.0, 1.0, -0.5),
    Op.ATAN: (1.0, 1.0, 1.0, -1.0),
    Op.ASINH: (1.0, 1.0, 1.0, -0.5),
    Op.ACOSH: (1.0, 1.0, -1.0, -0.5),
    Op.ATANH: (1.0, -1.0, 1.0, -1.0),
}


def _less_one(p: float | Fraction) -> float | Fraction:
    exact = Fraction(*map(int, p.as_integer_ratio())) - 1
    return float(exact) if abs(exact) < 2**53 and float(exact) == exact else exact
