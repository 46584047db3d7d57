"""What well-formed files mean."""

import math
import struct
from fractions import Fraction

import pytest
from nl_text import SAMPLE, header, minimize

from galbb.ampl.reader import parse_nl
from galbb.errors import OptionError
from galbb.model.dag import Op
from galbb.model.evaluate import evaluate


def parse(data, **options):
    return parse_nl(data if isinstance(data, bytes) else data.encode(), "m.nl", **options).problem


def objective(problem, *x):
    return evaluate(problem.dag, x)[problem.objective]


def test_sample():
    problem = parse(SAMPLE)
    values = evaluate(problem.dag, [2.0, 5.0])
    assert values[problem.objective] == 23
    assert [values[row] for row in problem.rows] == [math.sin(2) + 10, -3]
    assert (problem.lower, problem.upper) == ([-1, 0], [2, math.inf])
    assert (problem.row_lower, problem.row_upper) == ([1, 0.25], [4, 0.25])
    assert (problem.maximize, problem.start, problem.name) == (True, {1: 0.5}, "m")


def test_the_last_bounds_win_and_large_ones_stay_finite():
    problem = parse(SAMPLE + "b\n0 -Infinity 1e30\n0 2 1\n")
    assert (problem.lower, problem.upper) == ([-math.inf, 2], [1e30, 1])


def test_a_linear_row_keeps_its_constant():
    problem = parse(SAMPLE.replace("C1\nn0", "C1\nn2"))
    assert evaluate(problem.dag, [2.0, 5.0])[problem.rows[1]] == -1


def test_a_start_that_is_not_finite_is_dropped():
    assert parse(SAMPLE.replace("x1\n1 0.5", "x2\n0 nan\n1 0.5")).start == {1: 0.5}


def test_objno_picks_an_objective():
    text = SAMPLE.replace(" 2 2 1 1 1", " 2 2 2 1 1") + "O1 0\nv1\n"
    problems = [parse(text, objno=objno) for objno in range(3)]
    assert [objective(problem, 2, 5) for problem in problems] == [0, 23, 5]
    assert [problem.maximize for problem in problems] == [False, True, False]
    with pytest.raises(OptionError, match="objno is 3"):
        parse(text, objno=3)


def test_no_objective_is_zero():
    assert objective(parse(header(1, objectives=0) + "b\n3\n"), 4) == 0


def test_no_variables():
    assert objective(parse(header(0) + "O0 0\nn4\nb\nk-1\n")) == 4


@pytest.mark.parametrize(
    ("expression", "x", "value"),
    [
        ("o76 v0 n3", -2, -8),
        ("o77 v0", -3, 9),
        ("o78 n2 v0", 3, 8),
        ("o5 v0 o16 n2", -2, 0.25),
        ("o54 1 v0", 3, 3),
        ("o0 s2 l-70000", 0, -69998),
        ("o2 v0 o43 v0", 0, 0),
        ("o21 v0 n7", 3, 1),
        ("o20 v0 o43 o16 v0", 3, 1),
        ("o21 v0 o43 v0", 0, 0),
        ("o73 v0 n7", 3, 1),
        ("o64 1 n3 v0", 2, 6),
        ("o64 2 n3 n-0.5 n-2 v0", -0.25, 0.5),
        ("o64 2 n3 n-0.5 n-2 v0", -1, -0.5),
        ("o64 3 n-1 n1 n2 n2 n5 v0", -1, 1),
        ("o64 3 n-1 n1 n2 n2 n5 v0", 1.5, 0),
        ("o64 3 n-1 n1 n2 n2 n5 v0", 4, 11),
    ],
)
def test_operators(expression, x, value):
    assert objective(parse(minimize(expression, n=1)), x) == value


def test_piecewise_linear_coefficients_are_exact():
    problem = parse(minimize("o64 2 n0.1 n0.3 n1e20 v0"))
    step = Fraction(1e20) - Fraction(0.1)
    assert problem.dag.data[problem.objective] == (-step * Fraction(0.3), 0.1, step)


def test_defined_variables_are_shared():
    count = 200
    doublings = "V1 1 0\n0 2\nn1\n" + "".join(
        f"V{i} 0 0\no0\nv{i - 1}\nv{i - 1}\n" for i in range(2, count + 1)
    )
    problem = parse(minimize(f"v{count}", 1, doublings, count))
    assert objective(problem, 1) == 3 * 2.0 ** (count - 1)
    assert len(problem.dag) < count + 5


def test_an_unused_defined_variable_is_no_part_of_the_problem():
    problem = parse(minimize("v0", 1, "V1 0 0\no43\nv0\n", 1))
    assert problem.dag.reachable([problem.objective]) == [0]


@pytest.mark.parametrize(
    "expression", ["o41 " * 100_000 + "v0", "o0 v1 " * 100_000 + "v0"], ids=len
)
def test_deep_nesting(expression):
    problem = parse(minimize(expression))
    assert problem.objective == 100_002


def test_poll_ends_a_long_read_that_makes_no_nodes():
    def poll():
        raise TimeoutError

    with pytest.raises(TimeoutError):
        parse(SAMPLE + "x1\n0 1\n" * 50_000, poll=poll)


@pytest.mark.parametrize(
    ("letter", "opcode", "integer"), [("b", "i", "i"), ("z", "h", "i"), ("h", "h", "q")]
)
def test_binary_formats(letter, opcode, integer):
    def item(key, layout, *fields):
        return key + struct.pack("<" + layout.replace("#", integer), *fields)

    body = [
        item(b"S", "##i3s#d", 4, 1, 3, b"abc", 0, 1.5),
        item(b"O", "##", 0, 1),
        item(b"o", opcode + "#", 54, 3),
        item(b"o", opcode, 15) + item(b"v", "#", 0),
        item(b"s", "h", -2) + item(b"l", "i", 70000),
        b"b" + item(b"0", "dd", -1, 2),
        item(b"G", "###d", 0, 1, 0, 0.5),
    ]
    problem = parse(header(1, letter=letter).encode() + b"".join(body))
    assert objective(problem, -4) == 70000
    assert (problem.lower, problem.upper, problem.maximize) == ([-1], [2], True)
    assert Op.ABS in problem.dag.op
