"""Exact arithmetic on coefficients: floats while floats suffice, fractions after that."""

import math
from fractions import Fraction

Real = float | Fraction

# Folding stops at this many bits, so that a long chain of factors stays linear in cost.
MAX_BITS = 1000


def demote(q: Fraction) -> Real:
    """The float equal to q if there is one, so that equal numbers have one form."""
    top, bottom = q.numerator, q.denominator
    if bottom & (bottom - 1) or abs(top.bit_length() - bottom.bit_length()) > 1022:
        return q
    x = top / bottom
    return x if x.as_integer_ratio() == (top, bottom) else q


def _quotient(top: int, bottom: int) -> Real:
    return demote(Fraction(top, bottom))


def add(a: Real, b: Real) -> Real:
    if type(a) is float and type(b) is float:
        s = a + b
        if s - a == b and s - b == a:
            return s
    (p, q), (r, t) = a.as_integer_ratio(), b.as_integer_ratio()
    return _quotient(p * t + r * q, q * t)


def mul(a: Real, b: Real) -> Real:
    if type(a) is float and (a == 1.0 or a == -1.0):
        return b if a > 0 else -b
    if type(b) is float and (b == 1.0 or b == -1.0):
        return a if b > 0 else -a
    (p, q), (r, t) = a.as_integer_ratio(), b.as_integer_ratio()
    if q == t == 1 and abs(p * r) < 2**53:
        return float(p * r)
    return _quotient(p * r, q * t)


def div(a: Real, b: Real) -> Real:
    (p, q), (r, t) = a.as_integer_ratio(), b.as_integer_ratio()
    return _quotient(p * t, q * r)


def power(a: Real, p: int) -> Real | None:
    """a ** p for a nonzero a; None if that would be unwieldy."""
    if a == 1 or a == -1:
        return a if p % 2 else 1.0
    top, bottom = a.as_integer_ratio()
    if max(top.bit_length(), bottom.bit_length()) * abs(p) > MAX_BITS + 100:
        return None
    return demote(Fraction(top, bottom) ** p)


def real(a: Real) -> Real:
    return float(a) if isinstance(a, int) else a


def is_integer(a: Real) -> bool:
    return a.is_integer() if isinstance(a, float) else a.denominator == 1


def is_plain_fraction(a: Fraction) -> bool:
    """Whether a is no integer and its enclosure has one sign, as a POWER node's exponent must."""
    return a.denominator > 1 and abs(a) > 1e-300


def is_unwieldy(a: Real) -> bool:
    return not isinstance(a, float) and (
        max(a.numerator.bit_length(), a.denominator.bit_length()) > MAX_BITS
    )


def nearest(a: Real) -> float:
    """The nearest float; infinite beyond their range."""
    try:
        return float(a)
    except OverflowError:
        return math.inf if a > 0 else -math.inf


def enclose(a: Real) -> tuple[float, float]:
    """Floats on either side of a."""
    if isinstance(a, float):
        return a, a
    x = nearest(a)
    return math.nextafter(x, -math.inf), math.nextafter(x, math.inf)
