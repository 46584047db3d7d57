import dataclasses
import io
import json
import math
import os
import shutil
import subprocess
from fractions import Fraction
from html.parser import HTMLParser

import pytest
from hypothesis import given
from hypothesis import strategies as st

from galbb.model.dag import Dag
from galbb.model.problem import Problem
from galbb.options import Options
from galbb.report import solve_result
from galbb.report.boxmap import level_set
from galbb.report.document import rounded
from galbb.report.enclosure import enclosure
from galbb.report.html import page
from galbb.report.progress import progress_display
from galbb.report.record import to_json
from galbb.report.summary import Outcome, summary
from galbb.report.terminal import show
from galbb.report.terms import TERMS
from galbb.result import ClosedBox, OuterIteration, Progress, Result, Tally, Trace

MARKUP = "<script>document.title='run'</script>[bold]&amp;"


def outcome(maximize=False, lower=(0.0, 0.0), upper=(2.0, 2.0), **changes):
    """x * y on a square, with a row that is active at the point and one that is slack."""
    dag = Dag(2)
    problem = Problem(
        dag=dag,
        lower=list(lower),
        upper=list(upper),
        objective=dag.mul(0, 1),
        rows=[dag.sum((0, 1), (1.0, 1.0)), 0],
        row_lower=[-math.inf, 0.0],
        row_upper=[2.0, math.inf],
        maximize=maximize,
        variable_names=[MARKUP, "y\x1b[31m"],
        row_names=["budget", "slack"],
    )
    trace = Trace(
        history=[Progress(0.0, 0, 1, None, -1e30), Progress(0.1, 3, 2, 1.0, 0.5)],
        outer=[OuterIteration(1, 10.0, 1.0, 0.0, 2 / 3, 7)],
        tallies=[Tally("propagation", 9, 0.01, 4, 3)],
        boxes=[ClosedBox((0.0, -math.inf), (1.0, 1.0), "propagation")],
        row_values=[2.0, 1.0],
        row_sizes=[2.0, 1.0],
        worst_row=0,
    )
    result = Result(
        status="optimal",
        objective=1.0,
        bound=2 / 3,
        gap=1 / 3,
        abs_gap=1e-6,
        x=[1.0, 1.0],
        duals=[0.75, 0.0],
        max_violation=1e-9,
        nodes=7,
        seconds=0.2,
        trace=trace,
    )
    return Outcome(f"</title>{MARKUP}", problem, Options(), dataclasses.replace(result, **changes))


@pytest.fixture
def printed(capsys):
    def words(outcome, stats=False):
        show(summary(outcome, stats))
        return " ".join(capsys.readouterr().out.split())

    return words


@given(st.floats(allow_nan=False, allow_infinity=False), st.integers(1, 12))
def test_a_printed_bound_is_still_a_bound(value, digits):
    below, above = (Fraction(rounded(value, up, digits)) for up in (False, True))
    assert below <= value <= above
    assert above - below <= abs(Fraction(value)) / 10 ** (digits - 1)


def test_the_bound_is_rounded_by_the_sense(printed):
    assert "no feasible point has an objective below 0.6666666666." in printed(outcome())
    assert "no feasible point has an objective above 0.6666666667." in printed(outcome(True))


def test_the_report_states_tolerances_assumptions_and_active_rows(printed):
    text = printed(outcome())
    for words in ("1e-06 absolute or 0.0001 relative", "last place", "budget upper 2 0.75"):
        assert words in text
    assert "in budget" in text
    assert "slack" not in text
    assert "propagation" not in text
    assert "propagation 9 0.0100 4 3" in printed(outcome(), stats=True)


def test_an_assumed_box_qualifies_every_claim(printed):
    for status in ("optimal", "infeasible"):
        boxed = outcome(status=status, assumed_box=100.0)
        assert "feasible point in the assumed box" in printed(boxed)
        assert "abs(x) <= 100" in printed(boxed)
        assert f"{status} within the assumed box" in solve_result.message(boxed)


def test_a_limit_claims_no_optimum_and_names_the_free_variables(printed):
    text = printed(outcome(status="limit", stop_reason="stalled", bound=None, needs_bounds=["z"]))
    assert "Proven" not in text
    assert "not proven optimal" in text
    assert "needs finite bounds on z." in text


def test_names_stay_text_in_a_pipe_and_on_a_terminal(printed, monkeypatch):
    assert "\x1b" not in printed(outcome())
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr("sys.stdout.isatty", lambda: True)
    text = printed(outcome())
    assert "\x1b[1" in text
    assert MARKUP in text
    assert r"y\x1b[31m" in text


def test_json_is_strict():
    result = outcome(bound=-math.inf, gap=math.nan, duals=[math.inf, 1.0]).result
    record = json.loads(to_json(result, stats=True), parse_constant=pytest.fail)
    assert (record["bound"], record["gap"], record["duals"]) == (None, None, [None, 1.0])
    assert record["stats"][0]["prunes"] == 3
    assert "stats" not in json.loads(to_json(result))


@pytest.mark.parametrize(
    "changes, code",
    [
        ({}, 0),
        ({"assumed_box": 1.0}, 1),
        ({"status": "infeasible", "x": None}, 200),
        ({"status": "unbounded"}, 300),
        ({"status": "unbounded", "x": None}, 350),
        ({"status": "limit", "stop_reason": "stalled"}, 400),
        ({"status": "limit", "stop_reason": "time"}, 402),
        ({"status": "limit", "stop_reason": "interrupt", "x": None}, 471),
    ],
)
def test_result_codes(changes, code):
    run = outcome(**changes)
    assert solve_result.code(run.result) == code
    # JuMP reads these words, whatever the code.
    assert ("time limit, feasible solution" in solve_result.message(run)) == (code == 402)


@pytest.mark.parametrize("terminal", [False, True])
def test_progress_is_live_only_on_a_terminal(terminal, monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    stream = io.StringIO()
    stream.isatty = lambda: terminal
    with progress_display(stream) as on_progress:
        for k, seconds in enumerate((0.01, 3.0, 3.01, 9.0)):
            on_progress(Progress(seconds, k, 1, None, 0.5))
    text = stream.getvalue()
    assert [f"nodes {k}" in text for k in range(4)] == [False, True, False, True]
    assert ("\x1b" in text) == terminal


def test_a_level_set_lies_on_its_level():
    axis = [k / 10 - 2 for k in range(41)]
    grid = [[x * x + y * y if x < 0.55 else math.nan for x in axis] for y in axis]
    segments = list(level_set(axis, axis, grid, 1.0))
    assert all(abs(math.hypot(*end) - 1) < 0.005 for segment in segments for end in segment)
    assert sum(math.dist(*s) for s in segments) == pytest.approx(4 * math.pi / 3, rel=0.01)


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.attributes, self.texts = [], [], []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes += attributes

    def handle_data(self, data):
        self.texts.append(data)


@pytest.mark.parametrize(
    "run",
    [
        outcome(lower=(-math.inf, 1.0), upper=(math.inf, 1.0)),
        outcome(lower=(-1.7e308, 0.0), upper=(1.7e308, 5e-324), bound=-1.7e308, objective=1.7e308),
        outcome(lower=(3.0, 0.0), status="infeasible", x=None, objective=None, bound=None),
        outcome(status="unbounded", x=[1e300, -1e21], upper=(math.inf, math.inf), seconds=0.0),
        Outcome("unread", None, Options(), Result(status="limit", stop_reason="time")),
    ],
)
def test_the_page_is_self_contained_and_finite_for_odd_runs(run):
    parsed = Page(page(run))
    assert "h1" in parsed.tags
    assert not {"script", "link", "img"} & set(parsed.tags)
    for name, value in parsed.attributes:
        assert name not in ("src", "href")
        assert name not in ("d", "x", "y", "cx", "cy") or not ("nan" in value or "inf" in value)


def test_a_browser_shows_the_charts_and_names_as_text(tmp_path):
    chromium = shutil.which("chromium") or pytest.skip("Chromium is not installed")
    path = tmp_path / "report.html"
    path.write_text(page(outcome()), encoding="utf-8")
    flags = (
        "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
        "--disable-component-update --disable-sync --dump-dom"
    ).split()
    if os.geteuid() == 0:
        flags.append("--no-sandbox")  # it does not start as root otherwise
    command = [chromium, *flags, f"--user-data-dir={tmp_path / 'profile'}", path.as_uri()]
    parsed = Page(subprocess.run(command, capture_output=True, text=True, timeout=120).stdout)
    assert (parsed.tags.count("svg"), parsed.tags.count("table")) == (3, 5)
    assert "script" not in parsed.tags
    assert parsed.texts.count(MARKUP) == 2  # in the table and on the axis


@pytest.mark.parametrize(
    ("maximize", "ends", "labels"),
    [
        (False, [2 / 3, 1.0], ["0.6666666666", "proven bound", "1", "an exactly feasible point"]),
        (True, [1.0, 4 / 3], ["1", "an exactly feasible point", "1.333333334", "proven bound"]),
        (False, [2 / 3, None], ["0.6666666666", "proven bound", "1", "a point within tolerance"]),
    ],
)
def test_the_page_draws_the_enclosure(maximize, ends, labels):
    drawn = enclosure(outcome(maximize, enclosure=ends, bound=ends[maximize], objective=1.0))
    assert [label for label in Page(drawn).texts if label in labels] == labels
    assert drawn in page(outcome(maximize, enclosure=ends, bound=ends[maximize], objective=1.0))


def test_the_page_leads_with_a_conflict_and_explains_its_terms():
    trace = Trace(conflict=[("row", "budget", -math.inf, 2.0)], tallies=[Tally("a", 1, 1.0, 0, 0)])
    html = page(outcome(status="infeasible", conflict=["budget"], x=None, trace=trace))
    assert html.index("<h2>Conflict</h2>") < html.index("<svg")
    assert TERMS["conflict"] in html and TERMS["conflict"] not in page(outcome())


def test_the_enclosure_and_the_terms_state_what_was_assumed():
    html = page(outcome(enclosure=[0.5, 1.0], assumed_box=10.0, relaxed_integrality=True))
    where = "within the assumed box with integrality relaxed"
    assert f"optimal value lies {where}" in html and f"refer to the model {where}" in html
