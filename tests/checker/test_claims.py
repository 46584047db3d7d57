"""Whatever status, tolerances and assumptions a claim states, a verified headline is true."""

import itertools
import math

import pytest
from certificates import VERSION_1, as_file, certify, checked
from command_line import ROOT, call
from formulas import FREE, model

from galbb.checker.format import FORMAT
from galbb.checker.parsing import Refused
from galbb.report.verification import verification


def headline(problem, version=2, **stated):
    """That of a claim without boxes, after the word `verified`."""
    nl = as_file(problem)
    claim = {"format": FORMAT, "version": version, "model": nl.digest, "objno": 1}
    claim |= {"status": "limit", "bound": None, "x": None, "box": None}
    claim |= {"abs_gap": 1e-6, "rel_gap": 1e-4, "feas_tol": 1e-6}
    claim |= {"exact": None, "ray": None, "is_relaxed": False} if version > 1 else {}
    return verification(checked(nl, [claim | stated, None, "end"]), 0)[0][0].split("verified, ")[1]


@pytest.mark.parametrize("name", ["unbounded_box", "unbounded_tolerance"])
def test_the_forged_files_are_refused(name, capsys):
    stem = VERSION_1.with_name("v2") / name
    run = call(capsys, "verify", stem.with_suffix(".nl"), stem.with_suffix(".certificate"))
    assert run.status == 1 and "REFUSED" in run.out


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize(
    ("text", "ends", "stated", "why"),
    [
        ("min -x; 1/x >= 1e-7", (1, math.inf), {"x": [1e21]}, "no exactly feasible point"),
        ("min -x; x <= 1", FREE, {"x": [1e21], "feas_tol": 1e30}, "no exactly feasible point"),
        ("min x", FREE, {"x": [-1e21], "box": 1}, "breaks a bound"),
        ("min x", FREE, {"x": [-1e21], "box": 1e22}, "give the objective a bound"),
        ("min x", FREE, {"x": [-1e21], "bound": -1e22}, "has no bound"),
        ("max exp(x)", (0, 50), {"x": [50]}, "give the objective a bound"),
    ],
)
def test_false_claims_of_unbounded(text, ends, stated, why, version):
    with pytest.raises(Refused, match=why):
        headline(model(text, x=ends), version, status="unbounded", **stated)


def test_the_exact_point_must_be_the_vast_one():
    problem, near = model("min -x; 1/x >= 1e-7", x=(1, math.inf)), {"box": [2], "pivots": []}
    with pytest.raises(Refused, match="no exactly feasible point"):
        headline(problem, status="unbounded", x=[1e21], exact=near)


def test_only_a_ray_makes_the_headline_unbounded(tmp_path):
    vast = "a feasible point with an objective beyond 1e20"
    assert headline(model("min -x; x <= 1e22", x=FREE), status="unbounded", x=[1e21]) == vast
    ray = {"x": [0], "exact": {"box": [0], "pivots": []}, "ray": [[0, -1]]}
    assert headline(model("min x", x=FREE), status="unbounded", **ray) == "unbounded"
    pole = ROOT / "tests" / "traps" / "unbounded_pole.nl"
    assert verification(checked(pole, certify(pole, tmp_path)[1]), 0)[0][0].endswith(vast)


@pytest.mark.parametrize(
    ("stated", "expected"),
    [
        ({"x": [1], "abs_gap": 1e30}, "optimal"),
        ({"x": [3], "abs_gap": 1e30}, "optimal only within a gap of 2"),
        ({"x": [3], "rel_gap": 1e30}, "optimal only within a gap of 2"),
        ({"x": [9], "abs_gap": 9, "feas_tol": 9}, "a bound and a point within tolerance 9"),
        ({"x": [1], "box": 5}, "optimal within the assumed box"),
    ],
)
def test_the_headline_spells_out_wide_tolerances(stated, expected):
    problem = model("min x; x <= 4", x=(1, math.inf))
    assert headline(problem, status="optimal", bound=1, **stated) == expected


# With each, its optimum: as it is, within a box of 2, relaxed, and both. None if it is infeasible.
TRUTHS = [
    (model("min -x; 1/x >= 1e-7", x=(1, math.inf)), [-1e7, -2, -1e7, -2]),
    (model("min x", x=FREE), [-math.inf, -2, -math.inf, -2]),
    (model("min x; x >= 1e-7", x=(-1e22, 1)), [1e-7] * 4),
    (model("min x; x^2 <= -1e-9", x=(0, 1)), [None] * 4),
    (model("min x", "x", x=(0.5, 0.75)), [None, None, 0.5, 0.5]),
    (model("min x", "x", x=(2.5, math.inf)), [3, None, 2.5, None]),
]


@pytest.mark.parametrize(("problem", "optima"), TRUTHS)
def test_every_verified_headline_is_true(problem, optima):
    verified = 0
    for status, v, bound, box, tolerance, (version, is_relaxed, step) in itertools.product(
        ["optimal", "infeasible", "unbounded"],
        [None, -1e21, -2, 0, 0.5, 1, 3, 1e21],
        [None, -1e22, -2, 0, 0.5, 3],
        [None, 2],
        [{}, {"feas_tol": 1e30}, {"abs_gap": 1e30}, {"rel_gap": -1}],
        [(1, False, 0), (2, False, 0), (2, True, 0), (2, False, -1), (2, True, 1)],
    ):
        stated = {"status": status, "x": None if v is None else [v], "bound": bound, "box": box}
        stated |= {"is_relaxed": True} if is_relaxed else {}
        stated |= {"exact": {"box": [1], "pivots": []}, "ray": [[0, step]]} if step else {}
        try:
            said = headline(problem, version, **stated, **tolerance)
        except Refused:
            continue
        verified += 1
        optimum = optima[("assumed box" in said) + 2 * ("relaxed" in said)]
        if said.startswith("optimal") and "gap" not in said:
            assert optimum == pytest.approx(bound, abs=1e-6), stated
        assert not said.startswith("infeasible") or optimum is None, stated
        assert not said.startswith("unbounded") or optimum == -math.inf, stated
        assert "beyond 1e20" not in said or optimum < -1e20, stated
    assert verified
