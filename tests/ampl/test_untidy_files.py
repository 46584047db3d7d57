"""Files as people save them give the clean file's model."""

import gzip
import io
import sys

import pytest
from nl_text import SAMPLE, content

from galbb.ampl.reader import parse_nl, read_nl
from galbb.ampl.source import resolve, sol_path

CLEAN = parse_nl(SAMPLE.encode(), "m.nl")
ENCODINGS = {
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "bom": lambda text: text.encode("utf-8-sig"),
    "powershell": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16-be": lambda text: ("\ufeff" + text).encode("utf-16-be"),
    "utf-16-unmarked": lambda text: text.encode("utf-16-le"),
    "utf-32": lambda text: text.encode("utf-32"),
}
FORMS = {
    **ENCODINGS,
    "blanks": lambda text: text.replace("\n", " \t\n").encode(),
    "no-break-spaces": lambda text: text.replace(" 1", "\xa01").encode(),
    "indented": lambda text: text.replace("\n", "\n  ").encode(),
    "no-newline": lambda text: text.rstrip().encode(),
    "empty-lines": lambda text: f"\n{text}\n\n".encode(),
    "dos-end": lambda text: text.encode() + b"\x1a",
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_forms(form, pack):
    assert content(parse_nl(pack(FORMS[form](SAMPLE)), "m.nl").problem) == content(CLEAN.problem)


def test_the_digest_follows_the_model_and_not_its_encoding():
    assert {parse_nl(form(SAMPLE), "m").digest for form in ENCODINGS.values()} == {CLEAN.digest}
    assert parse_nl(SAMPLE.replace("n7", "n8").encode(), "m").digest != CLEAN.digest


@pytest.mark.parametrize("ending", ["", ".nl", ".NL", ".nl.gz"])
@pytest.mark.parametrize("stub", ["a.pyomo", "modèle à moi"])
def test_stubs(tmp_path, stub, ending):
    path = tmp_path / (stub + ending)
    path.write_bytes((gzip.compress if "gz" in ending else bytes)(SAMPLE.encode()))
    (tmp_path / f"{stub}.col").write_text("x\ny\n")
    for given in (path, tmp_path / stub):
        nl = read_nl(given)
        assert nl.path.samefile(path)
        assert (nl.problem.name, nl.problem.variable_names) == (stub, ["x", "y"])
        assert sol_path(given) == tmp_path / f"{stub}.sol"


def test_a_stub_prefers_its_nl_file(tmp_path):
    for name in ("m", "m.nl"):
        (tmp_path / name).touch()
    assert resolve(tmp_path / "m") == tmp_path / "m.nl"


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(SAMPLE.encode()))))
    nl = read_nl("-")
    assert (nl.path, nl.digest) == (None, CLEAN.digest)


def read_with(folder, ending, names):
    (folder / "m.nl").write_text(SAMPLE)
    (folder / f"m{ending}").write_bytes(names)
    return read_nl(folder / "m.nl")


@pytest.mark.parametrize("form", FORMS)
def test_name_files(tmp_path, form):
    nl = read_with(tmp_path, ".row", FORMS[form]("débit['a #1']\n流量\ncost\n"))
    assert (nl.problem.row_names, nl.warnings) == (["débit['a #1']", "流量"], [])


def test_names_in_a_code_page(tmp_path):
    nl = read_with(tmp_path, ".col", "débit\ny\n".encode("cp1252"))
    assert nl.problem.variable_names == ["débit", "y"]
    assert "Windows-1252" in nl.warnings[0]


def test_control_characters_in_names_are_escaped(tmp_path):
    assert read_with(tmp_path, ".col", b"\x1b[2J\ny").problem.variable_names == ["\\x1b[2J", "y"]


@pytest.mark.parametrize("names", [b"", b"x\n", b"x\ny\nz\n", b"x\nx\n"])
def test_names_that_do_not_fit_are_ignored(tmp_path, names):
    nl = read_with(tmp_path, ".col", names)
    (warning,) = nl.warnings
    assert nl.problem.variable_names is None
    assert "m.col" in warning and "ignored" in warning
