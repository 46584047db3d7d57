"""What `galbb inspect` says will make a proof hard."""

import pyomo.environ as pyo
import pytest
from command_line import call, written
from formulas import FREE, model

from galbb.report.obstacles import obstacles
from galbb.report.survey import survey

UNIT = (0, 1)
SQUARES = " + ".join(f"(a*exp(-{t}*k) - {9 - t})^2" for t in range(1, 6))


def said(text, whole="", **bounds):
    problem = model(text, whole, **bounds)
    return " ".join(obstacles(problem, survey(problem), []))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("min x^2 + z; y^2 + z^2 <= 1", "No term is nonconvex"),
        ("max sqrt(x + 1) + z; log(y + 1) >= 0.1", "No term is nonconvex"),
        ("max x^2 + z; y^2 + z^2 <= 1", "1 continuous variable to branch on"),
        ("min x^2; y^2 + z^2 + x >= 1", "nonconvex: y, z."),
        ("min x^2; y^2 + z == 1", "nonconvex: y."),
    ],
)
def test_only_nonconvex_terms_need_branching(text, expected):
    assert expected in said(text, x=UNIT, y=UNIT, z=UNIT)


@pytest.mark.parametrize(
    "text", [f"min {SQUARES}", f"min f; {SQUARES} - f == 0", f"max f; -f - ({SQUARES}) >= 0"]
)
def test_a_fit_with_a_free_parameter(text):
    sentences = said(text, a=FREE, k=FREE, f=FREE)
    assert (
        "sum of 5 squares" in sentences and "2 parameters, these enter nonlinearly: k." in sentences
    )
    assert "bounds to k." in sentences
    assert "level off" not in said(text, a=FREE, k=UNIT, f=FREE)


@pytest.mark.parametrize("text", [f"max {SQUARES}", f"min f; {SQUARES} - f >= 0"])
def test_squares_that_are_not_minimized_are_no_fit(text):
    assert "as in a fit" not in said(text, a=UNIT, k=UNIT, f=(0, 100))


def test_an_sos_set_is_a_choice_and_goes_by_a_members_name(capsys, tmp_path):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(12), range(3), bounds=(0, 1))
    m.pick = pyo.SOSConstraint(range(12), rule=lambda m, i: list(m.x[i, :]), sos=1)
    sums = [sum((1 + i % 7 / 9) * m.x[i, k] for i in range(12)) for k in range(3)]
    m.miss = pyo.Objective(expr=sum((total - 9) ** 2 for total in sums))
    path = written(m, tmp_path / "picks.nl")
    report = call(capsys, "inspect", path).out
    assert "12 SOS sets to branch on" in report and "No term is nonconvex" not in report
    report = call(capsys, "solve", path, "--node-limit", 9, "--rel-gap", 1e-9).out
    assert "last split on the SOS set of x[" in report


def test_a_discretized_ode():
    rows = "; ".join(f"x{i + 1} - x{i} + 0.1*k*x{i}^2 == 0" for i in range(40))
    sentences = said(f"min x40; {rows}", k=UNIT, **{f"x{i}": UNIT for i in range(41)})
    assert "41 continuous variables to branch on" in sentences and "often stays open" in sentences
    assert "40 nonlinear equalities" in sentences and "About 2 are left" in sentences


def test_a_big_m():
    sentences = said("min x + z; x - 1000*z <= 0; x + z >= 1", "z", x=(0, 1000), z=UNIT)
    assert "switch 1 row by a large coefficient, a big M: _scon[1]." in sentences
