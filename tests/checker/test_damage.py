"""Certificates of format version 1 must verify for ever, and no damaged one may."""

import copy
import gzip
import math
import random

import pytest
from certificates import JUNK, VERSION_1, checked, frozen, places, steps, text

from galbb.ampl.reader import parse_nl, read_nl
from galbb.checker import parsing
from galbb.checker.claim import verify
from galbb.checker.parsing import Refused

NAMES = sorted(path.stem for path in VERSION_1.glob("*.certificate"))
# The true optima, from the references and from a grid.
OPTIMA = {"example": -1.0, "p08": -118.7048598, "p16": 0.7049249272}


@pytest.mark.parametrize("name", NAMES)
def test_version_1_still_verifies(name):
    proven = verify(VERSION_1 / f"{name}.nl", VERSION_1 / f"{name}.certificate")
    assert proven.status == ("infeasible" if "infeasible" in name else "optimal")
    if name in OPTIMA:
        assert proven.bound < OPTIMA[name] == pytest.approx(proven.objective)


def test_the_kept_files_use_every_rule():
    used = {step[0] for name in NAMES for step in steps(frozen(name)[1])}
    assert used == {"forward", "backward", "curve", "cases", "monotone", "linear", "lagrangian"}


def refused(model, certificate, why):
    with pytest.raises(Refused, match=why):
        checked(model, certificate)


def test_each_missing_leaf():
    model, lines = frozen("infeasible_narrowly")
    leaves = [at for at in range(2, len(lines) - 1) if len(lines[at]) == 2]
    assert len(leaves) > 1
    for at in leaves:
        refused(model, lines[:at] + lines[at + 1 :], f"box {lines[at][0]} has no record")


def test_a_missing_parent_and_a_repeated_box():
    model, lines = frozen("example")
    refused(model, lines[:2] + lines[3:], "box 2: it is not open")
    refused(model, lines[:4] + lines[3:], "box 2: it is not open")


def test_a_gap_between_two_boxes():
    model, lines = frozen("example")
    # Halves share their cut, so a gap can only be a half that begins further on.
    lines[4][1].insert(0, ["backward", 4, [[0, ">=", 1.25]]])
    refused(model, lines, r"box 3: step 1 \(backward\): it does not follow that node 0 >= 1.25")


@pytest.mark.parametrize(("cut", "why"), [(1.25, "box 2.*corner"), (0.75, "box 3.*not follow")])
def test_a_moved_cut(cut, why):
    model, lines = frozen("example")
    lines[2][3] = cut
    refused(model, lines, why)


@pytest.mark.parametrize("name", ["example", "p08", "p16", "bowl", "mixture"])
def test_a_raised_bound(name):
    model, lines = frozen(name)
    lines[0]["bound"] = checked(model, lines).objective + 1e-3
    refused(model, lines, "box ")


def test_a_bound_that_is_raised_by_one_unit_in_the_last_place():
    model, lines = frozen("example")
    lines[0]["bound"] = math.nextafter(-1.5, 0)
    refused(model, lines, "box 2: its working objective is only shown to be at least -1.5,")
    lines[3][1][0][-1][0][2] = lines[0]["bound"]
    refused(model, lines, "box 2: step 1")


def test_a_lowered_bound_leaves_the_gap_open():
    model, lines = frozen("p16")
    lines[0]["bound"] -= 1e-5
    refused(model, lines, "not within the gap")


@pytest.mark.parametrize("cut", range(3))
@pytest.mark.parametrize("factor", [-1, 0, 0.5])
def test_a_changed_multiplier_of_a_cut(cut, factor):
    model, lines = frozen("example")
    lines[3][1][0][4][cut][0] *= factor
    refused(model, lines, r"box 2: step 1 \(linear\)")


def test_a_changed_multiplier_of_a_lagrangian():
    model, lines = frozen("p16")
    next(step for step in steps(lines, "lagrangian") if step[2])[2][0][1] *= 2
    refused(model, lines, "lagrangian")


def test_too_small_an_alpha():
    model, lines = frozen("p16")
    terms = [term for step in steps(lines, "lagrangian") for term in step[3] if term[2] > 0]
    for term in terms:
        term[2] /= 2
    refused(model, lines, "the alphas are too small")


def test_a_matrix_above_the_hessian():
    model, lines = frozen("bowl")
    next(steps(lines, "lagrangian"))[3][0][4][-1][1] += 1
    refused(model, lines, "the matrix exceeds the Hessian")


@pytest.mark.parametrize(
    ("x", "why"),
    [
        ([1, 1.000001], "violates row"),
        ([-1e-300, 1], "breaks a bound"),
        ([0.5, 0.5], "not within the gap"),
        ([1], "expected a list of 2"),
        (None, "needs a witness"),
    ],
)
def test_a_bad_witness(x, why):
    model, lines = frozen("example")
    lines[0]["x"] = x
    refused(model, lines, why)


@pytest.mark.parametrize("word", [b"NaN", b"Infinity", b"-Infinity", b"1e999", b'"nan"', b"true"])
@pytest.mark.parametrize("old", [b"-1.5", b"0.75", b"0.5"])
def test_a_number_that_is_not_finite(word, old):
    model, lines = frozen("example")
    refused(model, text(lines).replace(old, word, 1), "finite number")


def test_every_truncation():
    model, data = (
        read_nl(VERSION_1 / "mixture.nl"),
        (VERSION_1 / "mixture.certificate").read_bytes(),
    )
    for size in [*range(0, len(data), 23), *range(len(data) - 30, len(data))]:
        refused(model, data[:size], "truncated|damaged")


def test_text_after_the_end():
    model, lines = frozen("example")
    refused(model, [*lines, "end"], "goes on after its end")


@pytest.mark.parametrize("version", [0, 4, "1", 1.0, True, None])
def test_an_unknown_version(version):
    model, lines = frozen("example")
    lines[0]["version"] = version
    refused(model, lines, "its version is")


@pytest.mark.parametrize(
    ("change", "why"),
    [
        ({"status": "infeasible", "bound": None, "x": None}, "box 2: it is not shown to be infeas"),
        ({"status": "infeasible"}, "has no witness"),
        ({"status": "unbounded"}, "not beyond 1e20"),
        ({"status": "good"}, "no known status"),
        ({"objno": 0}, "not within the gap"),
        ({"feas_tol": -1}, "negative"),
        ({"trust": True}, "unknown one"),
    ],
)
def test_a_changed_claim(change, why):
    model, lines = frozen("example")
    lines[0] |= change
    refused(model, lines, why)


@pytest.mark.parametrize(
    ("old", "new", "why"),
    [
        (b"r\n1 2\n", b"r\n1 3\n", "box 2: step 1"),
        (b"b\n0 0 2\n0 0 2\n", b"b\n0 -2 2\n0 -2 2\n", "box 2: step 1"),
        (b"J0 2\n0 1\n", b"J0 2\n0 0.25\n", "row 0 cannot be matched"),
        (b"G0 2\n0 0\n", b"G0 2\n0 -2\n", "objective cannot be matched"),
    ],
)
def test_a_changed_model_is_refused_by_its_hash_and_then_by_the_mathematics(old, new, why):
    model, lines = frozen("example")
    changed = parse_nl(model.read_bytes().replace(old, new), "changed")
    refused(changed, lines, "the hashes differ")
    lines[0]["model"] = changed.digest
    refused(changed, lines, why)


def test_the_limits(monkeypatch):
    model, lines = frozen("example")
    refused(model, [*lines[:2], ["1" * 20_000, []], "end"], "names no box within depth 40,000")
    refused(model, text(lines[:2]) + b"[" * 100_000, "nested too deeply")
    nested = []
    for _ in range(9):
        nested = [["cases", 0, 1, nested, []]]
    refused(model, [*lines[:2], ["1", nested], "end"], "nested over 8 deep")
    monkeypatch.setattr(parsing, "MAX_LINE_BYTES", 10_000)
    refused(model, gzip.compress(b" " * 1_000_000), "line 1 is over 10,000 bytes")


@pytest.mark.parametrize("name", ["example", "mixture", "bowl"])
def test_fuzzed_values_get_a_verdict_and_never_a_false_one(name):
    path, lines = frozen(name)
    model, rng, refusals = read_nl(path), random.Random(0), 0
    best = checked(model, lines).objective
    for _ in range(600 if name == "example" else 60):
        mutant = copy.deepcopy(lines)
        spots = list(places(mutant))
        for holder, key in rng.sample(spots, rng.choice([1, 1, 2])):
            source, at = rng.choice(spots)
            holder[key] = copy.deepcopy(rng.choice([rng.choice(JUNK), source[at]]))
        try:
            proven = checked(model, mutant)
            assert proven.bound is None or proven.bound <= best
        except Refused as refusal:
            assert str(refusal).isprintable()
            refusals += 1
    assert refusals > 30


def test_fuzzed_bytes_are_refused_or_change_nothing():
    model, rng = read_nl(VERSION_1 / "mixture.nl"), random.Random(0)
    data = (VERSION_1 / "mixture.certificate").read_bytes()
    whole = checked(model, data)
    for _ in range(300):
        mutant = bytearray(data)
        mutant[rng.randrange(len(data))] ^= 1 << rng.randrange(8)
        try:
            assert checked(model, bytes(mutant)) == whole
        except Refused as refusal:
            assert str(refusal).isprintable()
