import csv
from pathlib import Path

import pytest
from same_model import assert_same_model

from galbb.ampl.reader import read_nl
from models import MODELS
from models.__main__ import write_all

FOLDER = Path(__file__).parents[1] / "models"


def test_the_committed_files_are_made_from_the_sources(tmp_path):
    write_all(tmp_path)
    assert {f.name for f in tmp_path.iterdir()} == {f.name for f in (FOLDER / "nl").iterdir()}
    for name in MODELS:
        assert_same_model(FOLDER / "nl" / f"{name}.nl", tmp_path / f"{name}.nl")


def test_the_reference_describes_every_model():
    with open(FOLDER / "reference.csv") as file:
        reference = {record["name"]: record for record in csv.DictReader(file)}
    assert set(reference) == set(MODELS) and len(MODELS) == 46
    for name, record in reference.items():
        problem = read_nl(FOLDER / "nl" / f"{name}.nl").problem
        assert (problem.n, problem.m) == (int(record["variables"]), int(record["rows"]))
        assert problem.maximize == (record["sense"] == "max")
        assert problem.variable_names and (problem.row_names or not problem.m)


@pytest.mark.parametrize("name", MODELS)
def test_a_model_evaluates_as_the_outside_copy_does(data, name):
    assert_same_model(FOLDER / "nl" / f"{name}.nl", data / "papers" / "nl" / f"{name}.nl")
