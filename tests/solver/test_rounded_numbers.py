"""Where one ulp decides, the answer is that of the model in decimals, by every way of running."""

import math
from pathlib import Path

import pyomo.environ as pyo
import pytest
from certificates import VERSION_1, as_file, certify, checked
from command_line import ROOT, call
from decimal_models import DecimalModel
from formulas import FREE, model, solve
from hypothesis import example, given, settings
from long_runs import InlinePool, state_of, use
from long_runs import solve as solve_file
from oracle import seeds
from rounded_models import ABOVE, CASES, built

import galbb
from galbb.checker.parsing import Refused
from galbb.model.dag import Op
from galbb.model.evaluate import evaluate
from galbb.model.problem import Sos
from galbb.model.reading import Reading
from galbb.report.verification import statements, verification

TRAPS = ROOT / "tests" / "traps-modelling"
OPTIMA = {"bound_crossed_sum": 0.39, "bound_whole_below": 3, "edge_full_trucks": 300}
OPTIMA |= {"edge_sqrt_share": 5, "jump_ceil_cartons": 180, "jump_floor_multiple": 21}
OPTIMA |= {"jump_if_weight": 10}
CARTONS = TRAPS / "jump_ceil_cartons.nl"
NODES = 1000


def assert_optimal(result, optimum):
    assert result.status == "optimal"
    assert result.objective == pytest.approx(optimum, rel=1e-4, abs=1e-6)


@pytest.mark.parametrize(("text", "optimum", "bounds"), CASES, ids=[case[0] for case in CASES])
def test_each_kind_of_place(text, optimum, bounds, tmp_path):
    problem = built(text, bounds)
    result = solve(problem, node_limit=NODES)
    assert_optimal(result, optimum)
    for j, (v, lo, hi) in enumerate(zip(result.x, problem.lower, problem.upper, strict=True)):
        assert lo <= v <= hi or j in problem.integers or lo > hi
    result, lines = certify(as_file(problem), tmp_path, node_limit=NODES)
    assert_optimal(result, optimum)
    proven = checked(as_file(built(text, bounds)), lines)
    assert proven.status == "optimal" and proven.is_enclosed == (result.feasibility == "exact")


@settings(max_examples=60)
@given(seeds)
@example(251)  # a point within the tolerance of one row is across a jump in another
def test_against_enumeration_in_fractions(seed):
    drawn = DecimalModel(seed)
    result = solve(drawn.problem, node_limit=NODES)
    if (optimum := drawn.optimum()) is None:
        assert result.status == "infeasible"
    else:
        assert_optimal(result, float(optimum))


@pytest.mark.parametrize("name", OPTIMA)
def test_the_traps_by_every_way_of_running(name, tmp_path, monkeypatch):
    path, saved, optimum = TRAPS / f"{name}.nl", str(tmp_path / "saved"), OPTIMA[name]
    result, lines = certify(path, tmp_path)
    assert_optimal(result, optimum)
    assert checked(path, lines).is_enclosed and lines[0]["fractions"]
    assert ["fraction that it was rounded from" in each for each in result.warnings] == [True]
    listed = solve_file(path, all=True).solutions
    assert [each.objective for each in listed] == [pytest.approx(optimum)]
    assert all(lo <= v <= hi for v, (lo, hi) in zip(listed[0].x, listed[0].box, strict=True))
    solve_file(path, checkpoint=saved, node_limit=1)
    assert_optimal(solve_file(path, resume=saved), optimum)
    use(monkeypatch, InlinePool())
    assert_optimal(solve_file(path, workers=2), optimum)


def test_through_pyomo():
    m = pyo.ConcreteModel()
    m.n, m.x = pyo.Var(within=pyo.Integers, bounds=(30, 100)), pyo.Var(bounds=(0, 0.3))
    m.cartons = pyo.Expression(expr=m.n / 10)  # a defined variable of the file
    m.room = pyo.Constraint(expr=m.cartons + m.x**2 <= 9)
    m.cost = pyo.Objective(expr=50 * pyo.ceil(m.cartons) + m.n - pyo.floor(m.x / 0.1))
    assert_optimal(galbb.solve(m), 177)
    assert (m.n.value, m.x.value) == (30, 0.3)


def test_a_row_whose_sides_cross_has_its_value_and_its_dual_in_the_units_of_the_file():
    problem = model("min x^2 + y^2; x + y == 0.3", x=FREE, y=FREE)
    problem.row_lower[0] = ABOVE
    result = solve(problem)
    assert_optimal(result, 0.045)
    assert (result.duals, result.trace.row_values) == (pytest.approx([0.3]), pytest.approx([0.3]))


@pytest.mark.parametrize(("sense", "optimum"), [("min", 3.3), ("max", 31 + math.pi)])
def test_a_row_with_one_short_side_keeps_both(sense, optimum):
    problem = model(f"{sense} floor(10*x) + x; x >= 0.3", x=FREE)
    problem.row_upper[0] = math.pi
    result = solve(problem)
    assert_optimal(result, optimum)
    assert len(result.trace.row_values) == 1


def test_bounds_that_cross_but_stand_for_no_fraction_get_a_warning():
    result = solve(model("min x", x=(math.nextafter(math.pi, 4), math.pi)))
    assert result.status == "infeasible" and "cross only in their last digits" in result.warnings[0]
    assert solve(model("min x", x=(0.3000001, 0.3))).warnings == []


@pytest.mark.parametrize(
    ("sense", "ends", "best", "whole"),
    [("min", (0.1 + 0.2 - 0.3, 5), 1, 0), ("max", (0, 99.9999999999986), 99, 100)],
)
def test_a_bound_that_barely_shuts_out_a_whole_number_gets_a_warning(sense, ends, best, whole):
    result = solve(model(f"{sense} n", "n", n=ends))
    assert result.objective == best and f"shuts out {whole} by so little" in result.warnings[0]
    assert solve(model(f"{sense} n", "n", n=(1e-9, 1e13 - 0.5))).warnings == []


def test_a_conflict_has_the_bounds_of_the_file():
    result = solve(model("min x; floor(10*x) >= 40", x=(0.3, math.pi)))
    assert sorted(result.conflict) == ["_scon[1]", "x.ub"]
    assert ("bound", "x", -math.inf, math.pi) in result.trace.conflict


def test_an_assumed_box_is_in_the_units_of_the_file(tmp_path):
    nl = as_file(model("max floor(10*x) + x", x=(0.1, math.inf)))
    result, lines = certify(nl, tmp_path, box=2.0)
    assert (result.x, result.objective, result.assumed_box) == ([2], 22, 2)
    assert checked(nl, lines).box == 2


def test_with_an_sos_set_and_with_relaxed_integers(tmp_path):
    problem = model("max floor(10*x) + floor(10*y) + n", "n", x=(0, 0.3), y=(0, 0.7), n=(0, 2.5))
    problem.sos_sets = (Sos("_sos1[1]", 1, (0, 1)),)
    result, lines = certify(as_file(problem), tmp_path, relax_integrality=True)
    assert result.x == pytest.approx([0, 0.7, 2.5]) and checked(as_file(problem), lines).is_enclosed


def test_a_point_is_not_rounded_across_a_jump():
    problem = model("min floor(x/0.3)", x=(0, 100))
    reading = Reading(problem)
    for steps in range(1, 100):
        y = math.nextafter(reading.from_model([0.3 * steps])[0], 0)
        wanted = evaluate(reading.problem.dag, [y])[reading.problem.objective]
        assert evaluate(problem.dag, reading.point([y]))[problem.objective] == wanted


@pytest.mark.parametrize(
    ("fractions", "why"),
    [
        ([], "does not list"),
        ([[0.1, "1/b"]], "not within 8 ulps"),
        ([[0.1, 0.10000000000000002]], "does not take"),
        ([[0.1, "1/a"], [0.2, "1/5"]], "does not take"),
        ([[0.1]], "a list of 2"),
        (None, "expected a list"),
    ],
)
def test_a_certificate_must_list_the_fractions_as_they_are(fractions, why, tmp_path):
    _, lines = certify(CARTONS, tmp_path)
    assert lines[0]["fractions"] == [[0.1, "1/a"]]
    assert any("0.1 as 1/10" in sentence for sentence in statements(checked(CARTONS, lines)))
    lines[0]["fractions"] = fractions
    with pytest.raises(Refused, match=why):
        checked(CARTONS, lines)


def test_a_released_certificate_is_about_the_literal_model_and_says_so():
    old = VERSION_1.with_name("v2") / "jump_ceil_cartons.certificate"
    proven = checked(CARTONS, old.read_bytes())
    assert proven.objective == 230
    assert verification(proven, 0)[0][0].endswith("optimal with the file read literally")


def test_a_released_checkpoint_keeps_its_point_and_nothing_else(capsys, tmp_path):
    stem = Path(__file__).parents[1] / "checkpoint" / "v2" / "cartons"
    path, saved = stem.with_suffix(".nl"), stem.with_suffix(".checkpoint")
    opened = solve_file(path, resume=str(saved), node_limit=0)
    assert opened.nodes == 0 and opened.objective < 182 and opened.x[2] == 30
    assert state_of(saved)["search"]["nodes"] > 0
    run = call(capsys, "solve", path, "--resume", saved, "--report", tmp_path / "page.html")
    assert run.status == 0 and "objective 179.05" in run.out


def test_a_model_of_thousands_of_variables():
    count = 2000
    bounds = {f"x{j}": ((j % 9) / 10, (j % 9) / 10 + 0.05) for j in range(count)}
    problem = model("min 0", **bounds)
    dag = problem.dag
    steps = [dag.node(Op.FLOOR, (dag.node(Op.DIV, (j, dag.const(0.1))),)) for j in range(count)]
    problem.objective = dag.sum(steps, [1.0] * count)
    result = solve(problem, node_limit=NODES)
    assert_optimal(result, sum(j % 9 for j in range(count)))
    assert result.warnings[0].endswith(" more.")


def test_inspect_reads_the_model_as_a_run_does(capsys):
    run = call(capsys, "inspect", TRAPS / "bound_crossed_sum.nl")
    assert run.status == 0 and "infeasible" not in run.out


def test_a_stored_certificate_still_fits_the_reading():
    """Its steps refer to the nodes of the reading, so a change there needs a new version."""
    stem = VERSION_1.with_name("v3") / "cartons"
    proven = checked(stem.with_suffix(".nl"), stem.with_suffix(".certificate").read_bytes())
    assert proven.is_enclosed and proven.objective == pytest.approx(179.058, abs=0.02)
