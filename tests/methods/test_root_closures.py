"""Kinds of model that a relaxation settles at once. Each has its answer from elsewhere."""

import numpy as np
import pytest
from formulas import FREE, model, solve


@pytest.mark.parametrize("relation", ["<=", "=="])
def test_a_quadratic_on_a_sphere_has_a_convex_lagrangian(relation):
    n = 10
    matrix = np.triu(np.random.default_rng(0).integers(-9, 10, (n, n)))
    quadratic = " + ".join(f"{matrix[i, j]}*x{i}*x{j}" for i in range(n) for j in range(i, n))
    norm = " + ".join(f"x{j}^2" for j in range(n))
    problem = model(f"min {quadratic}; {norm} {relation} 1", **{f"x{j}": FREE for j in range(n)})
    result = solve(problem, node_limit=3)
    least = np.linalg.eigvalsh((matrix + matrix.T) / 2)[0]
    assert result.status == "optimal"
    assert result.bound <= least == pytest.approx(result.objective, rel=1e-5)


def test_a_shifted_factor_shares_its_product():
    result = solve(
        model("min (p - 2)*y - p*y + (p - 3)*z - p*z", p=(0, 5), y=(0, 4), z=(0, 1)), node_limit=1
    )
    assert result.status == "optimal"
    assert result.bound <= -11 == pytest.approx(result.objective)


def test_a_multiple_of_a_difference_joins_its_square():
    wood = (
        "min 100*(b - a^2)^2 + (1 - a)^2 + 90*(d - c^2)^2 + (1 - c)^2"
        " + 10.1*((b - 1)^2 + (d - 1)^2) + 19.8*(b - 1)*(d - 1)"
    )
    result = solve(model(wood, a=FREE, b=FREE, c=FREE, d=FREE), node_limit=10)
    assert result.status == "optimal"
    assert result.bound <= 0 == pytest.approx(result.objective, abs=1e-6)


def test_a_wide_term_does_not_swallow_the_side_of_its_row():
    """The row shows that the variables are positive, which makes this a geometric program."""
    wide = (0, 1e8)
    text = "min x*y*z + 2*y*z*w + 4*z*w*x + 8*w*x*y; 0.001*x*y*z*w >= 0.064"
    result = solve(model(text, x=wide, y=wide, z=wide, w=wide), node_limit=30)
    assert result.status == "optimal"
    assert result.bound <= 256 == pytest.approx(result.objective)
