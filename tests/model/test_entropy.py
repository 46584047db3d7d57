"""Terms such as u*log(u/v) are 0 at u = 0, and as they were everywhere else."""

import math
from functools import reduce
from operator import sub

import pytest
from formulas import FREE, model
from hypothesis import given, settings
from hypothesis import strategies as st
from random_functions import exact_values

from galbb.model.entropy import CUT_SHORT, with_entropy_limits
from galbb.model.evaluate import evaluate
from scripts.medium.draft import Draft, log, product, total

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


def long_term(kind, n):
    """A term that is 0 where u is, with its draft. The other variables are planted at 1."""
    draft = Draft(kind)
    u, y = draft.variable(0, 1, at=0), [draft.variable(0.5, 2, at=1) for _ in range(n)]
    amounts = [u, *[draft.variable(0, 1, at=0) for _ in range(n * (kind == "multiple"))]]
    terms = {
        "beside a sum": u * (total(y) + log(u)),
        "among logarithms": u * total([*map(log, y), log(u)]),
        "deep in a sum": u * reduce(sub, y, log(u)),
        "deep in a product": product([log(u), *y[:100], u]),
        "far from its factor": product([u, *y]) * log(u),
        "multiple": total(amounts) * log(total(0.5 * v for v in amounts)),
    }
    return draft, terms[kind]


@pytest.mark.parametrize("n", [3, 30, 3000])
@pytest.mark.parametrize(
    "kind",
    ["beside a sum", "among logarithms", "deep in a sum", "deep in a product"]
    + ["far from its factor", "multiple"],
)
def test_the_limit_does_not_depend_on_the_size(kind, n):
    draft, term = long_term(kind, n)
    problem = draft.problem(term)
    assert evaluate(problem.dag, draft.planted)[problem.objective] == 0
    x = [v or 0.25 for v in draft.planted]
    values = evaluate(problem.dag, x)
    assert values[problem.objective] == pytest.approx(
        values[(problem.literal or problem).objective]
    )


def test_products_that_spend_the_credit_leave_a_plain_term_its_limit(monkeypatch):
    monkeypatch.setattr("galbb.model.entropy.CREDIT", 0)
    draft = Draft("")
    x, (u, v) = draft.variables(200, 0, 1), draft.variables(2, 0, 1)
    shared = total(map(log, x))
    # The terms of a sum are built from the last to the first.
    problem = draft.problem(total([u * log(u / v), *[w * shared for w in x]]))
    point = [0.5] * 200 + [0.0, 1.0]
    assert evaluate(problem.dag, point)[problem.objective] == pytest.approx(2e4 * math.log(0.5))


def test_repeated_squares_are_not_multiplied_out():
    draft = Draft("")
    u, power = draft.variable(0, 1), draft.variable(1, 1)
    for _ in range(200):
        power *= power
    problem = draft.problem(u * power * log(2 * u))
    assert evaluate(problem.dag, [0.0, 1.0])[problem.objective] == 0


@pytest.mark.parametrize(("credit", "expected"), [(0, [CUT_SHORT]), (500_000, [])])
def test_a_search_that_is_cut_short_says_so(monkeypatch, credit, expected):
    monkeypatch.setattr("galbb.model.entropy.CREDIT", credit)
    draft, warnings = Draft(""), []
    x = draft.variables(400, 0, 1)
    shared = total(map(log, x))
    problem = draft.problem(total([w * shared for w in x[:50]]))
    with_entropy_limits(problem.literal or problem, warnings)
    assert warnings == expected
