"""Each bad file gets one line with its place and its cause."""

import gzip

import pytest
from hypothesis import given
from hypothesis import strategies as st
from nl_text import SAMPLE, header, minimize

from galbb.ampl import source
from galbb.ampl.opcodes import REFUSED
from galbb.ampl.reader import parse_nl, read_header, read_nl
from galbb.errors import GalbbError, ModelError, UnsupportedError


def message(data, error=ModelError, name="m.nl"):
    with pytest.raises(error) as caught:
        parse_nl(data if isinstance(data, bytes) else data.encode(), name)
    assert str(caught.value).isprintable()
    return str(caught.value)


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("g3 1 1 0", "g3 1 1", 1, "that many options"),
        (" 2 2 1 1 1", " 2 -2 1 1 1", 2, "found `2 -2 1 1 1`"),
        (" 2 2 1 1 1", " 2000000000 2 1 1 1", 2, "more than the file holds"),
        (" 2 2 1 1 1", " 3 2 1 1 1", 30, "bounds of a variable (the header declares 3)"),
        (" 2 2 1 1 1", " 2 3 1 1 1", 27, "bounds of a row"),
        (" 2 2 1 1 1", " 1 2 1 1 1", 20, "no variable v1"),
        (" 2 2 1 1 1", " 2 2 2 1 1", 40, "segment O1"),
        ("\n 1 1\n", "\n 3 1\n", 3, "more nonlinear rows"),
        (" 4 2\n", " 4000 2\n", 8, "more than the file holds"),
        (" 4 2\n", " 5 2\n", 40, "4 entries in J segments"),
        (" 0 0 0 0 0\n 4", " 0 0 0 1 0\n 4", 7, "integer variables do not fit"),
        (" 0 0 0 0 0\n 4", " 1 0 0 0 0\n 4", 7, "integer variables do not fit"),
        ("4 0.25", "5 1 3", 26, "`5 1 3` names no variable's bounds"),
        ("4 0.25", "5 4 1", 26, "`5 4 1` names no variable's bounds"),
        (
            "C0\n",
            "S0 1 sosno\n2 1\nC0\n",
            12,
            "index 2 is not among the header's 2 (in the suffix `sosno`)",
        ),
        ("C0\n", "S0 2 sosno\n0 1\nC0\n", 13, "found `C0` (in the suffix `sosno`)"),
        ("C0\n", "S0 2 sosno\n0 1\n0 2\nC0\n", 13, "v0 has two values"),
        ("C0\n", "S4 1 ref\n0 nan\nC0\n", 12, "no number (in the suffix `ref`)"),
        ("C0\n", "S1 1 sosno\n0 1\nC0\n", 11, "`sosno` belongs to variables"),
        ("o41", "o99", 12, "unknown operator o99"),
        ("o41", "o54\n0", 13, "at least one operand"),
        ("o41", "o54\n" + "9" * 30, 15, "found `C1`"),
        ("o41", "o64\n2\nn1\nv0\nn1", 17, "must be numbers"),
        ("o41", "o64\n3\nn1\nn2\nn1\nn1\nn1", 19, "must not decrease"),
        ("C1\n", "C0\n", 14, "a second C0"),
        ("C1\n", "C2\n", 14, "C2"),
        ("O0 1", "O0 2", 16, "sense"),
        ("n7", "n7,5", 21, "a number after `n`, found `n7,5`"),
        ("n7", "n7_5", 21, "found `n7_5`"),
        ("n7", "n1e400", 21, "finite"),
        ("n7", "nnan", 21, "finite"),
        ("n7", "l" + "9" * 400, 21, "out of range"),
        ("n7", "\x1b[2J", 21, "found `\\x1b[2J`"),
        ("v1\n", "v-1\n", 20, "no variable v-1"),
        ("x1\n", "x-1\n", 22, "-1 entries"),
        ("0 1 4", "0 nan 4", 25, "cannot have the bounds"),
        ("4 0.25", "4 inf", 26, "cannot have the bounds"),
        ("2 0\n", "20\n", 29, "found `20`"),
        ("2 0\n", "2 0 1\n", 29, "found `2 0 1`"),
        ("b\n0 -1 2\n2 0\n", "", 37, "variable bounds"),
        ("k1", "k2", 30, "does not fit"),
        ("1 -1", "2 -1", 37, "index 2"),
        ("1 -1", "1 -inf", 37, "finite"),
        ("1 -1", "1 -1_0", 37, "an index and a number"),
        ("0 3\n1 0\n", "0 3\n1 0\n0 1\n", 41, "the start of a segment"),
    ],
)
def test_inconsistent_file(old, new, line, cause):
    assert SAMPLE.count(old) == 1
    text = message(SAMPLE.replace(old, new))
    assert text.startswith(f"m.nl, line {line}: ")
    assert cause in text


def test_line_numbers_hold_in_a_long_file():
    assert ", line 100041: " in message(SAMPLE + "x0\n\n# note\n \n" * 25_000 + "?\n")


def test_a_defined_variable_cannot_use_itself():
    assert "before its V segment" in message(minimize("v1", 1, "V1 0 0\no41\nv1\n", 1))


def test_every_truncation_is_refused():
    for size in range(len(SAMPLE) - 1):
        assert message(SAMPLE[:size]).startswith("m.nl, line ")


def test_a_cut_inside_the_last_number_gets_a_warning():
    (warning,) = parse_nl(SAMPLE[:-1].encode(), "m.nl").warnings
    assert "last number" in warning


def test_more_terms_than_declared_get_a_warning():
    (warning,) = parse_nl(SAMPLE.replace(" 4 2\n", " 3 2\n").encode(), "m.nl").warnings
    assert "4 entries" in warning


@pytest.mark.parametrize(
    ("old", "new", "feature"),
    [
        (" 2 2 1 1 1", " 2 2 1 1 1 1", "logical constraints"),
        ("C1\n", "L0\n", "logical constraints"),
        ("C0\n", "F0 0 1 gsl_sf_erf\nC0\n", "imported function `gsl_sf_erf`"),
        *(("o41", f"o{code}", name) for code, name in REFUSED.items()),
    ],
)
def test_unsupported_features_are_named(tmp_path, old, new, feature):
    text = SAMPLE.replace(old, new)
    assert feature in message(text, UnsupportedError)
    (tmp_path / "m.nl").write_text(text)
    assert read_header(tmp_path / "m").variables == 2


@pytest.mark.parametrize(
    ("name", "text", "hint"),
    [
        ("a.mod", "var x;", "write gmodel"),
        ("a.GMS", "Variables x;", "CONVERT"),
        ("a.lp.gz", "Minimize", "write problem"),
        ("a.py", "import pyomo", "model.write"),
        ("a.nl", "hello", "not an .nl file"),
        ("a.nl", " \n", "empty"),
    ],
)
def test_other_formats_get_a_hint(name, text, hint):
    assert hint in message(text, name=name)


def test_paths_that_are_not_files(tmp_path):
    with pytest.raises(ModelError, match="folder"):
        read_nl(tmp_path)
    for name in ("absent", "new\nline", "nul\0", "long" * 100):
        with pytest.raises(ModelError, match="^[^\n]*: no such file$"):
            read_nl(tmp_path / name)


def test_too_many_variables():
    assert "limit is 1,000,000" in message(header(1_000_001, objectives=0) + "3\n" * 1_000_001)


def test_size_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(source, "MAX_BYTES", 2**20)
    large = SAMPLE.encode() + b"\n" * 2**21
    for name, data in (("a.nl", large), ("b.nl.gz", gzip.compress(large))):
        (tmp_path / name).write_bytes(data)
        with pytest.raises(ModelError, match="limit of 1 MiB"):
            read_nl(tmp_path / name)
        assert read_header(tmp_path / name).rows == 2


def test_damaged_gzip():
    packed = gzip.compress(SAMPLE.encode())
    for data in (packed[:-20], packed[:30] + b"\0" + packed[31:], packed[:-5] + b"\0" * 5):
        assert "damaged gzip" in message(data)


@given(st.integers(0, len(SAMPLE)), st.integers(0, 4), st.binary(max_size=4))
def test_any_edit_gives_a_model_or_one_line(at, cut, new):
    data = SAMPLE.encode()
    try:
        problem = parse_nl(data[:at] + new + data[at + cut :], "m.nl").problem
    except GalbbError as error:
        assert str(error).startswith("m.nl") and str(error).isprintable()
    else:
        assert (len(problem.lower), len(problem.row_lower)) == (problem.n, problem.m)


@pytest.mark.parametrize(
    ("suffixes", "cause"),
    [
        ("S4 1 sosno\n0 1.5\n", "`sosno` of v0 is 1.5"),
        ("S4 1 sosno\n0 inf\n", "`sosno` of v0 is inf"),
        ("S0 1 sosno\n0 1\nS4 1 ref\n0 -inf\n", "`ref` of v0 is -inf"),
        ("S0 3 sosno\n0 -2\n1 -2\n2 -2\n", "`ref` gives v0 and v1 the same weight"),
    ],
)
def test_a_damaged_sos_suffix_is_named(suffixes, cause):
    assert cause in message(minimize("v0", before=suffixes))


def test_a_complementarity_row_needs_the_bounds_that_it_names():
    assert "complementary to a bound that v1" in message(SAMPLE.replace("4 0.25", "5 3 2"))
