"""`galbb batch` with the real solver, in a process of its own as a user runs it."""

import csv
import gzip
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
MODELS = ROOT / "models" / "nl"


def galbb_batch(*arguments):
    command = [
        sys.executable,
        "-c",
        "from galbb.cli import main; raise SystemExit(main())",
        "batch",
    ]
    return subprocess.run([*command, *arguments], cwd=ROOT, capture_output=True, text=True)


def test_a_batch_of_good_and_damaged_models(tmp_path):
    (tmp_path / "p04.nl.gz").write_bytes(gzip.compress((MODELS / "p04.nl").read_bytes()))
    (tmp_path / "cut.nl").write_bytes((MODELS / "p01.nl").read_bytes()[:700])
    done = galbb_batch(
        *(tmp_path, MODELS / "simple_a.nl", MODELS / "truss.nl"),
        *("--reference", ROOT / "models" / "reference.csv", "--out", tmp_path / "out.csv"),
        *("--report", tmp_path / "pages", "--jobs", "2"),
    )
    assert done.returncode == 1, done.stderr
    assert "3 of 4 models proven" in done.stdout and "0 of 3 checked" in done.stdout
    with open(tmp_path / "out.csv") as file:
        rows = {record["name"]: record for record in csv.DictReader(file)}
    assert {name: (r["status"], r["sense"], r["verdict"]) for name, r in rows.items()} == {
        "cut": ("error", "", ""),
        "p04": ("optimal", "min", "ok"),
        "simple_a": ("infeasible", "min", "ok"),
        "truss": ("optimal", "max", "ok"),
    }
    assert float(rows["p04"]["objective"]) == pytest.approx(-20 / 3, rel=1e-4)
    assert {page.stem for page in (tmp_path / "pages").iterdir()} == {"p04", "simple_a", "truss"}


def test_the_sense_of_a_wrong_bound_comes_from_the_model(tmp_path):
    (tmp_path / "known.csv").write_text("name,objective\ntruss,-170000\np04,-7\n")
    done = galbb_batch(
        MODELS / "truss.nl", MODELS / "p04.nl", "--reference", tmp_path / "known.csv"
    )
    assert done.returncode == 1 and "2 WRONG CLAIMS" in done.stdout
