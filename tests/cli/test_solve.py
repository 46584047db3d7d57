import json
import os
import re
import signal
import subprocess
import sys

import pyomo.environ as pyo
import pytest
from command_line import MODELS, ROOT, TRAPS, call, endless, hyperbola, start, written

from galbb import __version__

SMALL = TRAPS / "max_with_offset.nl"


def test_the_version_needs_no_heavy_import():
    script = "import sys, galbb.cli; galbb.cli.main(['-v']); print(*sys.modules)"
    output = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True)
    version, modules = output.splitlines()
    assert version == f"galbb {__version__}"
    assert not {"numpy", "click", "galbb.job"} & set(modules.split())


def test_a_small_solve_loads_no_library_that_it_does_not_need():
    script = "import sys, galbb.cli; galbb.cli.main(sys.argv[1:]); print(*sys.modules)"
    command = [sys.executable, "-c", script, "solve", MODELS / "p04.nl"]
    output = subprocess.check_output(command, cwd=ROOT, text=True).splitlines()
    assert "optimal" in output[0]
    assert not {"numpy", "highspy", "rich", "scipy", "mpmath", "pyomo"} & set(output[-1].split())


def test_json_has_the_documented_keys_and_nothing_else(capsys):
    run = call(capsys, "solve", SMALL, "--json", "--stats")
    record = json.loads(run.out)
    section = (ROOT / "docs" / "usage.md").read_text().split("### JSON keys")[1].split("\n#")[0]
    assert set(record) == set(re.findall(r"^\| `(\w+)`", section, re.MULTILINE))
    assert (run.status, run.err, record["status"]) == (0, "", "optimal")
    assert record["objective"] == pytest.approx(-13, rel=1e-4)
    assert record["bound"] >= -13
    assert record["stats"]


@pytest.mark.parametrize(
    "arguments, status, words",
    [
        ([SMALL], 0, "optimal, proven global maximum"),
        ([TRAPS / "infeasible_narrowly.nl"], 0, "infeasible, proven"),
        ([TRAPS / "unbounded_pole.nl"], 0, "unbounded"),
        ([TRAPS / "free_hyperbola.nl", "--box", 50], 0, "optimal within the assumed box"),
        ([MODELS / "p01.nl", "--node-limit", 1], 1, "stopped at the node limit"),
        ([MODELS / "p01.nl", "--time-limit", 0], 1, "stopped at the time limit"),
        ([MODELS / "p01.nl", "--memory-limit", 1], 1, "stopped at the memory limit"),
    ],
)
def test_verdicts_and_exit_statuses(capsys, tmp_path, arguments, status, words):
    run = call(capsys, "solve", *arguments, "--report", tmp_path / "run.html")
    assert run.status == status
    assert words in run.out.splitlines()[0]
    assert "\x1b" not in run.out + run.err
    assert words in (tmp_path / "run.html").read_text()


def test_the_report_names_the_point_and_the_active_row(capsys, tmp_path):
    out = call(capsys, "solve", written(hyperbola(), tmp_path / "h.nl")).out
    assert float(re.search(r"^  y +(\S+) +0.1 +10$", out, re.M)[1]) == pytest.approx(2, abs=0.05)
    assert float(re.search(r"^  product +lower +\S+ +(\S+)$", out, re.M)[1]) == pytest.approx(0.5)


@pytest.mark.parametrize(
    "arguments, words",
    [
        (["solve", "absent.nl", "--json"], "absent.nl: no such file"),
        (["solve", SMALL, "--rel-gap", "nan"], "--rel-gap must be a number from 0 to 1"),
        (["solve", SMALL, "--time-limt", "1"], "--time-limit"),
        (["solve", SMALL, "--objno", "2"], "objno is 2"),
        (["solve", SMALL, "--report", "absent/out.html"], "folder does not exist"),
        (["solve", ROOT / "setup.py"], "in Pyomo"),
        (["inspect", "absent.nl"], "no such file"),
        (["slove", SMALL], "did you mean solve"),
        ([SMALL, "--json"], "galbb solve"),
        ([], "Usage"),
    ],
)
def test_bad_input_is_named_with_status_2(capsys, arguments, words):
    run = call(capsys, *arguments)
    assert (run.status, run.out) == (2, "")
    assert words in run.err


def test_a_report_does_not_overwrite_the_model(capsys, tmp_path):
    path = tmp_path / "model.nl"
    path.write_bytes(SMALL.read_bytes())
    assert "would overwrite the model" in call(capsys, "solve", path, "--report", path).err
    assert path.read_bytes() == SMALL.read_bytes()


def test_a_closed_pipe_is_quiet_and_loses_no_file(tmp_path):
    reading, writing = os.pipe()
    os.close(reading)
    with open(SMALL) as model:
        process = start("solve", "-", "--report", tmp_path / "r.html", stdin=model, stdout=writing)
    os.close(writing)
    assert process.communicate(timeout=60) == (None, "")
    assert process.returncode == 0
    assert "stdin: optimal" in (tmp_path / "r.html").read_text()


def test_signals_end_a_run_with_its_point_and_bound(tmp_path):
    path = written(endless(), tmp_path / "endless.nl")
    with (
        start("solve", path, "--time-limit", 60) as solve,
        start(path, "-AMPL", "outlev=1", "time_limit=60") as ampl,
    ):
        # A progress line shows that the search is under way.
        assert "nodes" in solve.stderr.readline()
        solve.send_signal(signal.SIGINT)
        assert "nodes" in ampl.stdout.readline()
        ampl.send_signal(signal.SIGTERM)
        out, err = solve.communicate()
        ampl.communicate()
    assert (solve.returncode, ampl.returncode) == (1, 0)
    assert "limit, interrupted" in out
    assert "Proven: no feasible point has an objective below" in out
    assert "Traceback" not in err
    assert "objno 0 401\nsuffix" in path.with_suffix(".sol").read_text()


def test_inspect_shows_curvature_bounds_and_obstacles(capsys, tmp_path):
    model = hyperbola()
    model.z = pyo.Var()
    model.cap = pyo.Constraint(expr=model.x**2 <= 4)
    model.pole = pyo.Constraint(expr=1e12 * model.y + 1 / model.z >= 0)
    run = call(capsys, "inspect", written(model, tmp_path / "h.nl"))
    text = " ".join(run.out.split())
    assert run.status == 0
    for words in (
        "h: minimize, 3 variables, 3 rows",
        "objective linear yes",
        "cap convex yes",
        "without finite bounds after propagation: z.",
        "(poles, kinks or jumps): pole.",
        "Coefficients range from 1 to 1e+12",
    ):
        assert words in text
    low, high = map(float, re.search(r" x 0.1 10 (\S+) (\S+)", text).groups())
    assert 0.39 < low <= 0.4 and 2 <= high < 2.01
    assert "proves the model infeasible" in call(capsys, "inspect", TRAPS / "crossed_bounds.nl").out
