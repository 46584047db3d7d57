"""A fractional power that cuts off a part of a range gets a warning, and no other does."""

import json

import pyomo.environ as pyo
import pytest
from command_line import call, written
from formulas import FREE, model, solve

from galbb.answer import fractional_powers
from galbb.answer.fractional_powers import MAX_LP_NODES, MAX_TRIALS, cut_off_warnings

WIDE = (-8, 8)


@pytest.mark.parametrize(
    "text",
    [
        "min x^0.3333333333333333",
        "min x^(1/3)",
        "min x^1.5",
        "min x^(-0.2)",
        "min (2 - x)^0.4",
        "min (x - y)^(1/3)",
        "min (x*y)^(2/3)",
        "min (x^2 - 1)^(1/3)",
        "min y; x^(1/3) <= -1",
        "min y; x^(2/3) >= 1",
        "min y; x^(1/3) - y == 0",
        "min x^(1/3); x >= -0.01",
        "min x^(1/3); x + y == 1; x - y >= -3",
        "min (y if x^(1/3) <= 1 else 2)",
    ],
)
@pytest.mark.parametrize("ends", [WIDE, FREE])
def test_a_range_that_is_cut(text, ends):
    (warning,) = cut_off_warnings(model(text, x=ends, y=ends))
    assert "values of x" in warning


@pytest.mark.parametrize(
    "text",
    [
        "min x^3 + y^(-1) + x^(6/2) + x^y",
        "min sqrt(x)",
        "min (x^2 + y^2)^0.5",
        "min (x^2 - x*y + y^2)^0.5",
        "min (x^2 - 2*x + 1)^(1/3)",
        "min abs(x)^(1/3)",
        "min x^(1/3); x >= 0",
        "min x^(1/3) + log(x)",
        "min x^(1/3); x - y^2 == 0",
        "min x^0.6; x*y >= 1; y >= 0",
        "min y; x^(1/3) >= 1",
        "min y; x^(-1/3) >= 1",
        "min (x - y)^0.6; y - x <= 0",
        "min (x - y)^0.6; x - z >= 0; z - y >= 0",
        "min z^0.6; z - x + y == 0; x - y >= 0",
        "min (x^(1/3) if x >= 0 else -(-x)^(1/3))",
        "min x^(1/3); y^2 <= -1",
    ],
)
@pytest.mark.parametrize("ends", [WIDE, FREE])
def test_a_range_that_is_not_cut(text, ends):
    assert cut_off_warnings(model(text, x=ends, y=ends, z=ends)) == []


@pytest.mark.parametrize("ends", [(0, 8), (2, 1), (-1, -2)])
def test_bounds_that_leave_nothing_to_cut(ends):
    assert not solve(model("min x^(1/3) + y^x", x=ends, y=(1, 2))).warnings


def test_a_fixed_exponent_and_an_infeasible_model():
    result = solve(model("min x; x^p <= 5", x=(-8, -1), p=(0.5, 0.5)))
    assert result.status == "infeasible" and "power 0.5 in row _scon[1]" in result.warnings[0]


@pytest.mark.parametrize("count", [MAX_TRIALS - 1, MAX_TRIALS])
def test_only_so_many_bases_are_tried(count):
    harmless = " + ".join(f"(x^2 - x*y + y^2 + {k})^0.5" for k in range(count))
    found = cut_off_warnings(model(f"min {harmless} + z^0.2", x=WIDE, y=WIDE, z=WIDE))
    assert len(found) == (count < MAX_TRIALS)


@pytest.mark.parametrize("size", [MAX_LP_NODES // 10, MAX_LP_NODES])
def test_a_large_model_goes_without_the_lp(size, monkeypatch):
    def suggest(*arguments, original=fractional_powers.suggest):
        calls.append(arguments)
        return original(*arguments)

    calls = []
    monkeypatch.setattr(fractional_powers, "suggest", suggest)
    problem = model("min x0^(1/3)", **{f"x{j}": WIDE for j in range(size)})
    problem.rows = [problem.dag.sum([j - 1, j], [1.0, -1.0]) for j in range(1, size)]
    problem.row_lower, problem.row_upper = [-1.0] * (size - 1), [1.0] * (size - 1)
    assert len(cut_off_warnings(problem)) == 1 and len(calls) == (size < MAX_LP_NODES)
    problem.lower[1] = 1.0
    assert cut_off_warnings(problem) == []


def test_the_front_ends_show_it(tmp_path, capsys):
    cube = pyo.ConcreteModel()
    cube.level = pyo.Var(bounds=WIDE)
    cube.root = pyo.Objective(expr=cube.level ** (1 / 3))
    path = written(cube, tmp_path / "cube.nl")
    result = json.loads(call(capsys, "solve", path, "--json").out)
    assert result["objective"] == pytest.approx(0, abs=1e-4)
    assert "where level is negative" in result["warnings"][0]
    assert "fractional power" in call(capsys, "solve", path).out
    call(capsys, path, "-AMPL")
    assert "fractional power" in path.with_suffix(".sol").read_text()
