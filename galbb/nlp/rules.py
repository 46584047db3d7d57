"""First and second derivatives of each operator, in floating point."""

import cython
from cython.cimports.galbb.interval import codes as c
from cython.cimports.galbb.interval.arithmetic import Index
from cython.cimports.galbb.nlp.rules import Partials
from cython.cimports.libc import math

# At the edge of a domain the slope is infinite, so it is taken this far inside.
EDGE = cython.declare(cython.double, 1e-14)


def raised(x: float, p: float) -> float:
    """x ** p, by squaring when p is a small whole number."""
    if not 0 < p < 32 or p != cython.cast(Index, p):
        return math.pow(x, p)
    bits = cython.cast(Index, p)
    product = 1.0
    while bits:
        if bits & 1:
            product *= x
        x *= x
        bits >>= 1
    return product


def smoothed(op: Index, x: float, y: float, radius: float) -> float:
    """ABS (with y = 0), MIN or MAX, its kink rounded off by a hyperbola."""
    distance = math.hypot(x - y, radius)
    if op == c.ABS:
        return distance
    return 0.5 * (x + y + (distance if op == c.MAX else -distance))


def kink_partials(op: Index, x: float, y: float, radius: float) -> Partials:
    """The derivatives of `smoothed`."""
    distance = math.hypot(x - y, radius)
    slope = (x - y) / distance if distance > 0 else 0.0
    bend = (radius / distance) ** 2 / distance if distance > 0 else 0.0
    if op == c.ABS:
        return Partials(slope, 0.0, bend, 0.0, 0.0)
    half = 0.5 if op == c.MAX else -0.5
    return Partials(0.5 + half * slope, 0.5 - half * slope, half * bend, -half * bend, half * bend)


def unary_partials(op: Index, x: float, p: float, z: float) -> Partials:
    """At x, where the value is z. `p` is the exponent of a POWER."""
    slope = bend = 0.0
    if op == c.POWER and p == 2:
        slope, bend = 2 * x, 2.0
    elif op in (c.POWER, c.SQRT):
        p = p if op == c.POWER else 0.5
        if math.fabs(x) > 1e-100:
            slope = p * z / x
            bend = (p - 1) * slope / x
        elif p < 2:
            slope = p * math.pow(EDGE, p - 1)
    elif op == c.EXP:
        slope = bend = z
    elif op in (c.LOG, c.LOG10):
        slope = (1.0 if op == c.LOG else math.M_LOG10E) / x
        bend = -slope / x
    elif op == c.XLOGX:
        slope = 1 + (z / x if x > 1e-100 else math.log(EDGE))
        bend = 1 / (x if x > 1e-100 else EDGE)
    elif op == c.SIN:
        slope, bend = math.cos(x), -z
    elif op == c.COS:
        slope, bend = -math.sin(x), -z
    elif op == c.TAN:
        slope = 1 + z * z
        bend = 2 * z * slope
    elif op in (c.ASIN, c.ACOS):
        slope = (1.0 if op == c.ASIN else -1.0) / math.sqrt(max(1 - x * x, EDGE))
        bend = x * slope * slope * slope
    elif op == c.ATAN:
        slope = 1 / (1 + x * x)
        bend = -2 * x * slope * slope
    elif op == c.SINH:
        slope, bend = math.cosh(x), z
    elif op == c.COSH:
        slope, bend = math.sinh(x), z
    elif op == c.TANH:
        slope = 1 - z * z
        bend = -2 * z * slope
    elif op in (c.ASINH, c.ACOSH):
        slope = 1 / math.sqrt(max(x * x + (1 if op == c.ASINH else -1), EDGE))
        bend = -x * slope * slope * slope
    elif op == c.ATANH:
        slope = 1 / (1 - x * x)
        bend = 2 * x * slope * slope
    elif op not in (c.FLOOR, c.CEIL):
        slope = math.NAN
    return Partials(slope, 0.0, bend, 0.0, 0.0)


def binary_partials(op: Index, x: float, y: float, z: float) -> Partials:
    """At (x, y), where the value is z."""
    if op == c.MUL:
        return Partials(y, x, 0.0, 1.0, 0.0)
    if op == c.DIV:
        over = 1 / y
        return Partials(over, -z * over, 0.0, -over * over, 2 * z * over * over)
    if op == c.POW:
        if x == 0:
            x = EDGE
            z = math.pow(x, y)
        log, lower = math.log(math.fabs(x)), z / x
        return Partials(
            y * lower, z * log, y * (y - 1) * lower / x, lower * (1 + y * log), z * log * log
        )
    if op == c.ATAN2:
        over = 1 / max(x * x + y * y, EDGE * EDGE)
        u, v = x * over, y * over
        return Partials(v, -u, -2 * u * v, u * u - v * v, 2 * u * v)
    slope = 0.0 if op in (c.LT, c.LE, c.EQ) else math.NAN
    return Partials(slope, slope, 0.0, 0.0, 0.0)


def well_inside(op: Index, x: float) -> float:
    """An argument to aim for, when the operator is undefined or overflows at x."""
    if op in (c.ASIN, c.ACOS, c.ATANH):
        return math.copysign(0.9, x)
    if op == c.ACOSH:
        return 1.1
    if op in (c.EXP, c.SINH, c.COSH):
        return math.copysign(5.0, x)
    return 0.5 * x if x > 1 else min(0.01 - 0.1 * x, 1.0)
