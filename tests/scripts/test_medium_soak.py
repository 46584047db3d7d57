"""A seeded sample of the soak of medium models, and proof that it would notice a fault."""

import pytest

from galbb.presolve.implied import FINDERS
from galbb.run import run
from scripts.medium import caps, coverage
from scripts.medium.cases import Case, aimed_cases, drawn_cases
from scripts.medium.check import check
from scripts.medium.families import FAMILIES

# These take a second or more at any size.
SLOW = ("linked_blocks", "market_splits", "phases")
SMALL = [
    Case(name, family.sizes[at], 0, low)
    for name, family in FAMILIES.items()
    for at, low in ((0, ""), (3, caps.SOME))
    if name not in SLOW
]
LARGE = """
    products_with_sums:200:1 products_with_sums:201:0 products_with_sums:201:1
    functions_of_sums:201:0 shared_sums:33:0 sparse_quadratics:201:0 dense_quadratics:23:0
    long_monomials:61:0 entropies:51:0 chains:22:0 facilities:40:0 blocks:100:0 low_rank:400:0
"""


@pytest.mark.parametrize("case", [*SMALL, *map(Case.named, LARGE.split())], ids=str)
def test_no_known_point_is_lost(case):
    outcome = check(case, seconds=None)
    assert outcome.failure is None and outcome.course


def test_a_false_row_is_found(monkeypatch):
    """It cuts off all of the best points, and the local solver has one before it is derived."""
    case = Case("low_rank", 20, 0)
    best = check(case, seconds=None).course[0][3]

    def false_rows(problem, nodes, ranges):
        yield problem.objective, best + 0.01, float("inf")

    monkeypatch.setitem(FINDERS, "RLT rows", false_rows)
    assert "AssertionError" in check(case, seconds=None).failure


def test_a_fault_that_galbb_finds_in_itself_fails_the_soak(monkeypatch):
    def warning_run(*arguments):
        result = run(*arguments)
        result.warnings.append("this shows a fault in galbb")
        return result

    monkeypatch.setattr("scripts.medium.check.run", warning_run)
    assert "fault in galbb" in check(Case("low_rank", 8, 0)).failure


def test_a_step_has_fired_only_where_it_did_something():
    idle, busy = (check(Case(name, 8, 0), seconds=None) for name in ("low_rank", "signs_from_rows"))
    assert "sign rows" in idle.asked
    assert coverage.first_changed("sign rows", [idle]) is None
    assert coverage.first_changed("sign rows", [idle, busy]) == busy.case
    tallied = coverage.tallied_steps([idle, busy])
    assert (tallied["parallel sums"], tallied["phasor rows"]) == (busy.case, None)


def test_caps_are_found_by_their_names_and_by_their_use():
    source = (
        "MAX_A, NOISE = 20, 1e-9\nWIDE = cython.declare(Index, 2**6)\nORDERS = (3, 2)\n"
        "fits = len(terms) <= WIDE and system.n < len(ORDERS) and error < NOISE"
    )
    found = [cap[1:] for cap in caps.caps_in("galbb.new", source)]
    assert found == [("MAX_A", 20, False), ("WIDE", 64, True), ("ORDERS", 2, True)]


def test_a_cap_is_reported_until_both_of_its_sides_are_seen():
    label = "symbolic.curvature.MAX_INNER_TERMS"
    within, above = (check(Case("products_with_sums", size, 1)) for size in (20, 201))
    assert f"no model is above {label}" in coverage.one_sided_caps([within])
    assert not any(label in line for line in coverage.one_sided_caps([within, above]))


def test_each_compiled_cap_has_its_entry_and_each_entry_its_cap():
    listed = caps.left_out() | caps.BY_FAMILY.keys()
    assert {cap.label for cap in caps.all_caps() if cap.is_compiled} - listed == set()
    assert listed - {cap.label for cap in caps.all_caps()} == set()
    assert {case.family for case in [*aimed_cases(), *drawn_cases(0)]} == FAMILIES.keys()
