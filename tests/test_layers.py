"""Imports point downward only."""

import ast
import re
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "galbb"
# From the top. Modules at the top level that are not named here lie below all of these.
LAYERS = [
    ["__main__"],
    ["cli"],
    ["__init__", "api", "plugin", "pyomo_conditions", "pyomo_model", "pyomo_solver"],
    ["report"],
    ["run"],
    ["papers"],
    ["parallel"],
    ["checkpoint"],
    ["solver"],
    ["search", "branching"],
    ["primal", "nlp"],
    ["techniques"],
    ["cuts", "lp", "alphabb", "fitting", "polynomial"],
    ["proof"],
    ["presolve"],
    ["tape"],
    ["interval"],
    ["symbolic"],
    ["checker"],
    ["ampl"],
    ["model"],
]
DEPTH = {name: depth for depth, names in enumerate(LAYERS) for name in names}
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


def depth(name):
    return DEPTH.get(name, len(LAYERS))


def test_every_package_has_a_layer():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} <= DEPTH.keys()


@pytest.mark.parametrize("layer", sorted({path.relative_to(PACKAGE).parts[0] for path in SOURCES}))
def test_no_import_points_up(layer):
    upward = [
        (str(path.relative_to(PACKAGE)), name)
        for path in SOURCES
        if path.relative_to(PACKAGE).parts[0] == layer
        for name in imported(path)
        if name.startswith("galbb.") and depth(name.split(".")[1]) < depth(Path(layer).stem)
    ]
    assert not upward


def test_the_product_needs_no_script_and_no_test():
    tops = {name.split(".")[0] for path in SOURCES for name in imported(path)}
    assert not tops & {"scripts", "models", "tests", "pytest", "hypothesis"}
