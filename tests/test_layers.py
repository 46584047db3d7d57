"""Imports point downward only, and go round in no circle."""

import ast
import re
from functools import cache
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "galbb"
# From the top.
LAYERS = """
    __main__ cli plugin __init__ api pyomo job report run papers parallel checkpoint enumeration
    answer solver search branching heuristics contractors bounds feasibility nlp relaxation domain
    proof presolve linalg tape interval symbolic checker ampl model runtime options errors result
    steps
""".split()
SOURCES = sorted([*PACKAGE.rglob("*.py"), *PACKAGE.rglob("*.pxd")])


def imported(path):
    """The full names of all that a file imports or cimports, also inside its functions."""
    text = path.read_text(encoding="utf-8")
    if path.suffix == ".pxd":
        return re.findall(r"^(?:from|cimport) ([\w.]+)", text, re.MULTILINE)
    names = []
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            names += [f"{node.module}.{alias.name}" for alias in node.names]
    return [name.removeprefix("cython.cimports.") for name in names]


def parts(path):
    return path.relative_to(PACKAGE).with_suffix("").parts


@cache
def edges():
    """The pairs of galbb's modules of which the first imports the second."""
    modules = {parts(path) for path in SOURCES}
    found = set()
    for path in SOURCES:
        for top, *name in [name.split(".") for name in imported(path)]:
            prefixes = [tuple(name[:length]) for length in range(len(name), 0, -1)]
            known = [m for p in prefixes for m in (p, (*p, "__init__")) if m in modules]
            found.update((parts(path), module) for module in known[:1] if top == "galbb")
    return found


def test_every_package_has_a_layer():
    assert {parts(path)[0] for path in SOURCES} == set(LAYERS)


def test_no_import_points_up():
    assert not [(a, b) for a, b in edges() if LAYERS.index(b[0]) < LAYERS.index(a[0])]


@pytest.mark.parametrize("folder", sorted({parts(path)[:-1] for path in SOURCES}), ids="/".join)
def test_no_folder_has_a_cycle(folder):
    at, sorter = len(folder), TopologicalSorter()
    for a, b in edges():
        if a[:at] == b[:at] == folder and a[at] != b[at]:
            sorter.add(a[at], b[at])
    try:
        sorter.prepare()
    except CycleError as error:
        pytest.fail(" <- ".join(error.args[1]))


def test_the_tests_mirror_the_source():
    folders = {path.parent.name for path in Path(__file__).parent.glob("*/test_*.py")}
    assert folders <= {*LAYERS, "scripts"}


def test_the_product_needs_no_script_and_no_test():
    tops = {name.split(".")[0] for path in SOURCES for name in imported(path)}
    assert not tops & {"scripts", "models", "tests", "pytest", "hypothesis"}
