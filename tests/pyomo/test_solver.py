"""Pyomo's newer interface, and the tools of Pyomo.GDP that call a solver through it."""

import io

import pyomo.environ as pyo
import pytest
from pyomo.gdp import Disjunction

import galbb.plugin  # noqa: F401

pytest.importorskip("galbb.pyomo.solver", exc_type=ImportError)

from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import SolutionStatus, TerminationCondition
from pyomo.contrib.solver.common.util import NoFeasibleSolutionError, NoOptimalSolutionError


def rectangle(area=4):
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(bounds=(0, 4)), pyo.Var(bounds=(0, 4))
    m.area = pyo.Constraint(expr=m.x * m.y >= area)
    m.cost = pyo.Objective(expr=m.x + m.y)
    return m


def discs():
    """The farthest point from the origin in one of two discs: 3 sqrt(2) + 1 away."""
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(bounds=(-5, 5)), pyo.Var(bounds=(-5, 5))
    m.choice = Disjunction(expr=[[(m.x - c) ** 2 + (m.y - c) ** 2 <= 1] for c in (-1, 3)])
    m.far = pyo.Objective(expr=m.x**2 + m.y**2, sense=pyo.maximize)
    return m


def test_an_optimum_with_its_bound_duals_and_log():
    m, log = rectangle(), io.StringIO()
    m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    results = SolverFactory("galbb").solve(m, rel_gap=1e-7, tee=log)
    assert results.termination_condition is TerminationCondition.convergenceCriteriaSatisfied
    assert results.solution_status is SolutionStatus.optimal
    assert 4 - 2e-6 <= results.objective_bound <= 4 and m.x.value == pytest.approx(2, 1e-3)
    assert m.dual[m.area] == pytest.approx(0.5, 1e-3) and "proven global" in log.getvalue()


def test_no_point_is_loaded_from_an_infeasible_model():
    m, solver = rectangle(17), SolverFactory("galbb")
    with pytest.raises(NoOptimalSolutionError):
        solver.solve(m)
    with pytest.raises(NoFeasibleSolutionError):
        solver.solve(m, raise_exception_on_nonoptimal_result=False)
    results = solver.solve(m, raise_exception_on_nonoptimal_result=False, load_solutions=False)
    assert results.termination_condition is TerminationCondition.provenInfeasible
    assert results.extra_info.result.conflict[0] == "area" and m.x.value is None


def test_a_limit_is_no_optimum():
    results = pyo.SolverFactory("galbb_v2").solve(rectangle(), timelimit=0, load_solutions=False)
    assert results.solver.termination_condition is pyo.TerminationCondition.maxTimeLimit


def test_multiple_big_m():
    m, solver = discs(), pyo.SolverFactory("galbb_v2")
    pyo.TransformationFactory("gdp.mbigm").apply_to(m, solver=solver, threads=1)
    assert pyo.check_optimal_termination(solver.solve(m))
    assert pyo.value(m.far) == pytest.approx((18**0.5 + 1) ** 2, 1e-4)


def test_gdpopt():
    m = discs()
    pyo.SolverFactory("gdpopt.enumerate").solve(m, nlp_solver="galbb_v2", minlp_solver="galbb_v2")
    assert pyo.value(m.far) == pytest.approx((18**0.5 + 1) ** 2, 1e-4)


def test_the_older_interface_reports_that_there_is_no_point():
    m = rectangle(17)
    m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    results = pyo.SolverFactory("galbb_v2").solve(m)
    assert results.solver.termination_condition is pyo.TerminationCondition.infeasible
    assert m.x.value is None and not m.dual
    results = pyo.SolverFactory("galbb_v2").solve(rectangle(), timelimit=0)
    assert results.solver.termination_condition is pyo.TerminationCondition.maxTimeLimit


@pytest.mark.parametrize("method", ["enumerate", "loa", "ric", "lbb"])
@pytest.mark.parametrize("area", [1, 2.2])
def test_gdpopt_goes_past_an_infeasible_subproblem(method, area):
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(bounds=(0, 3)), pyo.Var(bounds=(0, 3))
    m.disc = pyo.Constraint(expr=m.x**2 + m.y**2 <= 4)
    m.choice = Disjunction(expr=[[m.x * m.y >= 2.5], [m.x * m.y >= area, m.x >= 1]])
    m.cost = pyo.Objective(expr=m.x + m.y)
    solvers = {f"{kind}_solver": "galbb_v2" for kind in ("mip", "nlp", "minlp")}
    results = pyo.SolverFactory(f"gdpopt.{method}").solve(m, subproblem_presolve=False, **solvers)
    if area > 2:
        assert results.solver.termination_condition is pyo.TerminationCondition.infeasible
    else:
        assert pyo.value(m.cost) == pytest.approx(2, 1e-3)


def test_an_assumed_box_is_logged(caplog):
    m = rectangle()
    m.x.setub(None)
    SolverFactory("galbb").solve(m, solver_options={"box": 100})
    assert "Assumed: abs(x) <= 100" in caplog.text
