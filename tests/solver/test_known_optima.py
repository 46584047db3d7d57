"""The models with references: right answers, and no step drops an optimum."""

import csv
from pathlib import Path

import pytest
from formulas import model, solve

from galbb.ampl.reader import read_nl
from galbb.options import Options
from scripts.watch import watched_blocks, watched_run

ROOT = Path(__file__).parents[2]
MAX_BYTES = 1500


def references(table, folder):
    with table.open(encoding="utf-8", newline="") as file:
        return [(folder / f"{row['name']}.nl", row) for row in csv.DictReader(file)]


def each(cases):
    return pytest.mark.parametrize(("path", "reference"), cases, ids=[p.stem for p, _ in cases])


BUNDLED = references(ROOT / "models" / "reference.csv", ROOT / "models" / "nl")
TRAPS = references(ROOT / "tests" / "traps" / "reference.csv", ROOT / "tests" / "traps")
PACKINGS = [case for case in BUNDLED if case[0].name.startswith("pack_")]


def check_claims(problem, result, reference):
    if result.status != "limit" and reference["status"] != "open":
        assert result.status == reference["status"]
    if reference["status"] == "infeasible":
        assert result.x is None
    if reference["objective"]:
        sign, known = -1 if problem.maximize else 1, float(reference["objective"])
        assert result.status != "infeasible"
        assert result.bound is None or sign * (result.bound - known) <= float(
            reference["tolerance"]
        )


def watch_the_point(problem, result, node_limit):
    """Searches again with the cutoff just above the point. Returns whether the point mattered.

    The wide tolerance widens the rows so far that they hold a point which is feasible to 1e-8.
    """
    value = -result.objective if problem.maximize else result.objective
    cutoff = value + 1e-4 * (1 + abs(value))
    watch = watched_run(problem, Options(feas_tol=1e-2, node_limit=node_limit), [result.x], cutoff)
    return watch.value(watch.points[0]) is not None


@each([case for case in BUNDLED + TRAPS if case not in PACKINGS])
def test_the_answer_is_proven_and_no_step_drops_it(path, reference):
    problem = read_nl(path).problem
    result = solve(problem, node_limit=20_000)
    assert result.status == reference["status"]
    check_claims(problem, result, reference)
    if result.status == "optimal":
        assert abs(result.objective - float(reference["objective"])) <= float(
            reference["tolerance"]
        )
        sharp = solve(problem, feas_tol=1e-8, node_limit=result.nodes + 50)
        assert watch_the_point(problem, sharp, node_limit=40)


def check_briefly(path, reference):
    print(path)  # shown on a failure
    problem = read_nl(path).problem
    result = solve(problem, node_limit=3)
    check_claims(problem, result, reference)
    has_point = result.x is not None and result.status != "unbounded"
    return has_point and watch_the_point(problem, result, node_limit=8)


@each(PACKINGS)
def test_a_short_search_of_a_packing_drops_nothing(path, reference):
    assert check_briefly(path, reference) == (reference["status"] != "infeasible")


@pytest.mark.parametrize(
    ("text", "step"),
    [
        ("min x^4 + y^4 + z^4 - 2*x*y*z + x*y + y*z + x*z + w", "symmetry"),
        ("min sin(3*(x + 2*y - z + w))*(x - y + 3*z + w) + x + 0.1*y", "lifting"),
        ("min sin(3*x*y) + x + sin(2*z*w) - w", "blocks"),
    ],
)
def test_the_watch_follows_a_point_through(text, step):
    problem = model(text, **dict.fromkeys("xyzw", (-2, 2)))
    result, options = solve(problem), Options(node_limit=30)
    watches = watched_blocks(problem, options, result.x)
    whole = watched_run(problem, options, [result.x], result.objective + 1e-3)
    presolved = whole.session.presolved
    assert {"symmetry": presolved.stages, "lifting": presolved.problem.n > 4, "blocks": watches}[
        step
    ]
    assert all(
        watch.steps and watch.value(watch.points[0]) is not None for watch in [whole, *watches]
    )


@pytest.mark.parametrize("library", ["library1", "library2", "library3"])
def test_a_short_search_of_each_small_library_model_drops_nothing(data, library):
    table = ROOT / "scripts" / "reference" / f"{library}.csv"
    cases = references(table, data / "coconut" / library)
    small = [(path, row) for path, row in cases if path.stat().st_size <= MAX_BYTES]
    assert sum(check_briefly(*case) for case in small) > len(small) / 3


@pytest.mark.parametrize("name", ["p01", "p03a", "alkyl", "pack_3x2_3"])
def test_the_same_input_gives_the_same_search(name):
    def outcome():
        result = solve(read_nl(ROOT / "models" / "nl" / f"{name}.nl").problem, node_limit=60)
        tallies = [(t.technique, t.calls, t.reductions, t.prunes) for t in result.trace.tallies]
        return result.status, result.nodes, result.x, result.bound, result.duals, tallies

    assert outcome() == outcome()
