"""Values at a point to many digits, for when cancellation or a domain's edge defeats doubles.

Each value is a pair of fractions that enclose it. Rational steps are exact while they stay short.
The others come from mpmath, whose last GUARD_BITS bits are not trusted.
"""

import math
import operator
import threading
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

from galbb.model import exact
from galbb.model.dag import Dag, Op

Pair = tuple[Fraction, Fraction]

# The last of these resolves the square of the least double next to 1.
PRECISIONS = (128, 512, 2400)
GUARD_BITS = 20
MAX_EXACT_BITS = 10_000
# Beyond 2 to this power a value is given up, and below its reciprocal it is as good as 0.
MAX_EXPONENT = 20_000
# mpmath squares once for each bit of a whole exponent, which can take minutes above this one.
MAX_SQUARED = 2**64
# A power such as 27^(1/3) is tried for an exact value if its exponent has so few bits.
ROOT_BITS = 5
ZERO, ONE = Fraction(0), Fraction(1)
TINY, HUGE = Fraction(1, 2**MAX_EXPONENT), Fraction(2**MAX_EXPONENT)

# These take their extremes over a box at its corners, given a divisor of one sign.
RATIONAL: dict[Op, Callable[..., Any]] = {
    Op.MUL: operator.mul,
    Op.DIV: operator.truediv,
    Op.MIN: min,
    Op.MAX: max,
    Op.LT: operator.lt,
    Op.LE: operator.le,
    Op.FLOOR: math.floor,
    Op.CEIL: math.ceil,
}


class _Context(threading.local):
    """mpmath's own precision is shared by all threads, and with the caller."""

    @cached_property
    def mpmath(self) -> Any:
        import mpmath  # slow to import, and most models are rational

        return mpmath.mp.clone()


_context = _Context()


class InDoubt(ArithmeticError):
    """More digits might tell whether the value is defined."""


def precise_ranges(
    dag: Dag,
    roots: Sequence[int],
    x: Sequence[exact.Real],
    poll: Callable[[], None] | None = None,
) -> list[tuple[float, float]] | None:
    """Floats round the value of each root; None if one is undefined or in doubt."""
    nodes = dag.reachable(roots)
    for bits in PRECISIONS:
        values: dict[int, Pair | None] = {}
        is_in_doubt = False
        for count, k in enumerate(nodes):
            try:
                values[k] = _enclose(dag, k, values, x, bits)
            except (ArithmeticError, ValueError) as error:
                values[k] = None
                is_in_doubt |= isinstance(error, InDoubt)
            if poll and not (count + 1) & 255:
                poll()
        pairs = [pair for k in roots if (pair := values[k])]
        if len(pairs) < len(roots) and not is_in_doubt:
            return None
        if len(pairs) == len(roots) and all(hi - lo < (1 + abs(lo)) / 2**60 for lo, hi in pairs):
            return [(_floats(lo)[0], _floats(hi)[1]) for lo, hi in pairs]
    return None


def _floats(q: Fraction) -> tuple[float, float]:
    return exact.enclose(exact.demote(q))


def _enclose(
    dag: Dag, k: int, values: dict[int, Pair | None], x: Sequence[exact.Real], bits: int
) -> Pair | None:
    op, data = dag.op[k], dag.data[k]
    if op in (Op.VAR, Op.CONST):
        return _exactly(x[k] if op is Op.VAR else data)
    args: list[Any] = [values[a] for a in dag.args[k]]
    if op is Op.IF and args[0]:
        return args[2 if _is_zero(args[0]) else 1]
    if None in args:
        return None
    if op is Op.SUM:
        lo = hi = Fraction(data[0])
        for c, u in dag.polled(zip(map(Fraction, data[1:]), args, strict=True)):
            lo, hi = _shorten((lo + c * u[c < 0], hi + c * u[c > 0]), bits)
        return lo, hi
    if op is Op.POWER:
        op, args = Op.POW, [args[0], _exactly(data)]
    return _shorten(_operation(op, args, bits), bits)


def _exactly(value: float | Fraction) -> Pair:
    return (Fraction(value),) * 2


def _is_zero(u: Pair) -> bool:
    if u[0] < u[1] and u[0] <= 0 <= u[1]:
        raise InDoubt
    return not u[0]


def _corners(args: list[Pair]) -> list[tuple[Fraction, ...]]:
    ends = [u if u[0] < u[1] else u[:1] for u in args]
    return [(a, b) for a in ends[0] for b in ends[1]] if len(args) > 1 else [(a,) for a in ends[0]]


def _operation(op: Op, args: list[Pair], bits: int) -> Pair:
    u, v = args[0], args[-1]
    if op is Op.EQ:
        return _exactly(_is_zero((u[0] - v[1], u[1] - v[0])))
    if op is Op.ABS:
        return max(u[0], -u[1], ZERO), max(-u[0], u[1])
    if op is Op.XLOGX:
        return u if _is_zero(u) else _operation(Op.MUL, [u, _operation(Op.LOG, [u], bits)], bits)
    if op is Op.DIV and _is_zero(v):
        raise ZeroDivisionError
    if op in RATIONAL:
        ends = [Fraction(RATIONAL[op](*corner)) for corner in _corners(args)]
        return min(ends), max(ends)
    if op is Op.TAN:
        return _operation(Op.DIV, [_operation(f, args, bits) for f in (Op.SIN, Op.COS)], bits)
    if op in (Op.SIN, Op.COS):
        lo, hi = _at(op, u[:1], bits)
        return max(lo - (u[1] - u[0]), -ONE), min(hi + (u[1] - u[0]), ONE)
    if op is Op.POW and v[0] == v[1] and v[0].denominator == 1:
        if v[0] < 0 and _is_zero(u):
            raise ZeroDivisionError
        if v[0] % 2 == 0:
            args = [_operation(Op.ABS, [u], bits), v]
    elif op is Op.POW and u[0] < 0 and v[0] < v[1]:
        raise InDoubt
    elif op is Op.COSH:
        args = [_operation(Op.ABS, args, bits)]
    elif op is Op.ATAN2 and v[0] <= 0:
        _is_zero(u)  # the branch cut
    # What is left is monotone in each argument, and its domain has no hole here.
    try:
        pairs = [_at(op, corner, bits) for corner in _corners(args)]
    except (ValueError, ZeroDivisionError):
        if any(lo < hi for lo, hi in args):
            raise InDoubt from None
        raise
    return min(lo for lo, _ in pairs), max(hi for _, hi in pairs)


def _size(q: Fraction) -> int:
    return max(q.numerator.bit_length(), q.denominator.bit_length())


def _shorten(u: Pair, bits: int) -> Pair:
    """Rounds long fractions outward."""
    lo, hi = u
    if max(_size(lo), _size(hi)) <= (MAX_EXACT_BITS if lo == hi else 4 * bits):
        return u
    if max(-lo, hi) > HUGE:
        raise OverflowError
    return _round_down(lo, bits), -_round_down(-hi, bits)


def _round_down(q: Fraction, bits: int) -> Fraction:
    exponent = q.numerator.bit_length() - q.denominator.bit_length()
    unit = Fraction(2) ** max(exponent - bits, -MAX_EXPONENT)
    return q // unit * unit


def _at(op: Op, args: tuple[Fraction, ...], bits: int) -> Pair:
    """Raises outside the domain, where mpmath answers with an infinite or complex number."""
    a, p = args[0], args[-1]
    if op is Op.POW and p.denominator == 1 and (abs(a) == 1 or abs(p) * _size(a) <= MAX_EXACT_BITS):
        return _exactly(a ** (p.numerator % 2 if abs(a) == 1 else p.numerator))
    if op is Op.SQRT or (op is Op.POW and 2 * p == 1):
        root = Fraction(math.isqrt(a.numerator), math.isqrt(a.denominator))
        if root * root == a:
            return root, root
    elif op is Op.POW and a > 0 and _size(p) <= ROOT_BITS and _size(a) < 1000:
        root = Fraction(*[round(part ** (1 / p.denominator)) for part in a.as_integer_ratio()])
        if root**p.denominator == a:
            return _exactly(root**p.numerator)
    if op is Op.EXP and a < -MAX_EXPONENT:
        return ZERO, TINY
    if op in (Op.EXP, Op.SINH, Op.COSH) and abs(a) > MAX_EXPONENT:
        raise OverflowError
    if op is Op.TANH and abs(a) > MAX_EXPONENT:
        return (ONE - TINY, ONE) if a > 0 else (-ONE, TINY - ONE)
    mpmath = _context.mpmath

    # With these digits the arguments are exact, or off by too little to show in the result.
    with mpmath.workprec(bits + 2 * max(map(_size, args))):
        u = [mpmath.mpf(q.numerator) / q.denominator for q in args]
        if op is Op.POW and a and abs(p) > MAX_SQUARED:
            if a < 0 and p.denominator > 1:
                raise ValueError
            logarithm = min(max(u[1] * mpmath.log(abs(u[0])), -MAX_EXPONENT), MAX_EXPONENT)
            y = mpmath.exp(logarithm) * (-1 if a < 0 and p % 2 else 1)
        else:
            y = getattr(mpmath, "power" if op is Op.POW else op.name.lower())(*u)
    if not isinstance(y, mpmath.mpf) or not mpmath.isfinite(y):
        raise ValueError
    if a in (0, 1) and y in (0, 1) and (op is not Op.ATAN2 or not a):
        return _exactly(int(y))
    if y and mpmath.mag(y) > MAX_EXPONENT:
        raise OverflowError
    if mpmath.mag(y) < -MAX_EXPONENT:
        return (ZERO if y > 0 else -TINY), (ZERO if y < 0 else TINY)
    value = int(mpmath.sign(y)) * abs(int(y.man)) * Fraction(2) ** int(y.exp)
    error = abs(value) / 2 ** (bits - GUARD_BITS)
    return _round_down(value - error, bits), -_round_down(-value - error, bits)
