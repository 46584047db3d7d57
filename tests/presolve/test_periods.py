"""Angles are confined to a period only where nothing else sees them."""

import math

import pytest
from formulas import FREE, model, solve

from galbb.presolve.periods import confine_angles
from galbb.presolve.presolved import presolve


@pytest.mark.parametrize(
    ("text", "bounds", "periods"),
    [
        ("sin(x) + y*cos(x - y)", FREE, 1),
        ("sin(x/2) + cos(3*x/4 + y^2)", FREE, 4),
        ("sin(3*x)*y", (5, math.inf), 1 / 3),
        ("sin(3*x)*y", (-math.inf, -5), 1 / 3),
        ("sin(x) + x*y", FREE, None),
        ("sin(x) + sin(x*y)", FREE, None),
        ("sin(x) + sin(x + x^2)", FREE, None),
        ("sin(x) + y; x + y >= 1", FREE, None),
        ("sin(x) + y", (0, 6), None),
        ("sin(x) + sin(0.1*x) + y", FREE, None),
    ],
)
def test_the_window_holds_a_whole_period(text, bounds, periods):
    problem = confine_angles(presolve(model(f"min {text}", x=bounds, y=(1, 2)))).problem
    lo, hi = problem.lower[0], problem.upper[0]
    assert bounds[0] <= lo < hi <= bounds[1]
    if periods is None:
        assert (lo, hi) == bounds
    else:
        assert 2 * math.pi * periods < hi - lo < 7 * periods


def test_a_model_in_free_angles_is_proven():
    result = solve(model("min sin(x)*cos(y) + sin(x - 2*y)/2 + cos(x + y)/4", x=FREE, y=FREE))
    assert result.status == "optimal"
