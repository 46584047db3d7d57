"""Terms such as u*log(u/v) are 0 at u = 0, and as they were everywhere else."""

import math

import pytest
from formulas import FREE, model
from hypothesis import given, settings
from hypothesis import strategies as st
from random_functions import exact_values

UP = (0, math.inf)
TERMS = [
    "u*log(u/v)",
    "log(3*u)*u",
    "u*log(-2*u)",
    "0.5*u*(w + 2*log(u*v/w) - 7)",
    "u/w*log(u/(v + w))",
    "v*u*(log(u) - log(v + 1))",
    "u*(w + 8*v*log(u/w))",
    "u*log10(u)",
    "u*log(v/(2*u))",
    "u*log(1/u)",
    "u*v*log(u*v/3)",
    "(u + 2*v - 4)*log(2 - v - 0.5*u)",
    "u*log(u/v) + v*log(v/(u + v))",
]
numbers = st.sampled_from([-3.0, -0.5, 0.25, 1.0, 2.0, 0.0])


def value(problem, x):
    return exact_values(problem.dag, [problem.objective], x)[problem.objective]


@pytest.mark.parametrize("term", TERMS)
@settings(max_examples=60)
@given(x=st.tuples(numbers, numbers, numbers), signs=st.tuples(*[st.booleans()] * 3))
def test_values_and_domains_stay(term, x, signs):
    bounds = [UP if is_signed and v >= 0 else FREE for v, is_signed in zip(x, signs, strict=True)]
    problem = model(f"min {term}", **dict(zip("uvw", bounds, strict=True)))
    before, after = value(problem.literal or problem, x), value(problem, x)
    if before is not None:
        assert abs(after - before) < 1e-60
    elif x[0] and x[1] and x[0] + 2 * x[1] != 4:
        assert after is None


@pytest.mark.parametrize(
    ("term", "bounds"),
    [(t, UP) for t in TERMS[:-1] if "-2*u" not in t] + [(t, FREE) for t in TERMS[:6]],
)
def test_the_limit_is_zero(term, bounds):
    assert value(model(f"min {term}", u=bounds, v=bounds, w=bounds), [0, 2, 3]) == 0


def test_a_positive_amount_changes_nothing():
    assert model("min u*log(u/v)", u=(1e-9, 1), v=UP).literal is None
