import csv
from pathlib import Path

import pytest

from galbb.cli.batch.task import Row, Task
from galbb.options import Options
from scripts import benchmark, run_suite, scip
from scripts.comparison import Comparison
from scripts.fetch import FetchError
from scripts.sets import LIBRARIES, Model, models_of

MODELS = Path(__file__).parents[2] / "models" / "nl"


def test_the_papers_split_into_small_and_packing():
    assert (len(models_of(["small"])), len(models_of(["packing"]))) == (30, 16)


def test_the_libraries_hold_every_third_model_out(data):
    assert len(run_suite.coconut()) == 436
    assert len(run_suite.floudas()) == 139 + 20
    for library in LIBRARIES:
        files = sorted((data / "coconut" / library).glob("*.nl"))
        assert [m.path for m in models_of([library]) if m.held_out] == files[2::3]


def test_a_data_folder_without_the_library_is_named(tmp_path, monkeypatch):
    monkeypatch.setenv("GALBB_DATA", str(tmp_path))
    with pytest.raises(FetchError, match="GALBB_DATA is set, but there is no .*3pk.nl"):
        models_of(["library2"])


def test_the_figures_follow_the_method():
    models = [Model("library1", name, Path(), None, name == "c") for name in "abc"]

    def rows(*runs):
        return {
            m.label: Row(name=m.label, status=s, seconds=t, verdict=v, peak_mb=50, note="why")
            for m, (s, t, v) in zip(models, runs, strict=True)
        }

    # Shifted, galbb takes 0.1, 0.1 and 2.7 (too late), and SCIP 2.7 (wrong), 2.7 (limit) and 0.1.
    ours = rows(("optimal", 0, "ok"), ("infeasible", 0, "ok"), ("optimal", 2.8, "ok"))
    theirs = rows(("infeasible", 0, "WRONG"), ("limit", 2.6, "ok"), ("optimal", 0, "ok"))
    text = Comparison(models, {"galbb": ours, "scip": theirs}, 2.6).markdown()
    assert "| library 1 | 3 | 2 / 1 | 0.200 / 0.800 | 0.25 | 0 / 1 | 50 / 50 |" in text
    assert "| library 1 | 1 | 0 / 1 | 2.600 / 0.000 |" in text
    assert "- SCIP, library1/a (WRONG): why" in text

    theirs = rows(("optimal", 0.3, "ok"), ("optimal", 0, "ok"), ("optimal", 1, "ok"))
    ratios = Comparison(models, {"galbb": ours, "scip": theirs}, 2.6).ratios()
    assert ratios == {"galbb": [1, 1], "scip": [1, 1, 4]}


def test_solvers_run_in_turn_or_apart_into_one_folder(tmp_path, monkeypatch):
    def stand_in(run):
        with open(tmp_path / "log", "a") as log:
            print(run.solver, run.model.name, file=log)
        return Row(name=run.name, status="limit", seconds=1.0)

    monkeypatch.setattr(benchmark, "solve", stand_in)
    monkeypatch.setattr(benchmark, "preload", lambda modules: None)
    monkeypatch.setattr(benchmark, "find_spec", lambda name: True)
    common = ["small", "--out", str(tmp_path), "--time-limit", "1", "--only", "p0[456]"]
    assert benchmark.main([*common[:-1], "p04", "--solver", "scip"], standalone_mode=False) == 0
    assert "| - / 0 | - / 1.000 | - |" in (tmp_path / "summary.md").read_text()
    assert benchmark.main(common, standalone_mode=False) == 0

    order = ["scip p04", "galbb p04", "galbb p05", "scip p05", "galbb p06", "scip p06"]
    assert (tmp_path / "log").read_text().splitlines() == order
    assert "| 3 | 0 / 0 | 1.000 / 1.000 | 1.00 |" in (tmp_path / "summary.md").read_text()
    assert (tmp_path / "profile.png").read_bytes().startswith(b"\x89PNG")
    with open(tmp_path / "results.csv") as file:
        assert [record["name"] for record in csv.DictReader(file)] == ["p04", "p05", "p06"]


def test_scip_takes_the_last_of_two_bounds_segments(tmp_path):
    pytest.importorskip("pyscipopt")
    (tmp_path / "m.nl").write_text((MODELS / "p04.nl").read_text() + "b  # again\n0 0 1\n0 0 2\n")
    row = scip.solve_to_row(Task("m", tmp_path / "m.nl", Options()))
    assert (row.status, row.objective, row.sense) == ("optimal", pytest.approx(-3), "min")
