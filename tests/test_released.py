"""What was released keeps working: programs, certificates and checkpoints."""

import csv
import dataclasses
import json
import os
from pathlib import Path

import pytest
from certificates import checked
from command_line import MODELS, call
from long_runs import solve, state_of

import galbb
from galbb.options import SPECS

JSON_KEYS = """status stop_reason objective bound gap x duals max_violation nodes outer_iterations
    seconds method assumed_box needs_bounds""".split()
OPTIONS = """method abs_gap rel_gap feas_tol box time_limit node_limit memory_limit objno report
    certificate workers scheduler checkpoint checkpoint_interval resume alpha pieces branching
    box_reduction interval_tests fixed_precision rho1 gamma tau safeguard""".split()
COLUMNS = """name status stop_reason objective bound gap seconds nodes peak_mb sense max_violation
    assumed_box verdict note certificate certificate_bytes check_seconds path digest
    options""".split()
ERRORS = ["ModelError", "UnsupportedError", "OptionError", "OutputError"]
SMALL = MODELS / "p04.nl"


def test_the_names_and_keys_are_all_there(capsys):
    assert set(OPTIONS) <= SPECS.keys()
    assert all(issubclass(getattr(galbb, name), galbb.GalbbError) for name in ERRORS)
    assert [f.name for f in dataclasses.fields(galbb.Result)][: len(JSON_KEYS)] == JSON_KEYS
    assert galbb.Result(status="limit").x is None
    record = json.loads(call(capsys, "solve", SMALL, "--json", "--abs-gap", "1e-6").out)
    assert list(record)[: len(JSON_KEYS)] == JSON_KEYS


def test_a_batch_goes_on_from_a_file_with_the_released_columns(capsys, tmp_path):
    out = tmp_path / "results.csv"
    assert call(capsys, "batch", SMALL, "--out", out).status == 0
    header, row = csv.reader(out.read_text().splitlines())
    assert header[: len(COLUMNS)] == COLUMNS
    with out.open("w", newline="") as file:
        csv.writer(file).writerows([COLUMNS, row[: len(COLUMNS)]])
    assert call(capsys, "batch", SMALL, MODELS / "p05.nl", "--out", out).status == 0
    _, kept, _ = csv.reader(out.read_text().splitlines())
    assert kept[: len(COLUMNS)] == row[: len(COLUMNS)]


def samples(ending):
    """Each released file is a test of its own. Without the data, one stands in and is skipped."""
    folder = Path(os.environ.get("GALBB_DATA", ""), "released")
    files = sorted(folder.rglob(f"*.{ending}")) if os.environ.get("GALBB_DATA") else []
    return [str(file.relative_to(folder)) for file in files] or ["none"]


def with_model(data, name):
    file = data / "released" / name
    assert file.is_file()
    folders = [data / "coconut" / "library1", data / "papers" / "nl", *sorted(data.glob("sets/*"))]
    return next(p for f in folders if (p := f / f"{file.stem}.nl").exists()), file


@pytest.mark.parametrize("name", samples("certificate"))
def test_a_released_certificate_verifies(data, name):
    model, certificate = with_model(data, name)
    assert checked(model, certificate.read_bytes()).status == "optimal"


@pytest.mark.parametrize("name", samples("checkpoint"))
def test_a_released_checkpoint_resumes_with_all_its_work(data, name):
    model, saved = with_model(data, name)
    state = state_of(saved)
    search, unit = state["search"], 2.0 ** state["presolved"].get("units", {}).get("objective", 0)
    opened = solve(model, resume=saved, node_limit=0)
    assert opened.nodes == search["nodes"] > 0
    assert abs(opened.bound) == pytest.approx(unit * abs(search["bound"]), rel=1e-12)
    later, afresh = solve(model, resume=saved, node_limit=200), solve(model, node_limit=200)
    sign = 1 if opened.bound <= opened.objective else -1
    assert sign * opened.bound <= sign * later.bound <= sign * afresh.objective
    assert later.nodes > opened.nodes and opened.feasibility == "exact"
    assert sign * later.objective <= sign * opened.objective
