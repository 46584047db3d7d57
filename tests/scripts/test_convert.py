import math

import pyomo.environ as pyo
import pytest

from galbb.ampl.reader import read_nl
from scripts.convert import ConversionError, convert, parse


@pytest.mark.parametrize(
    "expression, value",
    [
        ("-x^2", -9),
        ("2^-x", 0.125),
        ("2^x^2", 512),
        ("x**2/3*2", 6),
        ("1 - x - 1e+1 + .5", -11.5),
        ("2*-x", -6),
        ("sqrt(x + 1)^3", 8),
        ("abs(1 - x) * half", 1),
    ],
)
def test_expressions_follow_ampl_precedence(expression, value):
    model = parse(f"param half := 1/2; var x := 3; minimize f: {expression};", "m")
    assert pyo.value(model.f[1]) == value


def test_bounds_starts_ranges_and_sense_reach_the_file(tmp_path):
    (tmp_path / "m.mod").write_text(
        "# a comment; with a semicolon\n"
        "var x >=1 <=4; var y := 2, <= 5; /* another; */\n"
        "maximize f: x*y; subject to a: 7 >= x*y >= 3; s.t. b: x + y = 4; solve; display x;"
    )
    convert(tmp_path / "m.mod", tmp_path / "m.nl")
    problem = read_nl(tmp_path / "m.nl").problem
    assert (problem.lower, problem.upper, problem.start) == ([1, -math.inf], [4, 5], {1: 2})
    assert (problem.row_lower, problem.row_upper, problem.maximize) == ([3, 4], [7, 4], True)


@pytest.mark.parametrize(
    "text, cause",
    [
        ("var x {1..2};", "sets or indexing"),
        ("var x; minimize f: errorf(x);", "no function 'errorf'"),
        ("var x integer; minimize f: x;", "unexpected 'integer'"),
        ("var x; c: x + y = 1;", "'y' is not defined"),
        ("var x; c: (x = 1;", "unexpected '='"),
        ("param p := 1/0;", "division by zero"),
    ],
)
def test_what_cannot_be_converted_is_named_and_leaves_no_file(tmp_path, text, cause):
    (tmp_path / "m.mod").write_text(text)
    with pytest.raises(ConversionError, match=cause):
        convert(tmp_path / "m.mod", tmp_path / "m.nl")
    assert [file.name for file in tmp_path.iterdir()] == ["m.mod"]
