"""Files from other writers, from the outside test data."""

import pytest
from nl_text import content

from galbb.ampl.reader import parse_nl, read_nl
from galbb.errors import GalbbError, ModelError
from galbb.model.evaluate import evaluate

REFUSED = {
    "element": "imported function",
    "feasible": "logical constraints",
    "numberof": "numberof",
    "ssd": "logical constraints",
    "ssnlbeam": "line 387",
    "test": "logical constraints",
}


@pytest.fixture
def samples(data):
    return {path.stem: path for path in (data / "nl-samples").rglob("*.nl")}


def test_each_sample_is_read_or_refused_by_name(samples):
    for name, path in samples.items():
        cause = REFUSED.get(name.removesuffix("_bin").removesuffix("_text"))
        if cause is None:
            assert read_nl(path).warnings == []
        else:
            with pytest.raises(GalbbError, match=cause):
                read_nl(path)


@pytest.mark.parametrize(
    ("text", "binary"),
    [
        *((name, f"{name}_bin") for name in ("FinalPosture", "ch3", "ifabs", "sos2", "josephy")),
        ("st_miqp5_text", "st_miqp5_bin"),
        *(("plminmax_text", f"plminmax_{x}") for x in ("bin", "shortlong", "bigendian", "z", "h")),
    ],
)
def test_binary_twins(samples, text, binary):
    assert content(read_nl(samples[text]).problem) == content(read_nl(samples[binary]).problem)


def test_a_truncated_binary_file_is_refused(samples):
    data = samples["ch3_bin"].read_bytes()
    for size in range(len(data)):
        with pytest.raises(ModelError, match=r"m\.nl, (line|byte) \d+: "):
            parse_nl(data[:size], "m.nl")


def test_piecewise_linear_sample(samples):
    problem = read_nl(samples["plminmax_text"]).problem
    start = [problem.start.get(j, 0.0) for j in range(problem.n)]
    assert evaluate(problem.dag, start)[problem.objective] == 12


def test_names(samples):
    problem = read_nl(samples["diet"]).problem
    assert problem.variable_names == samples["diet"].with_suffix(".col").read_text().splitlines()
    assert len(problem.row_names) == problem.m


def test_integers_sets_and_complementarities(samples):
    assert read_nl(samples["order"]).problem.integers == {1, 4, 6, 7, 8}
    (sos,) = read_nl(samples["sos2"]).problem.sos_sets
    assert (sos.width, len(sos.members)) == (2, len(set(sos.members)))
    assert len(read_nl(samples["josephy"]).problem.complements) == 4
