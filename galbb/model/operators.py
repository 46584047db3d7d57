"""Each operator once: its value, its domain, its derivatives and its shape.

Their outward-rounded counterparts are in `galbb.interval.elementary`.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from galbb.model import exact
from galbb.model.dag import Op

# The rules of differentiation are written for `galbb.symbolic.algebra.Form`, which lies above.
Form = Any


@dataclass(frozen=True)
class Operator:
    name: str
    # Raises ValueError or ZeroDivisionError outside the domain.
    value: Callable[..., float]
    # The partial derivatives, as forms of the arguments. They hold away from kinks and jumps.
    partials: Callable[..., tuple[Form, ...]]
    total: bool = True  # defined for all arguments
    # For unary operators: the sign of f' and of f'', on negative and on positive arguments.
    # None where it varies.
    slope: tuple[int | None, int | None] = (None, None)
    bend: tuple[int | None, int | None] = (None, None)


def _flat(*args: Form) -> tuple[Form, ...]:
    return tuple(a * 0 for a in args)


def _log10_slope(u: Form) -> tuple[Form]:
    return (u**-1 / u.constant(10.0).apply(Op.LOG),)


def _branch_slopes(test: Form, *_: Form) -> tuple[Form, Form, Form]:
    fails = test.apply(Op.EQ, test * 0)
    return test * 0, 1 - fails, fails


def _atan2(y: float, x: float) -> float:
    return math.atan2(y + 0.0, x + 0.0)  # adding 0 drops the sign of a zero


RISING, FALLING = (1, 1), (-1, -1)
CONVEX, CONCAVE = (1, 1), (-1, -1)
CONCAVE_CONVEX, CONVEX_CONCAVE = (-1, 1), (1, -1)

OPERATORS: dict[Op, Operator] = {
    Op.MUL: Operator("*", lambda a, b: a * b, lambda a, b: (b, a)),
    Op.DIV: Operator("/", lambda a, b: a / b, lambda a, b: (b**-1, -a * b**-2), total=False),
    Op.POW: Operator(
        "^",
        math.pow,
        lambda a, b: (b * a.apply(Op.POW, b - 1), a.apply(Op.POW, b) * a.apply(Op.LOG)),
        total=False,
    ),
    Op.MIN: Operator("min", min, lambda a, b: (a.apply(Op.LT, b), b.apply(Op.LE, a))),
    Op.MAX: Operator("max", max, lambda a, b: (b.apply(Op.LT, a), a.apply(Op.LE, b))),
    Op.ATAN2: Operator("atan2", _atan2, lambda y, x: (x / (x**2 + y**2), -y / (x**2 + y**2))),
    Op.LT: Operator("<", lambda a, b: float(a < b), _flat),
    Op.LE: Operator("<=", lambda a, b: float(a <= b), _flat),
    Op.EQ: Operator("==", lambda a, b: float(a == b), _flat),
    Op.IF: Operator("if", lambda test, a, b: a if test else b, _branch_slopes, total=False),
    # The exponent, which is the node's data, comes as a second argument.
    Op.POWER: Operator("^", math.pow, lambda u, p: (u ** exact.add(p, -1.0) * p,), total=False),
    Op.SQRT: Operator("sqrt", math.sqrt, lambda u: (u**-0.5 / 2,), False, RISING, CONCAVE),
    Op.EXP: Operator("exp", math.exp, lambda u: (u.apply(Op.EXP),), True, RISING, CONVEX),
    Op.LOG: Operator("log", math.log, lambda u: (u**-1,), False, RISING, CONCAVE),
    Op.LOG10: Operator("log10", math.log10, _log10_slope, False, RISING, CONCAVE),
    Op.XLOGX: Operator(
        "x*log(x)",
        lambda u: u * math.log(u) if u else 0.0,
        lambda u: (u.apply(Op.LOG) + 1,),
        total=False,
        bend=CONVEX,
    ),
    Op.SIN: Operator("sin", math.sin, lambda u: (u.apply(Op.COS),)),
    Op.COS: Operator("cos", math.cos, lambda u: (-u.apply(Op.SIN),)),
    Op.TAN: Operator("tan", math.tan, lambda u: (u.apply(Op.TAN) ** 2 + 1,), total=False),
    Op.ASIN: Operator(
        "asin", math.asin, lambda u: ((1 - u**2) ** -0.5,), False, RISING, CONCAVE_CONVEX
    ),
    Op.ACOS: Operator(
        "acos", math.acos, lambda u: (-((1 - u**2) ** -0.5),), False, FALLING, CONVEX_CONCAVE
    ),
    Op.ATAN: Operator(
        "atan", math.atan, lambda u: ((1 + u**2) ** -1,), True, RISING, CONVEX_CONCAVE
    ),
    Op.SINH: Operator(
        "sinh", math.sinh, lambda u: (u.apply(Op.COSH),), True, RISING, CONCAVE_CONVEX
    ),
    Op.COSH: Operator("cosh", math.cosh, lambda u: (u.apply(Op.SINH),), True, (-1, 1), CONVEX),
    Op.TANH: Operator(
        "tanh", math.tanh, lambda u: (u.apply(Op.COSH) ** -2,), True, RISING, CONVEX_CONCAVE
    ),
    Op.ASINH: Operator(
        "asinh", math.asinh, lambda u: ((1 + u**2) ** -0.5,), True, RISING, CONVEX_CONCAVE
    ),
    Op.ACOSH: Operator(
        "acosh", math.acosh, lambda u: ((u**2 - 1) ** -0.5,), False, RISING, CONCAVE
    ),
    Op.ATANH: Operator(
        "atanh", math.atanh, lambda u: ((1 - u**2) ** -1,), False, RISING, CONCAVE_CONVEX
    ),
    Op.ABS: Operator(
        "abs", abs, lambda u: (2 * (u * 0).apply(Op.LT, u) - 1,), True, (-1, 1), CONVEX
    ),
    Op.FLOOR: Operator("floor", lambda u: float(math.floor(u)), _flat),
    Op.CEIL: Operator("ceil", lambda u: float(math.ceil(u)), _flat),
}
