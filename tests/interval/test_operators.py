"""Every interval operation against mpmath."""

import math
import re
from fractions import Fraction
from itertools import combinations, pairwise, product
from pathlib import Path

import pytest
from hypothesis import given, settings
from oracle import (
    BINARY,
    CONTINUOUS,
    PARTIAL,
    SMOOTH,
    UNARY,
    floats_round,
    generators,
    holds,
    interval,
    is_proper,
    mp,
    number,
    points,
    true_value,
)

from galbb.interval import exposed
from galbb.model import exact
from galbb.model.dag import Op

EXPONENTS = [0, 1, 2, 3, 4, 7, 64, 65, 101, -1, -2, -3, -70, 0.5, -0.5, 1.5, 2.5, 0.3, 1e-9]
EXPONENTS = [*map(float, EXPONENTS), Fraction(1, 3), Fraction(-7, 3), 2 + Fraction(1, 10**30)]
CASES = 12
# What the oracle's own rounding may do to a difference of two values.
NOISE = mp.mpf(2) ** -280

unary_ops = pytest.mark.parametrize("op", [Op.POWER, *UNARY], ids=lambda op: op.name)
binary_ops = pytest.mark.parametrize("op", BINARY, ids=lambda op: op.name)


def unary_cases(op, rng):
    """(x, the exponent's enclosure, {point: its value or None})."""
    for _ in range(CASES * (4 if op is Op.POWER else 1)):
        x, p = interval(rng), rng.choice(EXPONENTS)
        more = [mp.mpf(p.as_integer_ratio()[0]) / p.as_integer_ratio()[1]] if op is Op.POWER else []
        inside = points(rng, x)
        if op in (Op.EXP, Op.SINH, Op.COSH, Op.TANH):
            inside = [t for t in inside if abs(t) < 1e16]
        yield x, exact.enclose(p), {t: true_value(op, t, *more) for t in inside}


def binary_cases(op, rng):
    for _ in range(CASES):
        x, y = interval(rng), interval(rng)
        pairs = product(points(rng, x), points(rng, y))
        yield x, y, {p: true_value(op, *p) for p in pairs if op is not Op.POW or abs(p[1]) < 1e16}


def targets(rng, value):
    """Ranges that hold a value: a tight one, half lines, and one with an arbitrary end."""
    lo, hi = floats_round(value)
    other = number(rng)
    return [(lo, hi), (lo, math.inf), (-math.inf, hi), (min(lo, other), max(hi, other))]


def holds_chord(slopes, a, b, at_a, at_b):
    run = mp.mpf(b) - a
    noise = NOISE * (abs(at_a) + abs(at_b)) / run
    return slopes[0] - noise <= (at_b - at_a) / run <= slopes[1] + noise


@unary_ops
@settings(max_examples=15)
@given(rng=generators)
def test_unary_range_inverse_and_decoration(op, rng):
    for x, p, values in unary_cases(op, rng):
        y = exposed.unary_range(op, x, p)
        assert is_proper(y), (x, p)
        for t, value in values.items():
            if value is None:
                assert exposed.unary_decoration(op, x, p) == PARTIAL, (x, p, t)
                continue
            assert holds(y, value), (x, p, t)
            for target in targets(rng, value):
                kept = exposed.unary_inverse(op, x, p, target)
                assert x[0] <= kept[0] <= t <= kept[1] <= x[1], (x, p, t, target)


@unary_ops
@settings(max_examples=15)
@given(rng=generators)
def test_unary_slope_and_bend(op, rng):
    for x, p, values in unary_cases(op, rng):
        known = [(t, value) for t, value in values.items() if value is not None]
        if exposed.unary_decoration(op, x, p) >= CONTINUOUS:
            slopes = exposed.unary_slope(op, x, p)
            for (a, at_a), (b, at_b) in pairwise(known):
                assert holds_chord(slopes, a, b, at_a, at_b), (x, p, a, b)
        bend = exposed.unary_bend(op, x, p)
        for (a, at_a), (b, at_b), (c, at_c) in combinations(known if bend else [], 3):
            left, right = mp.mpf(b) - a, mp.mpf(c) - b
            chord = (right * at_a + left * at_c) / (left + right)
            noise = NOISE * (abs(at_a) + abs(at_b) + abs(at_c))
            assert bend * (chord - at_b) >= -noise, (x, p, a, b, c)


@binary_ops
@settings(max_examples=15)
@given(rng=generators)
def test_binary_range_inverse_and_decoration(op, rng):
    for x, y, values in binary_cases(op, rng):
        z = exposed.binary_range(op, x, y)
        assert is_proper(z), (x, y)
        for (a, b), value in values.items():
            if value is None:
                assert exposed.binary_decoration(op, x, y) == PARTIAL, (x, y, a, b)
                continue
            assert holds(z, value), (x, y, a, b)
            for target in targets(rng, value):
                target = max(target[0], z[0]), min(target[1], z[1])
                left, right = exposed.binary_inverse(op, x, y, target)
                assert holds(left, a) and holds(right, b), (x, y, a, b, target)


@binary_ops
@settings(max_examples=15)
@given(rng=generators)
def test_binary_slopes(op, rng):
    for x, y, values in binary_cases(op, rng):
        if exposed.binary_decoration(op, x, y) < CONTINUOUS:
            continue
        z = exposed.binary_range(op, x, y)
        for side in (0, 1):
            slopes = exposed.binary_slope(op, side, x, y, z)
            for p, q in pairwise(sorted(values, key=lambda p: (p[1 - side], p[side]))):
                if p[1 - side] == q[1 - side]:
                    assert holds_chord(slopes, p[side], q[side], values[p], values[q]), (x, y, p, q)


@given(rng=generators)
def test_sums_and_multiples_hold_the_exact_result(rng):
    x, y, c = interval(rng), interval(rng), number(rng)
    total, multiple = exposed.add(x, y), exposed.scale(c, x)
    assert is_proper(total) and is_proper(multiple)
    for a, b in product(points(rng, x), points(rng, y)):
        assert holds(total, Fraction(a) + Fraction(b))
        assert holds(multiple, Fraction(a) * Fraction(c))


@given(rng=generators)
def test_the_centre_is_a_finite_point_of_the_interval(rng):
    for x in [interval(rng) for _ in range(CASES)]:
        assert math.isfinite(exposed.centre(x)) and holds(x, exposed.centre(x))


@unary_ops
@settings(max_examples=10)
@given(rng=generators)
def test_a_point_has_a_narrow_range(op, rng):
    """Soundness alone would let every enclosure be the whole line."""
    t = rng.uniform(1.1, 1.5) if op is Op.ACOSH else rng.uniform(0.1, 0.9)
    lo, hi = exposed.unary_range(op, (t, t), (0.3, 0.3))
    assert 0 <= hi - lo <= 1e-14 * abs(hi)


@pytest.mark.parametrize("op", [Op.POW, Op.ATAN2, *set(UNARY) - {Op.XLOGX}], ids=lambda op: op.name)
@settings(max_examples=10)
@given(rng=generators)
def test_libm_keeps_within_the_assumed_error(op, rng):
    assert exposed.LIBM_ERROR > 2.0**-49
    for _ in range(5 * CASES):
        args = [number(rng) + 0.0 for _ in range(2 if op in BINARY else 1)]
        if op in (Op.EXP, Op.SINH, Op.COSH, Op.TANH, Op.POW):
            args[-1] = math.fmod(args[-1], 760)
        truth = true_value(op, *args)
        found = (
            exposed.binary_value(op, *args) if op in BINARY else exposed.unary_value(op, *args, 0)
        )
        if truth is not None and abs(truth) < 1e308:
            assert abs(found - truth) <= 2.0**-49 * abs(truth) + 1e-320, args


@pytest.mark.parametrize(
    ("op", "x", "expected"),
    [
        (Op.LOG, (-2.0, 0.0), None),
        (Op.SQRT, (-2.0, -1.0), None),
        (Op.ASIN, (1.5, math.inf), None),
        (Op.ACOSH, (-math.inf, 0.5), None),
        (Op.ATANH, (1.0, 2.0), None),
        (Op.EXP, (math.inf, -math.inf), None),
        (Op.SQRT, (-1.0, 0.0), (0.0, 0.0)),
        (Op.XLOGX, (-1.0, 0.0), (0.0, 0.0)),
        (Op.LOG, (0.0, 1.0), (-math.inf, 0.0)),
        (Op.TAN, (1.0, 2.0), (-math.inf, math.inf)),
    ],
)
def test_ranges_at_the_edges_of_domains(op, x, expected):
    lo, hi = exposed.unary_range(op, x, (0.0, 0.0))
    assert (lo, hi) == expected if expected else lo > hi


@pytest.mark.parametrize(
    ("op", "x", "p"),
    [
        (Op.ABS, (0.0, 1.0), 0.0),
        (Op.SQRT, (0.0, 1.0), 0.0),
        (Op.XLOGX, (0.0, 1.0), 0.0),
        (Op.ASIN, (0.0, 1.0), 0.0),
        (Op.ACOSH, (1.0, 2.0), 0.0),
        (Op.POWER, (0.0, 1.0), 1.5),
    ],
)
def test_a_kink_or_an_infinite_derivative_is_not_smooth(op, x, p):
    assert exposed.unary_decoration(op, x, (p, p)) == CONTINUOUS
    assert exposed.unary_decoration(op, (x[0] + 0.25, x[1] - 0.25), (p, p)) == SMOOTH


def test_zero_times_infinity_is_zero_and_zero_divides_nothing():
    zero, line = (0.0, 0.0), (-math.inf, math.inf)
    assert exposed.binary_range(Op.MUL, zero, line) == zero
    lo, hi = exposed.binary_range(Op.DIV, line, zero)
    assert lo > hi


def test_the_codes_of_the_kernels_are_those_of_the_dag():
    text = Path(exposed.__file__).with_name("codes.pxd").read_text()
    operators, decorations = [
        re.findall(r"^    (\w+)", e, re.M) for e in text.split("cdef enum")[1:]
    ]
    assert operators == ["IF_ELSE" if op is Op.IF else op.name for op in Op] + ["OPERATOR_COUNT"]
    assert list(map(int, Op)) == list(range(len(Op)))
    assert decorations == ["PARTIAL", "DEFINED", "CONTINUOUS", "SMOOTH"]
