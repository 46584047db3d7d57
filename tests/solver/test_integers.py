"""Integer models with known answers, each of a kind on which some step could go wrong."""

import csv
import math
from dataclasses import replace
from pathlib import Path

import pytest
from formulas import FREE, model, solve

import galbb
from galbb.errors import UnsupportedError
from galbb.model.problem import Complement, Sos
from galbb.options import METHODS

TRAPS = Path(__file__).parents[1] / "traps-integer"
with open(TRAPS / "reference.csv") as file:
    REFERENCE = {row["name"]: row for row in csv.DictReader(file)}
BINARY, POSITIVE = (0, 1), (0, math.inf)


def assert_optimum(problem, value, **settings):
    result = solve(problem, node_limit=20_000, **settings)
    assert result.status == "optimal" and not result.warnings
    assert result.objective == pytest.approx(value, rel=1e-4, abs=1e-6)
    sign = -1 if problem.maximize else 1
    assert sign * result.bound <= sign * value + 1e-12 * abs(value)
    assert all(result.x[j].is_integer() for j in problem.integers)
    return result


@pytest.mark.parametrize("name", REFERENCE)
def test_traps(name):
    result, reference = galbb.solve(TRAPS / f"{name}.nl", node_limit=1000), REFERENCE[name]
    assert result.status == reference["status"]
    if result.status == "optimal":
        assert result.feasibility == "exact"
        expected = pytest.approx(float(reference["objective"]), abs=float(reference["tolerance"]))
        assert result.objective == expected


@pytest.mark.parametrize("big", [1e3, 1e6, 1e9, 1e12, 1e15, 1e19])
@pytest.mark.parametrize("row", ["x - {M}*z <= 0", "x + {M}*(1 - z) <= {M}"])
def test_no_big_m_leaks(big, row):
    text = "min (x - 6.3)^2 + 20*z; " + row.format(M=big)
    assert assert_optimum(model(text, "z", x=POSITIVE, z=BINARY), 20).x[1] == 1
    costly = text.replace("20*z", "50*z")
    assert assert_optimum(model(costly, "z", x=POSITIVE, z=BINARY), 6.3**2).x == [0, 0]


@pytest.mark.parametrize("big", [1e6, 1e9, 1e13])
def test_a_big_m_on_the_right_forgives_nothing(big):
    problem = model(f"max z + x; x + {big}*z <= {big}", "z", x=(1e-4, 0.5), z=BINARY)
    assert assert_optimum(problem, 0.5).x == [0.5, 0]


@pytest.mark.parametrize(
    ("text", "whole", "bounds", "value"),
    [
        # Rounded data.
        ("max n; 0.1*n <= 0.3", "n", {"n": (0, 9)}, 3),
        ("max n*k; 0.1*n + 0.2*k == 0.7", "n k", {"n": (0, 9), "k": (0, 9)}, 6),
        # A near miss of Fermat's equation, and of Pell's beyond the doubles.
        ("max z; (1782*z)^12 + (1841*z)^12 - (1922*z)^12 == 0", "z", {"z": BINARY}, 0),
        (
            "min n - 768398400; n^2 - 2*k^2 >= 2",
            "n k",
            {"n": (768398400, 768398402), "k": (543339720, 543339720)},
            2,
        ),
        ("max n; n^2 - 2*k^2 == 1", "n k", {"n": (0, 5000), "k": (0, 5000)}, 3363),
        # Units, periods, symmetry and monotonicity.
        ("min (n/1000 - 1.23456)^2*1e6", "n", {"n": FREE}, 0.44**2),
        ("min sin(n)", "n", {"n": (0, 40)}, math.sin(11)),
        ("min (n + k - 2.4)^2 + n*k; n + k <= 5", "n", {"n": (0, 1.5), "k": (0, 1.5)}, 0.81),
        ("min n^4 - 5*n^2", "n", {"n": (-3.5, 3.5)}, -4),
        ("max log(n) - n/4.5", "n", {"n": (-5, 9)}, math.log(5) - 5 / 4.5),
        # Substitution of one integer for another, and Newton's method.
        ("min (n - 4.2)^2 + k/10; 2*n - 3*k == 1", "n k", {"n": FREE, "k": (-9, 9)}, 0.94),
        ("min n; n^2 + x^2 == 25; n*x == 12", "n", {"n": (-9, 9), "x": (-9, 9)}, -4),
        # A binary is its own square only at its two values.
        ("min z^3 - 1.5*z^2 + x*z^2", "z", {"z": BINARY, "x": (0.25, 1)}, -0.25),
        ("min sqrt(z) + 1/z", "z", {"z": BINARY}, 2),
    ],
)
def test_known_optima(text, whole, bounds, value):
    assert_optimum(model(text, whole, **bounds), value)


def rounded_sum(unit, more=""):
    """At a = c = 1 the row is off by 4e-17 of its side. `more` may add an independent block."""
    p, q, r = (unit * weight for weight in (0.9, 6.901895562980534, 8.70986383810391))
    text = f"min b*c + b*d + 0.6*c*d - 4.5*a*b{more}; {p!r}*a + {q!r}*c + {r!r}*d == {p + q!r}"
    return model(text, "a b c d", **dict.fromkeys("abcd", BINARY), x=(0, 1), y=(0, 1))


@pytest.mark.parametrize("bits", range(-30, 31, 4))
def test_rounded_data_of_integers_are_forgiven_in_any_unit(bits):
    assert assert_optimum(rounded_sum(2.0**bits), -3.5).x[:4] == [1, 1, 1, 0]


@pytest.mark.parametrize("bits", [32, 40, 50])
@pytest.mark.parametrize("more", ["", " + sin(9*x*y) + x - y^2"])
def test_rounding_above_the_tolerance_gets_a_warning(bits, more):
    result = solve(rounded_sum(2.0**bits, more), node_limit=1000)
    assert result.status == "infeasible"
    assert "their rounding can exceed feas_tol" in result.warnings[0]


@pytest.mark.parametrize(
    "text",
    [
        "max n*z; {a!r}*n + {b!r}*z + {c!r}*d == {c!r}",
        "max n*z; {a!r}*n + {b!r}*z <= {c!r}",
    ],
)
def test_so_does_rounding_that_leaves_a_worse_point(text):
    a, b = 0.1 * 2**40, 0.2 * 2**40
    text = text.format(a=a, b=b, c=0.3 * 2**40)
    result = solve(model(text, "n z d", n=BINARY, z=BINARY, d=BINARY), node_limit=1000)
    assert result.objective == 0  # in small units, n = z = 1 is forgiven
    assert "their rounding can exceed feas_tol" in result.warnings[0]


@pytest.mark.parametrize("bits", [32, 40])
def test_a_wider_tolerance_forgives_that_rounding(bits):
    assert_optimum(rounded_sum(2.0**bits), -3.5, feas_tol=1e-3)


def test_large_whole_data_get_no_warning():
    problem = model("min a; 4e12*a + 6e12*b == 5e12", "a b", a=BINARY, b=BINARY)
    result = solve(problem)
    assert result.status == "infeasible" and not result.warnings


@pytest.mark.parametrize("big", [1e6, 1e13, 1e15, 1e19])
def test_no_big_m_leaks_in_a_row_of_integers(big):
    problem = model(f"min 9*z - n; 0.1*n - {big}*z <= 0", "n z", n=(0, 7), z=BINARY)
    assert assert_optimum(problem, 0).x == [0, 0]


@pytest.mark.parametrize(
    ("text", "bounds", "conflict"),
    [
        ("min n + k", {"n": (2.2, 2.8), "k": FREE}, ["n.lb", "n.ub"]),
        ("min n + k", {"n": (2.5, 2.5), "k": FREE}, ["n.lb", "n.ub"]),
        ("min n^2; 6*n - 15*k == 1; n + k <= 9", {"n": FREE, "k": FREE}, ["_scon[1]"]),
        ("min k^2; n^2 == 2", {"n": (-9, 9), "k": FREE}, ["_scon[1]"]),
    ],
)
def test_conflicts_rest_on_whole_values(text, bounds, conflict):
    result = solve(model(text, "n k", **bounds), node_limit=1000)
    assert (result.status, result.conflict) == ("infeasible", conflict)


def test_unbounded_needs_a_whole_point():
    bounds = {"n": FREE, "k": FREE, "x": FREE}
    result = solve(model("min n; 2*n - 3*k == 1; x - k/7 == 0", "n k", **bounds), node_limit=1000)
    assert result.status == "unbounded" and 2 * result.x[0] - 3 * result.x[1] == 1
    assert solve(model("min x; 2*n - 4*k == 1", "n k", **bounds)).status == "infeasible"


def test_duals_are_those_with_the_integers_fixed():
    text = "{} (x^2 + 3*y + 4*z); x + y + n >= 5.5; y - 10*z <= 0; 2*n <= 3; x <= 9"
    for goal, sign in (("min", 1), ("max -", -1)):
        problem = model(text.format(goal), "n z", x=FREE, y=POSITIVE, n=(0, 9), z=BINARY)
        result = assert_optimum(problem, sign * 15.25)
        assert result.duals == pytest.approx([sign * 3, 0, 0, 0], abs=1e-4)


def test_the_relaxation_says_what_it_is():
    problem = model("min (n - 1.4)^2 + z^2 - z", "n z", n=(0.5, 3), z=BINARY)
    result = solve(problem, relax_integrality=True)
    assert result.relaxed_integrality and result.x == pytest.approx([1.4, 0.5], abs=1e-2)
    assert not assert_optimum(problem, 0.16).relaxed_integrality
    assert not solve(problem.relaxed(), relax_integrality=True).relaxed_integrality


@pytest.mark.parametrize("method", METHODS[1:])
def test_the_papers_methods_name_an_integer(method):
    problem = model("min (n - 1.4)^2 + x^2", "n", x=(-1, 1), n=(0, 3))
    with pytest.raises(UnsupportedError, match="integer variables, such as n;"):
        solve(problem, method=method)
    assert solve(problem, method=method, relax_integrality=True).status == "optimal"
    with pytest.raises(UnsupportedError, match="SOS sets.*pair"):
        solve(replace(problem.relaxed(), sos_sets=(Sos("pair", 1, (0, 1)),)), method=method)


@pytest.mark.parametrize("reach", [9, 1e12, math.inf])
@pytest.mark.parametrize("width", [1, 2])
@pytest.mark.parametrize("count", [2, 3, 7])
def test_sos_members_are_exactly_zero_without_any_bound(count, width, reach):
    targets = [3.1, -1.2, 2.9, 0.4, -2.5, -2.4, 1.0][:count]
    text = "min " + " + ".join(f"(x{j} - {t})^2" for j, t in enumerate(targets))
    problem = model(text, **{f"x{j}": (-reach, reach) for j in range(count)})
    problem.sos_sets = (Sos("set", width, tuple(range(count))),)
    squares = [t * t for t in targets]
    first = max(range(count - width + 1), key=lambda j: sum(squares[j : j + width]))
    result = assert_optimum(problem, sum(squares) - sum(squares[first : first + width]))
    assert [j for j, v in enumerate(result.x) if v] == list(range(first, first + width))
    assert len(result.x) == count and not result.duals


def test_a_set_is_named_in_a_conflict():
    problem = model("min x + y + u; x*y >= 1; u <= 4", x=FREE, y=FREE, u=POSITIVE)
    problem.sos_sets = (Sos("pair", 1, (0, 1, 2)),)
    result = solve(problem, node_limit=1000)
    assert (result.status, set(result.conflict)) == ("infeasible", {"_scon[1]", "pair"})


@pytest.mark.parametrize(
    ("target", "ends", "x", "value"),
    [(-3, (-1, 2), -1, 0), (5, (-1, 2), 2, 0), (0.5, (-1, 2), 0.5, 0), (5, (-1, math.inf), 5, 0)],
)
def test_a_complementarity_row_projects(target, ends, x, value):
    problem = model(f"min {value}*x; x - {target} >= 0", x=ends)
    problem.row_lower[0] = 0.0 if ends[1] == math.inf else -math.inf
    problem.complements = (Complement(0, 0, *map(float, ends)),)
    result = assert_optimum(problem, value)
    assert result.x == [x] and len(result.duals) == 1


def test_an_equilibrium_constraint_is_not_relaxed():
    problem = model("min (x - 1)^2 + (y - 2)^2; y + 0 >= 0", x=POSITIVE, y=FREE)
    problem.complements = (Complement(0, 0, 0.0, math.inf),)
    assert assert_optimum(problem, 1).x[0] == 0
