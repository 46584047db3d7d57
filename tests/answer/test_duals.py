import pytest
from formulas import FREE, model

from galbb.options import Options
from galbb.run import run
from galbb.runtime.limits import Limits

WIDE = (-10, 10)


@pytest.mark.parametrize(
    ("text", "bounds", "duals"),
    [
        # Propagation turns these rows into bounds, which must not take their multipliers.
        ("min 3*x + y**2; x >= 2", {"x": WIDE, "y": WIDE}, [3]),
        ("max x; x**2 <= 4", {"x": FREE}, [0.25]),
        ("min x + y; x*y >= 4; x <= 1", {"x": (0, 10), "y": (0, 10)}, [1, -3]),
        # Presolve removes t, and x as a multiple of y.
        ("min 2*t; t - x**2 == 1; x >= 3", {"t": FREE, "x": WIDE}, [2, 12]),
        ("min x**2 + y**2; x + y == 2", {"x": FREE, "y": FREE}, [2]),
        ("max t; t + x**2 == 5; x - y == 0", {"t": (0, 9), "x": WIDE, "y": (1, 2)}, [1, -2]),
        ("min x + 2*y; x + y == 3", {"x": (0, 1), "y": WIDE}, [2]),
    ],
)
def test_a_dual_is_the_slope_of_the_optimum_in_the_side(text, bounds, duals):
    result = run(model(text, **bounds), Options(), Limits(Options()))
    assert result.duals == pytest.approx(duals, rel=1e-6)
