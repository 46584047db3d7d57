"""An answer and the help can be read without the model's files or the manual."""

import json
import re
import shutil

import pytest
from command_line import ROOT, call

import galbb

MODELS = ROOT / "models" / "nl"


def test_the_json_names_its_entries(capsys, tmp_path):
    path = shutil.copy(MODELS / "p04.nl", tmp_path)
    record = json.loads(call(capsys, "solve", path, "--json").out)
    assert (record["variable_names"], record["row_names"]) == (
        ["_svar[1]", "_svar[2]"],
        ["_scon[1]"],
    )
    (tmp_path / "p04.col").write_text("width\nheight\n")
    (tmp_path / "p04.row").write_text("area\nprofit\n")
    record = json.loads(call(capsys, "solve", path, "--json").out)
    assert (record["variable_names"], record["row_names"]) == (["width", "height"], ["area"])


def test_the_relative_gap():
    result = galbb.solve(MODELS / "p01.nl", rel_gap=0.1)
    assert 0 < result.relative_gap == result.gap / abs(result.objective) <= 0.1
    assert galbb.solve(MODELS / "simple_a.nl").relative_gap is None


@pytest.mark.parametrize("command", ["solve", "batch"])
def test_the_help_has_everyday_flags_first(command, capsys):
    text = call(capsys, command, "--help").out
    marks = ["--time-limit", "Long runs:", "--checkpoint ", "The papers'", "--method", "--rho1"]
    places = [text.index(f"  {mark}" if mark[0] == "-" else mark) for mark in marks]
    assert places == sorted(places)


@pytest.mark.parametrize(
    "arguments, last",
    [
        (
            ["p04.nl"],
            r"p04: optimal, proven global minimum; objective -6\.666\d+; relative gap \S+",
        ),
        (["simple_a.nl"], "simple_a: infeasible[^;]*"),
        (["p01.nl", "--node-limit", "1"], "p01: limit.*"),
    ],
)
def test_the_verdict_comes_last(arguments, last, capsys):
    lines = call(capsys, "solve", MODELS / arguments[0], *arguments[1:]).out.splitlines()
    assert re.fullmatch(last, lines[-1]) and lines[-1].startswith(lines[0])
