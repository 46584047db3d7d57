"""After a limit, the report names what held the proof open, and its advice works."""

import math
import re
from dataclasses import replace

import pytest
from command_line import MODELS, call
from formulas import model, solve

import galbb
from galbb.options import Options
from galbb.report.advice import advice
from galbb.result import Frontier, Progress, Result, Trace


def advised(result, **settings):
    return " ".join(advice(result, Options(**settings)))


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("min tan(x) + y", "x = 1.5708"),
        ("min log(x - 3) + y^2", "x = 3"),
        ("min 0 / (x - 3)^2 + log(x - 3) + y^2; x + y >= 1", "x = 3"),
    ],
)
def test_a_stall_at_a_pole_gives_its_place(text, place):
    result = solve(model(text, x=(0, 4), y=(-1, 1)))
    assert result.stop_reason == "stalled"
    assert f"stuck near {place}" in advised(result) and "domain in the objective" in advised(result)


def test_a_stall_by_rounding_names_a_gap_that_closes():
    problem = model("min 1e13*sin(x)^2 + 1e13*cos(x)^2 - 1e13 + 1e12*(x^2 - 2)^2", x=(1, 3))
    text = advised(solve(problem))
    assert "stuck near x = 1.41421" in text and "More time will not help" in text
    gap = float(re.search(r"abs_gap (\S+)\.", text)[1])
    assert solve(problem, abs_gap=gap).status == "optimal"


def test_a_node_limit_names_variables_and_a_gap_that_closes():
    result = galbb.solve(MODELS / "p01.nl", node_limit=19)
    assert result.status == "limit" and result.trace.frontier.split
    assert set(result.trace.frontier.split) <= set(result.variable_names)
    assert "Tighter bounds on those" in advised(result)
    assert "without a certificate" in advised(result, certificate="proof")
    result = replace(result, relative_gap=0.1234)
    assert "rel_gap 0.13." in advised(result)


@pytest.mark.parametrize(
    ("halfway", "outlook"),
    [
        (0.0, "80% of the gap, so a longer run may"),
        (7.5, "19% of the gap, so a longer run alone may not"),
    ],
)
def test_the_trend_is_that_of_the_bound(halfway, outlook):
    history = [Progress(0.1, 1, 2, None, -1e9), Progress(4.0, 500, 9, math.exp(20), halfway)]
    result = Result(status="limit", stop_reason="time", objective=10.0, bound=8.0, gap=2.0, x=[0.0])
    result.nodes, result.seconds, result.trace = 999, 10.0, Trace(history=history)
    assert outlook in advised(result)


def test_the_advice_stands_just_above_the_verdict(capsys):
    out = call(capsys, "solve", MODELS / "pack_4x2_5.nl", "--node-limit", 9).out
    *_, reasons, verdict = out.split("\n\n")
    assert reasons.startswith("Why the proof is open") and verdict.startswith("pack_4x2_5: limit")
    assert "what to try" not in call(capsys, "solve", MODELS / "p04.nl").out


def test_the_advice_fits_the_cause():
    frontier = Frontier(["b"], stuck_at=[("x", 0.3)], singular=["balance"])
    result = Result(status="limit", stop_reason="time", nodes=99, trace=Trace(frontier=frontier))
    assert advised(result).startswith("The search is stuck near x = 0.3, at a pole")
    assert advised(result, method="alphabb").startswith("The default method proves")
    assert "larger memory_limit" in advised(Result(status="limit", stop_reason="memory"))
