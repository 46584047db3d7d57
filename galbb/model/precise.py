"""Values at a point to many digits, for when cancellation or a domain's edge defeats doubles."""

import math
import operator
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from galbb.model import exact
from galbb.model.dag import Dag, Op

BITS = 400
MAX_EXACT_BITS = 20_000
MAX_ARGUMENT = 1e300

RATIONAL: dict[Op, Callable[..., Any]] = {
    Op.MUL: operator.mul,
    Op.DIV: operator.truediv,
    Op.MIN: min,
    Op.MAX: max,
    Op.LT: operator.lt,
    Op.LE: operator.le,
    Op.EQ: operator.eq,
    Op.ABS: abs,
    Op.FLOOR: math.floor,
    Op.CEIL: math.ceil,
}


def precise_ranges(
    dag: Dag, roots: Sequence[int], x: Sequence[float]
) -> list[tuple[float, float]] | None:
    """Floats round the value of each root; None if one is undefined or in doubt.

    Rational steps are exact, and the others are taken to BITS bits. A second pass with twice as
    many has to agree, with each inexact value pushed the other way.
    """
    nodes = dag.reachable(roots)
    first = _values(dag, nodes, x, BITS, 1)
    is_exact = first.pop(-1) is None
    second = first if is_exact else _values(dag, nodes, x, 2 * BITS, -1)
    ranges = []
    for k in roots:
        a, b = first[k], second[k]
        if a is None or b is None or abs(a - b) > (1 + abs(b)) / 2**100:
            return None
        ranges.append(exact.enclose(exact.demote(b) if a == b else b))
    return ranges


def _values(
    dag: Dag, nodes: list[int], x: Sequence[float], bits: int, push: int
) -> dict[int, Fraction | None]:
    """The value of each node. Key -1 holds None if all are exact."""
    values: dict[int, Fraction | None] = {-1: None}
    for k in nodes:
        op, data = dag.op[k], dag.data[k]
        args: list[Any] = [values[a] for a in dag.args[k]]
        value: Fraction | None = None
        if op is Op.IF:
            value = None if args[0] is None else args[1 if args[0] else 2]
        elif op in (Op.VAR, Op.CONST):
            value = Fraction(x[k] if op is Op.VAR else data)
        elif None not in args:
            try:
                value = _rational(op, args, data)
                if value is None:
                    value = _rounded(op, args, data, bits)
                    if value not in (0, 1):
                        value += push * abs(value) / 2 ** (bits - 20)
                        values[-1] = value
            except (ArithmeticError, ValueError, TypeError):
                value = None
        values[k] = value if value is None or _size(value) <= 8 * MAX_EXACT_BITS else None
    return values


def _size(value: Fraction) -> int:
    return max(value.numerator.bit_length(), value.denominator.bit_length())


def _rational(op: Op, args: list[Fraction], data: Any) -> Fraction | None:
    if op is Op.SUM:
        return sum(
            (Fraction(c) * a for c, a in zip(data[1:], args, strict=True)), Fraction(data[0])
        )
    if op in RATIONAL:
        return Fraction(RATIONAL[op](*args))
    if op in (Op.POW, Op.POWER):
        p = args[1] if op is Op.POW else Fraction(data)
        if p.denominator == 1 and abs(p) * _size(args[0]) <= MAX_EXACT_BITS:
            return args[0] ** p.numerator
    return None


def _rounded(op: Op, args: list[Fraction], data: Any, bits: int) -> Fraction:
    """Raises outside the domain, where mpmath answers with an infinite or complex number."""
    import mpmath

    if op is Op.POWER:
        args = [args[0], Fraction(data)]
    if any(abs(a) > MAX_ARGUMENT for a in args):
        raise OverflowError
    with mpmath.workprec(bits):
        u = [mpmath.mpf(a.numerator) / a.denominator for a in args]
        if op is Op.XLOGX:
            y = u[0] * mpmath.log(u[0]) if u[0] else u[0]
        else:
            y = getattr(mpmath, "power" if op in (Op.POW, Op.POWER) else op.name.lower())(*u)
        if not isinstance(y, mpmath.mpf) or not mpmath.isfinite(y):
            raise ValueError
        if y and abs(y.exp) > MAX_EXACT_BITS:
            raise OverflowError
        return int(mpmath.sign(y)) * abs(int(y.man)) * Fraction(2) ** int(y.exp)
