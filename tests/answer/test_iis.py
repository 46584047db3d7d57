"""An infeasible model names a few rows and bounds that contradict each other."""

import math

import pytest
from formulas import FREE, model, solve

from galbb.answer import iis as conflict

UP, WIDE = (0, math.inf), (-5, 5)


def named(text, **bounds):
    problem = model(text, **bounds)
    problem.row_names = list("abcdefgh"[: problem.m])
    return problem


@pytest.mark.parametrize(
    ("text", "x", "members", "causes"),
    [
        ("min x; x + y <= 9; x^2 + y^2 <= 1; y <= 4; x*y >= 1", WIDE, ["b", "d"], []),
        ("min x; y <= 2; x + y >= 8", WIDE, ["a", "b", "x.ub"], []),
        ("min x; y <= 2", (2, 1), ["x.lb", "x.ub"], []),
        ("min x; x - y >= 1; y^2 <= 9; 3*y - 3*x >= 1", FREE, ["a", "c"], []),
        ("min x; x*y >= 4e-8; y <= 1; x^2 + y^2 <= 5e-8", FREE, ["a", "c"], []),
        ("min y; log(x) + y <= 1; y >= 0", (-2, -1), ["a", "x.ub"], ["log in a"]),
        ("min sqrt(x - 3); x + y^2 <= 2", FREE, ["objective", "a"], ["sqrt in objective"]),
        ("min x; log(x) >= 3; y >= 0", WIDE, ["a", "x.ub"], []),
    ],
)
def test_the_conflict(text, x, members, causes):
    result = solve(named(text, x=x, y=FREE))
    assert (result.status, result.conflict) == ("infeasible", members)
    assert result.trace.domain_causes == causes and result.trace.is_conflict_minimal


def test_three_rows_among_hundreds():
    rows = [f"x{j} - x{j + 1} <= 1" for j in range(300)]
    rows[100:100] = ["x7*x200 >= 4", "x7^2 <= 1"]
    bounds = {f"x{j}": FREE for j in range(301)}
    result = solve(model(";".join(["min x0", *rows, "x200^2 <= 9"]), **bounds))
    assert result.conflict == ["_scon[101]", "_scon[102]", "_scon[303]"]


def test_a_spent_budget_leaves_a_larger_conflict(monkeypatch):
    monkeypatch.setattr(conflict, "BASE_WORK", -math.inf)
    result = solve(named("min x; y <= 2; x + y >= 8; x <= 9", x=WIDE, y=FREE))
    assert {"a", "b", "c", "x.ub"} <= set(result.conflict) and not result.trace.is_conflict_minimal


def test_other_answers_have_none():
    assert solve(model("min x^2", x=UP)).conflict is None
