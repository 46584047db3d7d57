import random

import mpmath
import numpy as np
import pytest
from formulas import FREE, model
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from galbb.linalg.cancellation import cancelling_steps
from galbb.options import Options
from galbb.run import run
from galbb.runtime.limits import Limits


@given(
    st.integers(0, 10**6), st.integers(1, 6), st.integers(0, 3), st.sampled_from([0, 1e-12, 1e-3])
)
def test_a_step_within_the_radii_cancels_any_residual(seed, columns, spare, spread):
    draw = np.random.default_rng(seed)
    shape = (columns + spare, columns)
    matrix = draw.normal(size=shape) * 10.0 ** draw.integers(-6, 6, size=columns)
    lower, upper = matrix - spread * abs(matrix), matrix + spread * abs(matrix)
    residual = 1e-15 * draw.random(columns)
    steps = cancelling_steps(lower, upper, draw.random(shape[0]) + 0.1, residual)
    assert steps or spread == 1e-3
    if steps:
        corner = np.where(draw.random(shape) < 0.5, lower, upper)[[row for row, _, _ in steps]]
        signed = residual * draw.choice([-1, 1], columns)
        with mpmath.workprec(300):
            exact = mpmath.lu_solve(
                mpmath.matrix(corner.T.tolist()), mpmath.matrix(signed.tolist())
            )
        assert all(abs(exact[at]) <= radius for at, (_, _, radius) in enumerate(steps))


def test_dependent_columns_are_not_cancelled():
    matrix = np.array([[0.1, 0.3], [0.2, 0.6], [0.7, 2.1]])
    assert cancelling_steps(matrix, matrix, np.ones(3), np.full(2, 1e-16)) == []


@pytest.mark.parametrize("seed", range(4))
def test_dense_lps_in_free_variables_are_proven(seed):
    draw = random.Random(seed)
    names = "abcdf"
    cost, *rows = [[round(draw.gauss(0, 1), 2) for _ in names] for _ in range(31)]

    def linear(weights):
        return " + ".join(f"({w}) * {name}" for w, name in zip(weights, names, strict=True))

    text = "; ".join([f"min {linear(cost)}", *[f"{linear(row)} <= 1" for row in rows]])
    result = run(model(text, **dict.fromkeys(names, FREE)), Options(), Limits(Options()))
    expected = linprog(cost, rows, np.ones(len(rows)), bounds=(None, None)).fun
    assert result.status == "optimal"
    assert result.bound <= expected + 1e-9
    assert result.objective == pytest.approx(expected, rel=1e-4)
