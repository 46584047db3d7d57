"""Every output says what is proven on each side, and what a model's scale means."""

import csv
import json
import shutil

import pytest
from command_line import ROOT, TRAPS, call

SCALE = ROOT / "tests" / "traps-scale"
WATER, PLATE = SCALE / "tiny_water_ph.nl", SCALE / "tiny_infeasible_plate.nl"


def words(text):
    return " ".join(text.split())


def test_the_json_and_the_report_give_the_enclosure(capsys):
    record = json.loads(call(capsys, "solve", WATER, "--json").out)
    low, high = record["enclosure"]
    assert record["feasibility"] == "exact" and 7 - 7e-4 <= low <= 7 <= high <= 7 + 1e-12
    report = words(call(capsys, "solve", WATER).out)
    assert "a point that meets every row exactly lies beside the one found" in report
    assert "exact optimum in [6.9" in report


def test_the_report_leads_with_the_conflict_and_its_domain(capsys):
    lines = call(capsys, "solve", TRAPS / "undefined_everywhere.nl").out.splitlines()
    assert "objective, _scon[1]" in lines[1] and "domain of sqrt in objective" in lines[2]


@pytest.mark.parametrize(
    ("model", "text"),
    [(WATER, "feasibility exact; exact optimum in [6.9"), (PLATE, "together: _scon[1], _scon[2]")],
)
def test_the_sol_message(capsys, tmp_path, model, text):
    shutil.copy(model, tmp_path / "m.nl")
    assert call(capsys, tmp_path / "m", "-AMPL").status == 0
    assert text in (tmp_path / "m.sol").read_text()


def test_the_batch_file(capsys, tmp_path):
    assert call(capsys, "batch", WATER, PLATE, "--out", tmp_path / "out.csv").status == 0
    rows = {r["name"]: r for r in csv.DictReader((tmp_path / "out.csv").read_text().splitlines())}
    water = rows[WATER.stem]
    assert water["feasibility"] == "exact"
    assert float(water["enclosure_low"]) <= 7 <= float(water["enclosure_high"])
    assert rows[PLATE.stem]["conflict"] == "_scon[1]; _scon[2]"


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("tiny_water_ph", "would hardly bind them: _scon[1] (1e-14)"),
        ("huge_orbit", "rounding comes near feas_tol (1e-06): _scon[1]"),
        ("small_volt_fit", "The objective's values are small"),
        ("ratio_division_yield", "A denominator can reach 0 in objective"),
    ],
)
def test_inspect_warns(capsys, name, text):
    assert text in words(call(capsys, "inspect", SCALE / f"{name}.nl").out)
