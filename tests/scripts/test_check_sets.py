import shutil
from pathlib import Path

import pytest

from galbb.cli.batch.results import read_rows
from galbb.cli.batch.task import Row
from scripts import certificate_figures, check_sets
from scripts.sets import EXACT, available_sets, models_of

MODELS = Path(__file__).parents[2] / "models" / "nl"


@pytest.fixture
def trap(tmp_path, monkeypatch):
    """Makes p04, whose optimum is -20/3, a trap with the given reference."""

    def make(reference):
        (folder := tmp_path / "traps").mkdir()
        shutil.copy(MODELS / "p04.nl", folder / "own.nl")
        (folder / "reference.csv").write_text(f"name,status,objective\nown,{reference}\n")
        monkeypatch.setenv("GALBB_DATA", str(tmp_path))
        return ["traps", "--only", "own"]

    return make


def test_every_reference_at_hand_has_its_model(data):
    models = models_of([*EXACT, *available_sets()])
    assert {"field", "practice", "infeasible", "complementarity", *EXACT} <= {m.set for m in models}
    assert all(model.path.exists() for model in models)


@pytest.mark.parametrize(
    ("reference", "status"),
    [("optimal,-6.6666667", 0), ("open,-7", 1), ("optimal,-6", 1), ("infeasible,", 1)],
)
def test_a_claim_against_the_reference_fails_the_run(trap, tmp_path, capsys, reference, status):
    arguments = [*trap(reference), "--out", str(tmp_path / "out")]
    assert check_sets.main(arguments, standalone_mode=False) == status
    assert ("FAILED traps/own" in capsys.readouterr().out) == bool(status)
    (row,) = read_rows(tmp_path / "out" / "traps.csv")
    assert (row.status, row.objective) == ("optimal", pytest.approx(-20 / 3))


def test_a_fault_that_galbb_finds_in_itself_is_a_failure():
    row = Row(name="m", status="optimal", verdict="ok", warnings="This shows a fault in galbb.")
    assert check_sets.failure(row, "field") == row.warnings
    assert not check_sets.failure(Row(name="m", status="optimal", verdict="better"), "field")


def test_a_model_that_is_refused_by_name_is_no_failure_but_a_missing_one_is():
    folder = Path(__file__).parents[1] / "traps-modelling"
    for name, is_failure in (("logic_alldiff", False), ("missing", True)):
        row = Row(name=name, status="error", note="why", path=str(folder / f"{name}.nl"))
        assert bool(check_sets.failure(row, "traps-modelling")) == is_failure


def test_a_refused_certificate_fails_the_run(trap, monkeypatch, capsys):
    arguments = [*trap("optimal,-6.6666667"), "--within", "60"]
    assert certificate_figures.main(arguments, standalone_mode=False) == 0
    assert "| all | 1 | 1 |" in capsys.readouterr().out

    def damaged(check, check_to_row=certificate_figures.check_to_row):
        Path(check.options.certificate).write_bytes(b"damaged")
        return check_to_row(check)

    monkeypatch.setattr(certificate_figures, "check_to_row", damaged)
    assert certificate_figures.main(arguments, standalone_mode=False) == 1
    assert "FAILED traps/own: REFUSED" in capsys.readouterr().out
