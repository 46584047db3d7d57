"""The traps of ordinary modelling: free levels, vast bounds and rounded data."""

import csv
from pathlib import Path

import pytest

import galbb

FOLDER = Path(__file__).parents[1] / "traps-modelling"
KINDS = ("level_", "far_")

with (FOLDER / "reference.csv").open(encoding="utf-8", newline="") as file:
    REFERENCES = {row["name"]: row for row in csv.DictReader(file) if row["name"].startswith(KINDS)}


@pytest.mark.parametrize("name", REFERENCES)
def test_the_answer(name):
    reference, result = REFERENCES[name], galbb.solve(FOLDER / f"{name}.nl", node_limit=20)
    assert (result.status, result.warnings) == (reference["status"], [])
    if reference["objective"]:
        assert abs(result.objective - float(reference["objective"])) <= float(
            reference["tolerance"]
        )
        assert result.feasibility == "exact" and result.max_violation < 1e-9
