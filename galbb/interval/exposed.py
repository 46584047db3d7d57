"""The interval kernels, callable from Python so that tests can reach them. Intervals are pairs."""

import cython
from cython.cimports.galbb.interval import arithmetic, binary, elementary, growth, powers
from cython.cimports.galbb.interval.arithmetic import Interval
from cython.cimports.galbb.interval.growth import Growth

LIBM_ERROR = powers.LIBM_ERROR


@cython.cfunc
def load(x: tuple) -> Interval:
    return arithmetic.interval(x[0], x[1])


@cython.cfunc
def pair(x: Interval) -> tuple:
    return x.lo, x.hi


def add(x: tuple, y: tuple) -> tuple:
    return pair(arithmetic.add(load(x), load(y)))


def scale(c: float, x: tuple) -> tuple:
    return pair(arithmetic.scale(c, load(x)))


def centre(x: tuple) -> float:
    return arithmetic.centre(load(x))


def unary_range(op: int, x: tuple, p: tuple) -> tuple:
    return pair(elementary.unary(op, load(x), load(p)))


def unary_decoration(op: int, x: tuple, p: tuple) -> int:
    return elementary.unary_decoration(op, load(x), load(p))


def unary_inverse(op: int, x: tuple, p: tuple, y: tuple) -> tuple:
    return pair(elementary.inverse(op, load(x), load(p), load(y)))


def unary_slope(op: int, x: tuple, p: tuple) -> tuple:
    return pair(elementary.slope(op, load(x), load(p)))


def unary_bend(op: int, x: tuple, p: tuple) -> int:
    return elementary.bend(op, load(x), load(p))


def unary_value(op: int, x: float, p: float) -> float:
    return elementary.value(op, x, p)


def binary_range(op: int, x: tuple, y: tuple) -> tuple:
    return pair(binary.binary(op, load(x), load(y)))


def binary_decoration(op: int, x: tuple, y: tuple) -> int:
    return binary.binary_decoration(op, load(x), load(y))


def binary_inverse(op: int, x: tuple, y: tuple, z: tuple) -> tuple:
    left, right = load(x), load(y)
    binary.binary_inverse(op, cython.address(left), cython.address(right), load(z))
    return pair(left), pair(right)


def binary_slope(op: int, side: int, x: tuple, y: tuple, z: tuple) -> tuple:
    return pair(binary.partial(op, side, load(x), load(y), load(z)))


def binary_value(op: int, x: float, y: float) -> float:
    return binary.binary_value(op, x, y)


@cython.cfunc
def load_growth(x: tuple) -> Growth:
    return growth.between(growth.term(x[0][0], x[0][1]), growth.term(x[1][0], x[1][1]))


def growth_operation(name: str, x: tuple, y: tuple, q: tuple, k: float) -> tuple | None:
    """A growth is two pairs (c, p). None stands for a void one."""
    a, b = load_growth(x), load_growth(y)
    if name in ("plus", "times"):
        z = growth.plus(a, b, k) if name == "plus" else growth.times(a, b, k)
    elif name in ("raised", "rooted"):
        z = growth.raised(a, load(q), k) if name == "raised" else growth.rooted(a, load(q), b, k)
    elif name in ("exponential", "logarithm"):
        z = growth.exponential(a, k) if name == "exponential" else growth.logarithm(a, k)
    else:
        z = growth.over(a, b, k) if name == "over" else growth.sharper(a, b)
    return None if growth.is_void(z, k) else ((z.lo.c, z.lo.p), (z.hi.c, z.hi.p))
