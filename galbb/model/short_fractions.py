"""The short fraction that a double was rounded from."""

import math
from collections.abc import Mapping
from fractions import Fraction
from functools import lru_cache

from galbb.model.exact import Real, demote

# 1 - 0.95 is over 6 ulps from 1/20.
ULPS = 8
# About one arbitrary double in 100,000 lies that near a number which is short by these limits.
MAX_PRODUCT = 10**9  # of the numerator and the denominator
DIGITS, DIVISOR_DIGITS = 10, 8
# A double of so few bits, such as 2^-40, has not been rounded.
EXACT_BITS = 24
# Below this, even a short decimal has an unwieldy denominator.
SMALLEST = 1e-30


def meant(number: Real) -> Real:
    """The short fraction within a few ulps of the number, or else the number itself."""
    if not isinstance(number, float) or number.is_integer():
        return number
    return _short(number) or number


def is_arbitrary(number: float) -> bool:
    """Whether it neither is a short fraction nor stands for one."""
    return not number.is_integer() and _short(number) is None


@lru_cache(maxsize=2**16)
def _short(number: float) -> Real | None:
    if not SMALLEST <= abs(number) < math.inf:
        return None
    top, bottom = number.as_integer_ratio()
    if top.bit_length() <= EXACT_BITS:
        return number
    # Only a convergent of the continued fraction can be that near, and only the last short one.
    (p, q), (earlier_p, earlier_q) = (1, 0), (0, 1)
    a, b = abs(top), bottom
    while b:
        whole, a, b = a // b, b, a % b
        next_p, next_q = whole * p + earlier_p, whole * q + earlier_q
        if next_p * next_q > MAX_PRODUCT:
            break
        p, q, earlier_p, earlier_q = next_p, next_q, p, q
    reach = ULPS * math.ulp(number)

    def is_near(estimate: float) -> bool:
        return abs(estimate - number) <= 2 * reach

    candidates = []
    if q and is_near(math.copysign(p / q, number)):
        candidates.append(Fraction(p if top > 0 else -p, q))
    if is_near(float(decimal := f"{number:.{DIGITS}g}")):
        candidates.append(Fraction(decimal))
    if is_near(1 / float(divisor := f"{1 / number:.{DIVISOR_DIGITS}g}")):
        candidates.append(1 / Fraction(divisor))
    return next((demote(c) for c in candidates if abs(c - Fraction(number)) <= reach), None)


def spelt(fractions: Mapping[float, Real], most: int) -> str:
    """The first few, as in "0.1 as 1/10, and 2 more"."""
    sizes = {abs(number): abs(Fraction(fraction)) for number, fraction in fractions.items()}
    # Those that do not look like their fractions tell a reader most.
    numbers = sorted(sizes, key=lambda number: (-len(repr(number)), number))
    words = [f"{number!r} as {sizes[number]}" for number in numbers[:most]]
    return ", ".join(words) + (f", and {len(numbers) - most:,} more" if numbers[most:] else "")
