import math
import runpy
from pathlib import Path

import click
import numpy as np
import pytest

from galbb import OptionError
from galbb.cli import keywords
from galbb.cli.flags import solve_flags
from galbb.options import SPECS, Options, Spec, make_options


@pytest.mark.parametrize(
    "name, value",
    [
        ("abs_gap", math.nan),
        ("rel_gap", math.inf),
        ("abs_gap", -1e-9),
        ("rel_gap", None),
        ("abs_gap", "1e-6"),
        ("abs_gap", 10**400),
        ("rel_gap", 1.5),
        ("feas_tol", 0),
        ("time_limit", math.nan),
        ("time_limit", -math.inf),
        ("time_limit", True),
        ("node_limit", 2.5),
        ("node_limit", [3]),
        ("objno", math.inf),
        ("method", 3),
        ("report", ""),
        ("report", b"out.html"),
    ],
)
def test_a_bad_value_is_refused_by_name(name, value):
    with pytest.raises(OptionError, match=f"^{name} must be"):
        Options(**{name: value})


def test_values_take_their_declared_type():
    options = Options(node_limit=1e3, abs_gap=np.float32(0.5), box=2, report=Path("r.html"))
    values = options.node_limit, options.abs_gap, options.box, options.report
    assert values == (1000, 0.5, 2.0, "r.html")
    assert list(map(type, values)) == [int, float, float, str]


def test_an_infinite_limit_is_no_limit():
    assert Options(time_limit=math.inf, node_limit=math.inf, box=math.inf) == Options()
    assert Options(node_limit=1e30).node_limit == 2**63 - 1


def test_misspellings_get_a_suggestion():
    with pytest.raises(OptionError, match="did you mean time_limit"):
        make_options({"timelimit": 1})
    with pytest.raises(OptionError, match="did you mean auglag"):
        Options(method="auglog")
    with pytest.raises(OptionError, match="did you mean rel_gap"):
        keywords.parse("rel_gpa=0", [])


def flag_values(*arguments):
    command = click.command("test")(solve_flags(lambda **values: values))
    return command.main(list(arguments), standalone_mode=False)


def test_flags_give_the_defaults_and_checked_values():
    assert Options(**flag_values()) == Options()
    values = flag_values("--node-limit", "1e3", "--method", "AugLag", "--box", "none")
    assert Options(**values) == Options(node_limit=1000, method="auglag")
    with pytest.raises(OptionError, match="--feas-tol must be a number from 1e-12 to 1, not 'x'"):
        flag_values("--feas-tol", "x")


@pytest.mark.parametrize("default", [None, False, True])
def test_a_boolean_declaration_yields_both_flags_and_a_key(monkeypatch, default):
    for table in (SPECS, keywords.KEYS):
        monkeypatch.setitem(table, "try_hard", Spec(bool, "Try hard.", default=default))
    assert flag_values()["try_hard"] is default
    assert flag_values("--try-hard")["try_hard"] is True
    assert flag_values("--no-try-hard")["try_hard"] is False
    assert keywords.parse("try_hard box 2", []) == {"try_hard": True, "box": 2}
    assert keywords.parse("try_hard", []) == keywords.parse("", ["try_hard=true"])
    assert keywords.parse("try_hard 0", []) == keywords.parse("", ["try_hard=False"])
    with pytest.raises(OptionError, match="true or false"):
        keywords.parse("try_hard=2", [])
    assert "Try hard." in keywords.listing()


@pytest.mark.parametrize(
    "environment, arguments",
    [
        ("time_limit=5 report='a b.html'", []),
        ('  Time_Limit = 5\nREPORT "a b.html" ', []),
        ("time_limit=9 timelimit 5", ["report=a b.html"]),
        ('time_limit=5 report="a b.html"', ["time_limit=5", "report=a b.html"]),  # Pyomo
        ("", ["time_limit=5.0e0", 'report="a b.html"']),  # JuMP
        ("time_limit=1", ["time_limit", "5", "report", "=", "'a b.html'"]),
        ("", ["time-limit 5 report='a b.html'"]),
    ],
)
def test_every_form_of_an_ampl_setting(environment, arguments):
    assert keywords.parse(environment, arguments) == {"time_limit": 5.0, "report": "a b.html"}


def test_quotes_and_equals_signs_in_a_file_name_survive():
    assert keywords.parse("", ['report=it\'s "a=b".html']) == {"report": 'it\'s "a=b".html'}


@pytest.mark.parametrize(
    "text, complaint",
    [
        ("box", "box needs a value"),
        ("report= box=1", "report needs a value"),
        ("box=wide", "box must be a number"),
        ("wantsol=16", "wantsol must be a whole number from 0 to 15"),
        ("=3", "unknown option '='"),
        ("--json", "galbb solve"),
    ],
)
def test_a_bad_ampl_setting_is_named(text, complaint):
    with pytest.raises(OptionError, match=complaint):
        keywords.parse(text, [])


def test_the_options_page_is_current():
    script = runpy.run_path(str(Path(__file__).parent.parent / "scripts" / "options_page.py"))
    assert script["PAGE"].read_text() == script["page"](), "run python scripts/options_page.py"
