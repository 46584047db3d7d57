"""Models of the kinds that trip solvers, and the options that change what is promised."""

import math

import pytest
from formulas import FREE, model, solve
from hard_models import KINDS, UP, WIDE

from galbb.options import Options
from scripts.random_models import RandomModel
from scripts.soak import check, check_result

CASES = [case for cases in KINDS.values() for case in cases]
CAMEL = "min 4*x^2 - 2.1*x^4 + x^6/3 + x*y - 4*y^2 + 4*y^4"
CAMEL_LEAST = -1.0316284534898774


def checked(text, bounds, **settings):
    problem = model(text, **bounds)
    result = solve(problem, node_limit=5000, **settings)
    check_result(problem, Options(**settings), result, [])
    return result


@pytest.mark.parametrize(("text", "bounds", "answer"), CASES, ids=[case[0] for case in CASES])
def test_the_answer(text, bounds, answer):
    result = checked(text, bounds)
    if isinstance(answer, str):
        assert result.status == answer
    else:
        assert result.status == "optimal"
        assert result.objective == pytest.approx(answer, rel=2e-4, abs=2e-5)


@pytest.mark.parametrize("first", range(0, 300, 50))
def test_random_models_against_sampled_points(first):
    assert "optimal" in [check(seed) for seed in range(first, first + 50)]


@pytest.mark.parametrize("seed", [3243, 4600, 31025])
def test_random_models_whose_value_a_fraction_decides(seed):
    assert check(seed) in ("optimal", "limit")


@pytest.mark.parametrize(
    "settings",
    [
        {"abs_gap": 0},
        {"rel_gap": 0},
        {"abs_gap": 0, "rel_gap": 1e-9},
        {"abs_gap": 1e-10, "rel_gap": 0, "feas_tol": 1e-10},
        {"feas_tol": 1e-12},
        {"abs_gap": 10, "rel_gap": 1},
    ],
    ids=str,
)
@pytest.mark.parametrize(
    ("text", "least"), [(CAMEL, CAMEL_LEAST), ("min x*y - x - y; x^2 + y^2 == 2", -1.5)]
)
def test_tight_and_loose_tolerances(text, least, settings):
    result = checked(text, {"x": FREE, "y": WIDE}, **settings)
    assert result.status == "optimal" and result.bound <= least


def test_a_loose_feasibility_tolerance_leaves_the_bound_true():
    result = checked("min x + y; x*y >= 1", {"x": UP, "y": UP}, feas_tol=0.1)
    assert result.status == "optimal" and result.bound <= 2 and result.max_violation <= 0.1


def test_no_gap_at_all_is_met_or_said_to_be_out_of_reach():
    exact = checked("min (x - 1)^2 + y", {"x": WIDE, "y": WIDE}, abs_gap=0, rel_gap=0)
    assert (exact.status, exact.objective, exact.bound) == ("optimal", -5, -5)
    rounded = checked("min x + sin(3*x)", {"x": (0, 3)}, abs_gap=0, rel_gap=0)
    assert rounded.status == "optimal" or rounded.gap < 1e-12


def test_an_assumed_box_bounds_only_what_the_model_leaves_free():
    result = checked("min x + y - z; x - y == 1", {"x": FREE, "y": FREE, "z": (0, 50)}, box=10)
    assert (result.status, result.assumed_box) == ("optimal", 10)
    assert result.x == pytest.approx([-9, -10, 50])
    assert checked("min x^2", {"x": WIDE}, box=1).assumed_box is None
    far = checked("min x; x^2 >= 400", {"x": UP}, box=10)
    assert (far.status, far.assumed_box) == ("infeasible", 10)


def test_an_open_proof_names_the_variables_that_need_bounds():
    result = solve(model("min x^2 - 2*x*y*cos(z) + y^2", x=UP, y=FREE, z=WIDE), node_limit=300)
    assert result.status == "limit" and "y" in result.needs_bounds
    assert "z" not in result.needs_bounds


def test_a_point_is_never_given_a_value_that_cancellation_made():
    result = checked("min (exp(x) - 1)/x", {"x": (1e-200, 1e-190)})
    assert result.objective == 1


@pytest.mark.parametrize(
    ("text", "least"),
    [
        ("min x + exp(-y); x - y == 1", 2),
        ("min x - 2*y + 1e-9*y^2; x - y == 1", 1 - 2.5e8),
        ("min -x; x - y == 1; log(1e9 - y) >= 0", -1e9),
        ("min -x; x - y == 1; atan(y) <= 1.5707963", -1 - math.tan(1.5707963)),
        ("min -x + (0 if y < 1e12 else 2*x); x - y == 1", -1e12 - 1),
    ],
)
def test_a_ray_that_ends_far_out_is_no_ray(text, least):
    result = solve(model(text, x=FREE, y=FREE), node_limit=50, feas_tol=1e-9)
    assert result.status != "unbounded" and (result.bound is None or result.bound <= least)


@pytest.mark.parametrize("seed", [104713], ids=["the barrier parameter overflows"])
def test_random_models_that_once_failed(seed):
    assert check(seed) in ("optimal", "limit", "unbounded")


@pytest.mark.parametrize("text", ["min 1/(x - 1)^3; x^3 >= 1", "min 1/log(x)^5; x^2 >= 1"])
def test_the_far_side_of_a_pole_is_not_unbounded(text):
    result = solve(model(text, x=(0.5, 2)), node_limit=500)
    assert result.status != "unbounded"


def test_a_coefficient_beyond_the_doubles():
    problem = model("min (1e200*x)*(1e200*y) + x^4", x=FREE, y=FREE)
    assert solve(problem, node_limit=50).status in ("unbounded", "limit")


def test_rows_that_agree_but_for_rounding_at_a_jump_get_a_warning():
    result = solve(RandomModel(1626).problem)
    assert result.status == "infeasible"
    assert "only just" in result.warnings[0]
    assert check(1626) == "infeasible"  # in other units


@pytest.mark.parametrize("seed", [14979, 18414, 21084, 44898])
def test_random_rows_of_integers_with_rounded_data(seed):
    assert check(seed) == "optimal"
