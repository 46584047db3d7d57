"""Pyomo as the caller: through its generic AMPL interface, and through the plugin."""

import os
import shlex
import subprocess
import sys

import pyomo.environ as pyo
import pytest
from command_line import GALBB, ROOT, endless, hyperbola
from pyomo.common.errors import ApplicationError
from pyomo.gdp import Disjunction
from pyomo.mpec import Complementarity, complements

import galbb
import galbb.plugin

Termination = pyo.TerminationCondition


@pytest.fixture
def generic(tmp_path):
    command = tmp_path / "galbb"
    words = shlex.join(["env", f"PYTHONPATH={ROOT}", *GALBB])
    command.write_text(f'#!/bin/sh\nexec {words} "$@"\n')
    command.chmod(0o755)
    return pyo.SolverFactory("asl:galbb", executable=str(command))


@pytest.fixture
def plugin(monkeypatch):
    monkeypatch.setenv("PATH", os.defpath)  # it must not need the command
    return pyo.SolverFactory("galbb")


@pytest.fixture(params=["generic", "plugin"])
def solver(request):
    return request.getfixturevalue(request.param)


def test_the_version_probe(solver):
    assert solver.available()
    assert ".".join(map(str, solver.version()[:3])) == galbb.__version__


@pytest.mark.parametrize("sense", [pyo.minimize, pyo.maximize])
def test_the_generic_interface_loads_point_duals_and_bound(generic, sense, tmp_path):
    model = hyperbola(sense)
    model.bestbound = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    report = tmp_path / "two words.html"
    results = generic.solve(model, options={"rel_gap": 1e-6, "report": str(report)})
    assert results.solver.termination_condition == Termination.optimal
    assert model.x.value == pytest.approx(2, abs=0.01)
    assert model.dual[model.product] == pytest.approx(0.5 * sense, abs=1e-3)
    assert 4 - 1e-5 <= sense * model.bestbound[model.cost] <= 4
    assert report.exists() and "Warning" not in results.solver.message


@pytest.mark.parametrize("sense", [pyo.minimize, pyo.maximize])
def test_the_plugin_reports_global_optimality_and_both_bounds(plugin, sense):
    model = hyperbola(sense)
    results = plugin.solve(model)
    assert results.solver.termination_condition == Termination.globallyOptimal
    assert pyo.check_optimal_termination(results)
    assert model.dual[model.product] == pytest.approx(0.5 * sense, abs=1e-3)
    ends = results.problem.lower_bound, results.problem.upper_bound
    bound, value = ends if sense == pyo.minimize else ends[::-1]
    assert value == pytest.approx(pyo.value(model.cost), rel=1e-12)
    assert 4 - 5e-4 <= sense * bound <= 4


def test_infeasible_and_unbounded(solver):
    model = hyperbola()
    model.cap = pyo.Constraint(expr=model.x + model.y <= 3)
    assert solver.solve(model).solver.termination_condition == Termination.infeasible
    model = hyperbola()
    model.x.setub(None)
    model.cost.sense = pyo.maximize
    assert solver.solve(model).solver.termination_condition == Termination.unbounded


def test_a_limit_is_not_reported_as_solved(generic):
    model = endless(5)
    results = generic.solve(model, options={"node_limit": 5})
    assert results.solver.termination_condition == Termination.maxIterations
    assert pyo.value(model.energy) < pyo.value(endless(5).energy)


def test_the_plugin_honours_timelimit(plugin, capsys):
    model = endless(8)
    results = plugin.solve(model, timelimit=1, tee=True, options={"time_limit": 600})
    assert results.solver.termination_condition == Termination.maxTimeLimit
    assert results.problem.upper_bound == pytest.approx(pyo.value(model.energy))
    assert 0 < results.problem.lower_bound < results.problem.upper_bound
    assert "stopped at the time limit" in capsys.readouterr().out
    assert "time_limit" not in plugin.options


def test_failures_name_their_cause(plugin, caplog):
    model = hyperbola()
    with pytest.raises(ApplicationError):
        plugin.solve(model, options={"rel_gpa": 0})
    assert "did you mean rel_gap" in caplog.text
    model.x.domain = pyo.Integers
    with pytest.raises(ValueError, match="bad status"):
        plugin.solve(model, options={"method": "alphabb"})
    assert "integer variables" in caplog.text


def disjunctive():
    """Two circles and a square, of which the point has to lie in one."""
    model = pyo.ConcreteModel()
    x, y = model.x, model.y = pyo.Var(bounds=(-5, 8)), pyo.Var(bounds=(-5, 8))
    model.place = Disjunction(
        expr=[
            [x**2 + y**2 <= 1],
            [(x - 4) ** 2 + (y - 1) ** 2 <= 1],
            [x >= 1, x <= 2, y >= 4, y <= 5],
        ]
    )
    model.cost = pyo.Objective(expr=(x - 3) ** 2 + (y - 2) ** 2)
    return model


@pytest.mark.parametrize("transformation", ["gdp.bigm", "gdp.hull"])
def test_a_disjunctive_model_has_one_optimum(solver, transformation):
    model = disjunctive()
    pyo.TransformationFactory(transformation).apply_to(model)
    assert pyo.check_optimal_termination(solver.solve(model))
    assert pyo.value(model.cost) == pytest.approx((2**0.5 - 1) ** 2, rel=2e-4)
    assert [d.binary_indicator_var.value for d in model.place.disjuncts] == [0, 1, 0]


def piecewise():
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(bounds=(0, 4)), pyo.Var()
    model.curve = pyo.Piecewise(
        model.y,
        model.x,
        pw_pts=[0, 1, 2, 3, 4],
        f_rule=[0, 3, 1, 4, 2],
        pw_repn="SOS2",
        pw_constr_type="EQ",
    )
    model.cost = pyo.Objective(expr=model.y + (model.x - 2.6) ** 2)
    return model


def test_an_sos2_curve(solver):
    model = piecewise()
    assert pyo.check_optimal_termination(solver.solve(model))
    assert (model.x.value, model.y.value) == pytest.approx((2, 1), abs=1e-4)


def complementary():
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(), pyo.Var()
    model.pair = Complementarity(expr=complements(model.x >= 0, model.y - model.x + 1 >= 0))
    model.cost = pyo.Objective(expr=(model.x - 2) ** 2 + (model.y - 2) ** 2)
    return model


def test_a_complementarity_model(solver):
    model = complementary()
    pyo.TransformationFactory("mpec.nl").apply_to(model)
    assert pyo.check_optimal_termination(solver.solve(model))
    assert pyo.value(model.cost) == pytest.approx(0.5, rel=2e-4)


@pytest.mark.parametrize("build", [piecewise, complementary])
def test_the_generic_interface_is_said_to_be_unsafe_for_sets_and_conditions(build, generic, plugin):
    assert "galbb.plugin" in generic.solve(build()).solver.message
    assert "Warning" not in plugin.solve(build()).solver.message


def test_a_stall_is_no_iteration_limit_and_has_the_models_names(plugin):
    model = pyo.ConcreteModel()
    model.level = pyo.Var(["tank\none"], bounds=(0, 5))
    model.cost = pyo.Objective(expr=pyo.log(model.level["tank\none"] - 3))
    results = plugin.solve(model, load_solutions=False)
    assert results.solver.termination_condition == Termination.other
    assert "ITERATIONS" not in results.solution(0).status_description
    assert "stuck near level[" in results.solver.message and "_svar" not in results.solver.message


def test_a_conflict_has_the_models_names_or_says_how_to_get_them(plugin, generic):
    model = hyperbola()
    model.cap = pyo.Constraint(expr=model.x + model.y <= 3)
    assert r"together\x3a product, cap" in plugin.solve(model).solver.message
    assert "symbolic_solver_labels=True" in generic.solve(model).solver.message
    assert "product, cap" in generic.solve(model, symbolic_solver_labels=True).solver.message


def test_a_name_that_the_locale_cannot_write():
    script = (
        "import pyomo.environ as p, galbb.plugin; m = p.ConcreteModel();"
        "m.x = p.Var([chr(945)], bounds=(1, 2)); m.f = p.Objective(expr=m.x[chr(945)] ** 2);"
        "p.SolverFactory('galbb').solve(m); print(m.f())"
    )
    ascii_only = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    output = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, env=ascii_only)
    assert float(output) == 1
