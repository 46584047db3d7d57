"""Numbers that stand for short fractions: which do, and that the reading is exactly that model."""

import math
import random
import struct
from fractions import Fraction

import pytest
from decimal_models import DecimalModel
from formulas import model
from hypothesis import given, settings
from oracle import seeds
from rounded_models import ABOVE, built

from galbb.model import affine, clearing, stretches
from galbb.model.precise import precise_ranges
from galbb.model.reading import Reading
from galbb.model.short_fractions import ULPS, meant


@pytest.mark.parametrize(
    ("number", "fraction"),
    [
        (0.1 + 0.2, "3/10"),
        (-1 / 3, "-1/3"),
        (0.3 / 0.1, "3"),
        (1 - 0.95, "1/20"),
        (1 / 1.07, "100/107"),
        (12345678.91, "1234567891/100"),
        (1 / 7e12, "1/7000000000000"),
        (3e-25, "3e-25"),
    ],
)
def test_short_fractions(number, fraction):
    assert meant(number) == Fraction(fraction)


@pytest.mark.parametrize(
    "number",
    [math.pi, 2.0**-40, 1e23, 123456789012345.25, 0.12345678901, 3 - 1e-14, 1e-31, -math.inf],
)
def test_other_numbers_stand_for_themselves(number):
    assert meant(number) == number


def test_a_fraction_reaches_so_many_ulps_and_no_more():
    assert meant(3 + ULPS * math.ulp(3)) == 3 != meant(3 + (ULPS + 1) * math.ulp(3))


def test_an_arbitrary_double_is_hardly_ever_taken_for_one():
    rng = random.Random(1)
    numbers = [rng.uniform(1, 10) * 10.0 ** rng.randint(-9, 9) for _ in range(20_000)]
    assert sum(meant(number) != number for number in numbers) <= 1
    for number in struct.unpack("<1000d", rng.randbytes(8000)):
        if math.isfinite(number):
            assert abs(Fraction(meant(number)) - Fraction(number)) <= ULPS * math.ulp(number)


@pytest.mark.parametrize(
    "text",
    [
        "min 0.1*x + 0.3*n; 0.7*x - 0.1*n >= 0.2",
        "min x^0.6 + sqrt(0.1*n + 0.3*x); 0.3*x + 0.1*y == 0.7",
        "min sqrt(0.7 - x) + log(0.3 + y)",
        "min sqrt(x - 0.1) + 1/(0.1*n + 0.3)",
        "min sqrt((x - 0.3)^2 + (0.1*n - 0.2)^2)",
        "min floor(0.5*n) + 0.1*x; 0.1*n + 0.3*x <= 0.7",
    ],
)
def test_a_model_in_which_no_ulp_decides_is_left_alone(text):
    problem = built(text, {"x": (0.1, 5), "y": (0, 5), "n": (0, ABOVE * 10)})
    reading = Reading(problem)
    assert reading.problem is problem and not reading.fractions


@settings(max_examples=80)
@given(seeds)
def test_the_reading_has_the_values_and_the_points_of_the_decimal_model(seed):
    drawn = DecimalModel(seed)
    reading = Reading(drawn.problem)
    read = reading.problem
    for x in drawn.rng.sample(drawn.points, min(len(drawn.points), 12)):
        y = [v * Fraction(reading.factors.get(j, 1)) for j, v in enumerate(x)]
        (lo, hi), *rows = precise_ranges(read.dag, [read.objective, *read.rows], y)
        assert lo - 1e-12 <= drawn.objective(x) <= hi + 1e-12
        is_met = all(map(lambda a, v, b: a <= v <= b, read.lower, y, read.upper)) and all(
            a <= lo and hi <= b
            for a, (lo, hi), b in zip(read.row_lower, rows, read.row_upper, strict=True)
        )
        assert is_met == drawn.is_feasible(x)


@pytest.mark.parametrize(
    "text",
    "sqrt(U) (U)^0.3 (U)^-1.5 (U)^-3 log(U) log10(U) xlogx(U) asin(U) acos(U) acosh(U) atanh(U) "
    "n/(U) atan2(U,-1) (U)^n".split(),
)
def test_a_restated_edge_has_the_values_and_the_domain_of_its_function(text):
    problem = built(f"min {text.replace('U', '0.1*n - 0.3')}", {"n": (-20, 20)})
    exactly = built(f"min {text.replace('U', '(n - 3)/10')}", {"n": (-20, 20)})
    reading = Reading(problem)
    assert reading.fractions
    for n in range(-20, 21):
        found, wanted = [
            precise_ranges(p.dag, [p.objective], [n]) for p in (reading.problem, exactly)
        ]
        assert found == (wanted and [pytest.approx(wanted[0], rel=1e-14, abs=1e-20)])


@pytest.mark.parametrize("count", [affine.MAX_STEPS // 2 - 2, affine.MAX_STEPS + 2])
@pytest.mark.parametrize("bits", [10, 26, 50])
def test_the_caps_change_no_value(count, bits):
    """Long forms, and denominators beyond those that are cleared or that stretch a variable."""
    assert 2**10 < stretches.MAX_DENOMINATOR < 2**26 < clearing.MAX_DENOMINATOR < 2**50
    divisor, names = 2**bits + 1, [f"x{j}" for j in range(count)]
    text = f"min floor(({' + '.join(names)})/{divisor} + 0.1*x0) + (0.1*x0)^9*floor(0.1*x0)"
    reading = Reading(model(text, **dict.fromkeys(names, (0, 1e16))))
    for last, value in ((divisor - 10, 3), (divisor - 11, 2)):
        x = [10] + [0] * (count - 2) + [last]
        y = [v * Fraction(reading.factors.get(j, 1)) for j, v in enumerate(x)]
        read = reading.problem
        assert precise_ranges(read.dag, [read.objective], y) == [(value, value)]
