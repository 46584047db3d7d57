"""The papers' methods keep the contract, and give the printed values that no machine changes."""

import json
import math
import random
import shutil
import subprocess
import sys
from contextlib import suppress

import pytest
from command_line import call
from formulas import FREE, Interrupted, model, solve

from galbb.errors import OptionError, UnsupportedError
from galbb.options import ALPHAS, METHODS, METHODS_WITH, RULES, SUBPROBLEM_METHODS, Options
from galbb.run import run
from galbb.runtime.limits import Limits
from scripts.fetch import ROOT
from scripts.papers import printed
from scripts.papers.formulations import as_filed, as_published
from scripts.papers.inference import worked_example
from scripts.papers.runs import tolerances
from scripts.papers.tables import simple_steps
from scripts.random_models import RandomModel
from scripts.sampling import feasible_samples
from scripts.sets import models_of
from scripts.soak import check_result

PUBLISHED = METHODS[1:]
PROVING = [*SUBPROBLEM_METHODS, "alphabb"]
MODELS = {entry.name: entry for entry in models_of(["small"])}


def assert_right(name, result, status="optimal"):
    reference = MODELS[name].reference
    sign = -1 if as_filed(name).maximize else 1
    assert result.status == status
    assert result.objective == pytest.approx(reference.objective, abs=reference.tolerance)
    assert sign * (result.bound - reference.objective) <= 1e-7 * (1 + abs(reference.objective))


@pytest.mark.parametrize("method", PROVING)
@pytest.mark.parametrize("name", ["p04", "p05", "p10", "p11", "p12", "p14"])
def test_proofs_at_the_default_tolerances(method, name):
    result = solve(as_filed(name), method=method, node_limit=2000)
    assert_right(name, result)
    assert result.method == method and result.max_violation <= 1e-6
    assert sum(tally.calls for tally in result.trace.tallies) >= result.nodes > 0
    assert (result.outer_iterations > 0) == (method != "alphabb")


@pytest.mark.parametrize("method", ["auglag-2007", "auglag-adaptive", "alphabb"])
@pytest.mark.parametrize("name", printed.SHRINKING)
def test_problems_1_to_16_at_the_papers_tolerances(method, name):
    result = solve(as_published(name), method=method, node_limit=5000, **tolerances(1e-4))
    optimum = MODELS[name].reference.objective
    assert result.status == "optimal" and result.gap <= 1e-4
    assert result.bound - 1e-6 <= optimum <= result.objective + 2e-4 * (1 + abs(optimum))


@pytest.mark.parametrize("name", printed.SIMPLE)
def test_table_1_of_2012_row_by_row(name):
    for step, (rho, y, x, gamma) in zip(simple_steps(name), printed.SIMPLE[name], strict=True):
        assert [float(f"{v:.1e}") for v in (step.rho, *step.multipliers)] == [rho, y]
        assert float(f"{step.gamma:.1e}") == gamma
        assert step.x == pytest.approx([x], rel=1e-4)
        assert float(f"{step.c:.1e}") == (11 if name == "simple_c" else 10)


def test_problem_b_goes_on_past_the_papers_last_iterate():
    """That one is at -0.007, and the only feasible point is 0."""
    result = solve(as_filed("simple_b"), method="auglag-finite", **tolerances(1e-4))
    assert (result.status, result.enclosure[1]) == ("optimal", 0) and result.bound >= -1e-4


def test_a_box_that_cannot_be_split_keeps_its_bound_when_rows_are_sharpened():
    pole = math.pi / 3  # beside a short fraction, the bounds would be read as that
    narrow = (pole - 2**-52, pole + 2**-51)
    problem = model(f"min atan(1/(x - {pole})); x^2 + y <= 9", x=narrow, y=(0, 0))
    result = solve(problem, method="interval", abs_gap=0, rel_gap=0, node_limit=100)
    assert result.bound <= -math.pi / 2


def test_the_c_k_test_proves_problem_a_infeasible():
    settings = {"box_reduction": "off", "interval_tests": False, "rho1": 2.84}
    result = solve(as_filed("simple_a"), method="auglag-finite", **settings)
    assert (result.status, result.outer_iterations) == ("infeasible", 3)


def test_the_2007_paper_needs_as_many_iterations_on_prodpl0(data):
    settings = {"fixed_precision": True, **tolerances(0.1, 1e-4)}
    result = solve(as_published("prodpl0"), method="auglag-2007", **settings)
    assert (result.status, result.outer_iterations) == ("optimal", 9)
    # The paper's value is that of its last iterate, which leans on the tolerance.
    assert result.trace.outer[-1].f == pytest.approx(60.917, abs=5e-4)
    assert (result.objective, result.feasibility) == (pytest.approx(60.9192365), "exact")


def test_an_iterate_that_leans_on_the_tolerance_does_not_prolong_the_loop():
    text = "min 9*(x + y + z); x^3 >= 1; y^3 >= 1; z^3 >= 1"
    problem = model(text, x=(0.5, 2), y=(0.5, 2), z=(0.5, 2))
    result = solve(problem, method="penalty", rho1=40, **tolerances(0.1))
    assert result.status == "optimal" and result.trace.outer[-1].rho < 1e4


@pytest.mark.parametrize(("name", "size"), [("p02a", (11, 8)), ("p02d", (12, 9))])
def test_the_added_variables_give_the_printed_sizes(name, size):
    assert (as_published(name).n, as_published(name).m) == size


def test_the_worked_example_of_iir():
    assert worked_example() == ([1, 0], 600, [300, 330, 390, 420])


@pytest.mark.parametrize("name", printed.APPLICATIONS)
def test_interval_partitioning_finds_the_optima_of_its_applications(name):
    result = solve(as_filed(name), method="interval", node_limit=40)
    assert_right(name, result, "optimal" if name == "robot" else "limit")


def test_the_stop_rule_of_interval_partitioning_proves_nothing():
    result = solve(as_filed("sample"), method="interval")
    assert (result.status, result.stop_reason) == ("limit", "stalled")
    assert result.bound > result.objective + 1


@pytest.mark.parametrize("alpha", ALPHAS)
def test_every_alpha_method_solves_the_examples_of_1998(alpha):
    for name, method in [("alkylation", "alphabb"), ("illustrative", "alphabb"), ("p16", "auglag")]:
        assert_right(name, solve(as_filed(name), method=method, alpha=alpha))


@pytest.mark.parametrize("method", ["auglag", "auglag-finite", "alphabb"])
@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("mode", ["on", "root", "off"])
def test_every_rule_with_every_box_reduction(method, rule, mode):
    result = solve(as_filed("p10"), method=method, branching=rule, box_reduction=mode)
    assert_right("p10", result)
    calls = sum(t.calls for t in result.trace.tallies if t.technique == "box-reduction LPs")
    assert calls == 0 if mode == "off" else calls > 0 or method == "auglag"


def test_the_outer_loop_follows_its_options():
    result = solve(as_filed("p12"), method="auglag-finite", rho1=2, gamma=3, tau=0)
    assert [step.rho for step in result.trace.outer[:4]] == [2, 2, 6, 18]
    assert solve(as_filed("p01"), rho1=5).trace.outer[0].rho == 5
    penalty = solve(as_filed("p12"), method="penalty")
    held = solve(as_filed("p12"), method="auglag-finite", safeguard=0)
    assert penalty.trace.outer == held.trace.outer


@pytest.mark.parametrize("method", PUBLISHED)
def test_an_infeasible_model(method):
    problem = model("min x; x^2 + y^2 <= 1; x*y >= 0.6", x=(-2, 2), y=(-2, 2))
    assert solve(problem, method=method).status == "infeasible"


@pytest.mark.parametrize("method", PUBLISHED)
@pytest.mark.parametrize(
    "problem", [model("min 3"), model("max x; x - y <= 2", x=(0, 3), y=(1, 1))]
)
def test_a_model_with_nothing_nonlinear(method, problem):
    result = solve(problem, method=method)
    assert (result.status, result.objective) == ("optimal", pytest.approx(3, abs=1e-5))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("method", PUBLISHED)
@pytest.mark.parametrize(
    ("text", "bounds", "optimum"),
    [
        ("min x + y; exp(x) >= 1", (800, 1000), 1600),
        ("min x*y; x + y <= 1; x + y >= -1; x - y <= 2; y - x <= 2", (-1e308, 1e308), -1),
    ],
)
def test_a_root_box_beyond_the_floating_point_solvers(method, text, bounds, optimum):
    result = solve(model(text, x=bounds, y=bounds), method=method, node_limit=30)
    assert result.status in ("optimal", "limit")
    assert result.bound is None or result.bound <= optimum


@pytest.mark.parametrize("method", PROVING)
def test_overflow_and_a_false_constant_row(method):
    result = solve(model("min exp(x^2) - 2*exp(1)*x", x=(-60, 120)), method=method, node_limit=999)
    assert (result.status, result.objective) == ("optimal", pytest.approx(-math.e, abs=1e-3))
    problem = model("min x^2 - x; x - x >= 1", x=(-1, 1))
    assert solve(problem, method=method, node_limit=99).status == "infeasible"


@pytest.mark.parametrize("method", PUBLISHED)
def test_missing_bounds_are_named_or_taken_from_the_rows(method):
    with pytest.raises(UnsupportedError, match=f"{method} needs finite bounds.* for y;"):
        solve(model("min x^2 + y^2", x=(1, 2), y=FREE), method=method)
    assert solve(model("min x^2 + y^2", x=(1, 2), y=FREE), method=method, box=9).assumed_box == 9
    result = solve(model("min y; y^2 - x <= 0", x=(1, 4), y=FREE), method=method)
    assert result.objective == pytest.approx(-2, abs=1e-3)


@pytest.mark.parametrize("method", PROVING)
def test_a_kink_is_named(method):
    with pytest.raises(UnsupportedError, match=r"twice differentiable.* abs of \(y\);"):
        solve(model("min abs(x) + abs(y)", x=(1, 2), y=(-1, 1)), method=method)


def test_a_large_model_is_refused():
    problem = model("min x0", **{f"x{j}": (0, 1) for j in range(301)})
    with pytest.raises(UnsupportedError, match="up to 300 variables"):
        solve(problem, method="alphabb")


@pytest.mark.parametrize(
    "settings",
    [{"pieces": 2}, {"method": "alphabb", "rho1": 1}, {"method": "penalty", "certificate": "c"}],
)
def test_an_option_that_the_method_lacks_is_refused(settings):
    with pytest.raises(OptionError, match="has no option"):
        Options(**settings)


@pytest.mark.parametrize("method", PUBLISHED)
@pytest.mark.parametrize("limit", [0, 1, 7])
def test_a_node_limit_leaves_a_proven_bound(method, limit):
    result = solve(as_filed("p01"), method=method, node_limit=limit)
    assert (result.status, result.stop_reason, result.nodes) == ("limit", "nodes", limit)
    assert result.bound is None or result.bound <= MODELS["p01"].reference.objective


@pytest.mark.parametrize("method", PUBLISHED)
@pytest.mark.parametrize("polls", [0, 3, 30, 150])
def test_an_interrupt_at_any_moment_leaves_a_proven_bound(method, polls):
    options = Options(method=method)
    result = run(as_filed("p01"), options, Interrupted(options, polls))
    assert (result.status, result.stop_reason) == ("limit", "interrupt")
    assert result.bound is None or result.bound <= MODELS["p01"].reference.objective


@pytest.mark.parametrize("method", PUBLISHED)
def test_the_command_line_and_the_ampl_protocol(method, capsys, tmp_path):
    stub = shutil.copy(MODELS["simple_c"].path, tmp_path / "c.nl")
    finished = call(capsys, "solve", stub, "--json", "--method", method, "--report", tmp_path / "r")
    answer = json.loads(finished.out)
    assert (answer["method"], answer["objective"]) == (method, pytest.approx(-1, abs=1e-4))
    assert call(capsys, stub, "-AMPL", f"method={method}").status == 0
    assert answer["status"] in (tmp_path / "c.sol").read_text()


@pytest.mark.parametrize("method", METHODS)
def test_no_claim_is_wrong_on_random_models_with_random_parts(method):
    checked = 0
    for seed in range(60):
        made, choose = RandomModel(seed), random.Random(seed).choice
        problem = made.problem.within(math.hypot(12, *made.planted))
        parts = {"alpha": ALPHAS, "pieces": [1, 2, 3], "branching": RULES}
        parts |= {"box_reduction": ["on", "root", "off"], "interval_tests": [True, False]}
        chosen = {k: choose(v) for k, v in parts.items() if method in METHODS_WITH.get(k, METHODS)}
        options = Options(method=method, node_limit=20, **chosen)
        with suppress(UnsupportedError):
            result = run(problem, options, Limits(options))
            check_result(problem, options, result, feasible_samples(problem, made.planted, seed))
            checked += 1
    assert checked > 20


def test_the_default_method_loads_none_of_the_published_parts():
    code = "import sys, galbb; galbb.solve(sys.argv[1]); print(*sys.modules)"
    command = [sys.executable, "-c", code, MODELS["p01"].path]
    loaded = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout
    assert "galbb.solver.default" in loaded
    assert ".published" not in loaded and "galbb.bounds.alphabb.shifts" not in loaded
