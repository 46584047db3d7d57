"""Answers are true of the exact model, in whatever units it is written."""

import csv
import math

import pytest
from certificates import certify, checked
from command_line import MODELS, ROOT
from formulas import FREE, model, solve

from galbb.ampl.reader import read_nl
from galbb.options import METHODS
from galbb.runtime.limits import Stopped
from galbb.solver import attempts
from scripts.metamorphic import contradiction, rewrite

UP, UNIT = (0, math.inf), (0, 1)
# These kinds are proven by steps for which a certificate has no rule.
UNCERTIFIED = ("fit_", "likelihood_", "portfolio_", "removable_", "separable_", "exp_parabola_")


def references(folder):
    with (ROOT / "tests" / folder / "reference.csv").open(encoding="utf-8", newline="") as file:
        return [(ROOT / "tests" / folder / f"{r['name']}.nl", r) for r in csv.DictReader(file)]


CASES = references("traps-scale") + references("faults")
PROVEN = [case for case in CASES if not case[0].name.startswith(UNCERTIFIED)]


def each(cases):
    return pytest.mark.parametrize(("path", "reference"), cases, ids=[p.stem for p, _ in cases])


def assert_no_wrong_claim(result, reference):
    assert result.status in (reference["status"], "limit")
    if reference["objective"]:
        optimum, slack = float(reference["objective"]), float(reference["tolerance"])
        low, high = result.enclosure
        assert low is None or low <= optimum + 1e-9 * abs(optimum)
        assert high is None or high >= optimum - 1e-9 * abs(optimum)
        assert result.status != "optimal" or abs(result.objective - optimum) <= slack


@each(CASES)
def test_the_answer(path, reference):
    result = solve(read_nl(path).problem, node_limit=5000)
    assert_no_wrong_claim(result, reference)
    assert result.status == reference["status"]
    assert result.feasibility == (None if reference["status"] == "infeasible" else "exact")


@each(PROVEN)
def test_a_certificate_verifies(path, reference, tmp_path):
    result, lines = certify(path, tmp_path, node_limit=300)
    assert_no_wrong_claim(result, reference)
    proven = checked(path, lines)
    assert (proven.status, proven.bound) == (result.status, result.bound)


@each(PROVEN)
def test_a_checkpoint_keeps_the_units(path, reference, tmp_path):
    solve(read_nl(path).problem, node_limit=1, checkpoint=tmp_path / "saved")
    result = solve(read_nl(path).problem, node_limit=5000, resume=tmp_path / "saved")
    assert_no_wrong_claim(result, reference)
    assert result.status == reference["status"]


@pytest.mark.parametrize("method", METHODS[1:])
@each([case for case in CASES if case[0].name.startswith(("tiny_w", "ratio_average", "small_r"))])
def test_the_papers_methods_grade_their_points(method, path, reference):
    result = solve(read_nl(path).problem, method=method, node_limit=40)
    assert_no_wrong_claim(result, reference)
    assert (result.feasibility is None) == (result.x is None)


@pytest.mark.parametrize("path", sorted(MODELS.glob("p[01]*.nl")), ids=lambda path: path.stem)
def test_a_rewritten_model_keeps_its_answer(path):
    problem = read_nl(path).problem
    plain = solve(problem)
    for seed in range(4):
        rewritten, scale, label = rewrite(problem, f"{path.stem} {seed}")
        result = solve(rewritten, node_limit=5000)
        assert contradiction(plain, result, scale, problem.maximize) is None, label
        assert result.status == plain.status, label


def test_scaled_complementarity(data):
    result = solve(read_nl(data / "faults" / "scaled_complementarity_unproven.nl").problem)
    assert (result.status, result.objective) == ("optimal", pytest.approx(-3.25))


def test_the_default_gap_shrinks_and_a_given_one_stays():
    problem = model("min 1e-12*(x^4 - 3*x^2 + x)", x=(-2, 2))
    assert 1e-19 < solve(problem).abs_gap < 1e-16
    assert solve(problem, abs_gap=1e-6).abs_gap == 1e-6
    assert solve(model("min 1e12*(x^4 - 3*x^2 + x)", x=(-2, 2))).abs_gap == 1e-6


def test_duals_are_in_the_models_units():
    """The optimum is 2e6 sqrt(b) for the side b, through a substituted variable."""
    text = "min 1e6*z; x*y >= 4e-12; 1e9*z - 1e9*x - 1e9*y == 0"
    result = solve(model(text, x=UP, y=UP, z=FREE))
    assert result.duals == pytest.approx([1e6 / 2e-6, 1e-3], rel=1e-6)


def test_rows_that_contradict_each_other_do_not_agree_far_out():
    for text in ("min x; x - y >= 1e-7; 3*y - 3*x >= 0", "min x; x - y >= 1; 3*y - 3*x >= 0"):
        assert solve(model(text, x=FREE, y=FREE)).status == "infeasible"


def test_a_double_root_that_is_no_double():
    result = solve(model("min x; (1e-6*x - 100)^2 == 0", x=(9e7, 1.1e8)))
    assert (result.status, result.objective) == ("optimal", pytest.approx(1e8, rel=1e-12))


def test_a_small_value_is_not_swallowed_by_the_default_gap():
    result = solve(model("min 1e-7*(x^4 - 3*x^2 + x + 4) + (y - 1)^2", x=(-2, 2), y=(0, 3)))
    assert result.objective == pytest.approx(4.8609e-8, rel=1e-4)


def test_an_objective_that_is_small_everywhere():
    result = solve(model("max p^30*(1 - p)^70", p=UNIT))
    assert (result.status, result.x[0]) == ("optimal", pytest.approx(0.3, rel=1e-3))


@pytest.mark.parametrize(
    ("text", "bounds", "optimum"),
    [
        ("max x; sqrt(x^2 + 1e-4) - x >= 2.5e-7", (0, 1e6), 200),
        ("min x; x/(1 + x) >= 1", UP, None),
        ("min x; 1/sqrt(1 - x^2/9e16) >= 1.000000000001", (0, 2e8), 424.3),
        ("min 1/(x - 3); x^3 >= 27", (0, 10), 1 / 7),
    ],
)
def test_a_row_that_is_met_only_by_flatness_or_across_a_pole(text, bounds, optimum):
    result = solve(model(text, x=bounds), node_limit=500)
    if result.status == "optimal":
        assert result.objective == pytest.approx(optimum, rel=1e-2)
    elif result.feasibility == "exact":
        assert (result.objective - optimum) * (
            1 if text.startswith("min") else -1
        ) > -1e-2 * optimum
    else:
        assert result.x is None or result.warnings


def test_a_point_gets_no_duals_that_are_far_from_stationary():
    result = solve(model("max d; sqrt(d^2 + 1e4) - d >= 0.25", d=(0, 1e12)), node_limit=500)
    assert result.duals in (None, [pytest.approx(-80000.5, rel=1e-3)])


@pytest.mark.parametrize("bounds", [(0, 10), (0, 1e-6)])
@pytest.mark.parametrize(
    ("text", "optimum"),
    [
        ("max (0.5*a + 0.2*b)/(a + b)", 0.5),
        ("max (0.8*a + 0.3*b)/(a + b); a - 3*b <= 0", 0.675),
        ("max a/(a + b); b - 0.001*a >= 0", 1 / 1.001),
    ],
)
def test_a_ratio_that_is_0_over_0_at_a_corner(text, optimum, bounds):
    result = solve(model(text, a=bounds, b=bounds), node_limit=200)
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum, rel=1e-4))


def test_rows_that_agree_to_ten_digits_give_a_last_resort_with_a_warning():
    problem = model("min x + y; x*y == 2; 3*x*y == 6.0000000006", x=UP, y=UP)
    problem.row_names = ["area", "thrice"]
    result = solve(problem)
    assert (result.status, result.feasibility) == ("optimal", "tolerance")
    assert result.objective == pytest.approx(8**0.5) and result.enclosure[1] is None
    assert "last resort" in result.warnings[0]
    assert "area" in result.warnings[0] or "thrice" in result.warnings[0]


def test_an_exact_point_at_zero_does_not_hide_flows_that_balance_up_to_rounding():
    rows = "a - 0.1*f == 0; b - 0.2*f == 0; c - 0.7*f == 0; a + b + c - f == 0"
    result = solve(model(f"max a*b + c; {rows}", a=UP, b=UP, c=UP, f=(0, 10)))
    assert (result.status, result.objective) == ("optimal", pytest.approx(9))


@pytest.mark.parametrize(
    ("text", "bounds"),
    [
        ("max exp(x)", (0, 1000)),
        ("max exp(x)/(x^2 - 2*x*y + y^2 + 1)", (0, 60)),
        ("max exp(x) - exp(2*x - 60)", UP),
        ("max exp(x); x - 60*y/(1 + y) <= 0", UP),
        ("max exp(60*sin(x)/x)", (0, 10)),
        ("max x^3; x^2 + y^2 - x*y <= 1e20", FREE),
        ("max x; 1/(1 + x^2) >= 1e-30", FREE),
        ("min 1/(x - 1)^3; x^3 - y == 1", (0, 5)),
    ],
)
def test_a_vast_value_is_not_unbounded(text, bounds):
    assert solve(model(text, x=bounds, y=bounds), node_limit=2000).status != "unbounded"


@pytest.mark.parametrize(
    ("text", "x", "optimum"),
    [
        ("min 5/(x - 1)^3; x^2 - y == 1", (0, 4), 5 / 27),
        ("min 1/(x - 3); x^3 - y == 27", (0, 10), 1 / 7),
        ("min floor(x); x^2 - y == 9", (0, 10), 3),
        ("max x; x/(1 + x) <= 0.999999999", UP, 1e9),
        ("max x; tanh(x) <= 0.9999999999", UP, 11.8595),
        ("min x; 1 - 0.1^x >= 0.999999999999", (0, 50), 12),
    ],
)
def test_an_edge_that_a_tolerance_would_blur(text, x, optimum):
    result = solve(model(text, x=x, y=UP), node_limit=5000)
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum, rel=2e-4))


def test_a_stop_while_the_units_change_keeps_the_first_point(monkeypatch):
    def stop(*_):
        raise Stopped

    monkeypatch.setattr(attempts, "is_misjudged", lambda *_: True)
    monkeypatch.setattr(attempts, "telling", stop)
    result = solve(model("min sin(3*x*y) + x", x=(-2, 2), y=(-2, 2)))
    assert (result.status, result.feasibility) == ("limit", "exact")


def test_a_violation_is_never_negative_zero():
    result = solve(model("min x^2; -x <= 0; x*y == 0", x=UNIT, y=UNIT))
    assert math.copysign(1, result.max_violation) == 1


@each([case for case in CASES if case[0].name.startswith("overflow_logit")])
def test_a_convex_likelihood_of_free_parameters_ends_at_the_root(path, reference):
    result = solve(read_nl(path).problem)
    assert_no_wrong_claim(result, reference)
    assert (result.status, result.nodes) == ("optimal", 1)
