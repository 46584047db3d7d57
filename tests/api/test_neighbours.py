"""galbb beside the tools that people use with it, each run for real."""

import os
import shlex
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import highspy
import mpmath
import pyomo.environ as pyo
import pytest
from command_line import GALBB, MODELS, ROOT, call, hyperbola, written
from formulas import model

import galbb
import galbb.plugin
from galbb.ampl.reader import parse_nl
from galbb.cli import keywords
from galbb.errors import ClusterError
from galbb.model.precise import precise_ranges
from galbb.parallel.cluster import require_same_python
from galbb.relaxation.lp.highs_threads import apart_from_caller
from galbb.relaxation.lp.suggestion import suggest


@pytest.mark.parametrize("has_objective", [True, False])
def test_a_file_that_scip_writes_is_read_unless_it_is_cut_short(has_objective, tmp_path):
    scip = pytest.importorskip("pyscipopt")
    source, path = scip.Model(), tmp_path / "scip.nl"
    x, y, n = source.addVar(ub=2), source.addVar(lb=-1, ub=3), source.addVar(vtype="I", ub=4)
    source.addCons(x * y + scip.exp(x) + n <= 4)
    source.addCons(x + y + n >= 1.5)
    source.addCons(x - y <= 1)
    if has_objective:
        source.setObjective(x + 2 * y + n, "maximize")
    source.hideOutput()
    source.writeProblem(str(path))
    source.optimize()
    assert galbb.solve(path).objective == pytest.approx(source.getObjVal(), rel=1e-4)
    lines = path.read_bytes().splitlines(keepends=True)
    for count in range(len(lines)):
        with pytest.raises(galbb.ModelError):
            parse_nl(b"".join(lines[:count]), "cut", 1)


@pytest.mark.parametrize(
    "section",
    [
        " d: b = 1 -> x <= 0\nBounds\n 0 <= x <= 2\nBinary\n b",
        "Bounds\n x <= 2\n b <= 1\nSOS\n s: S1:: x:1 b:2",
        "Bounds\n 4 <= x <= 5\n b <= 1\nSemi-Continuous\n x",
    ],
)
def test_the_advice_for_an_lp_file_says_what_scip_drops(section, tmp_path):
    scip = pytest.importorskip("pyscipopt")
    source, path = scip.Model(), tmp_path / "m.lp"
    path.write_text(f"Maximize\n o: x + b\nSubject To\n c: x + b <= 3\n{section}\nEnd\n")
    with pytest.raises(galbb.ModelError, match="drops indicators, SOS sets and semi-continuous"):
        galbb.solve(path)
    source.hideOutput()
    source.readProblem(str(path))
    source.writeProblem(str(tmp_path / "m.nl"))
    source.optimize()
    assert source.getObjVal() <= 2 and galbb.solve(tmp_path / "m.nl").objective == pytest.approx(3)


def test_highs_serves_galbb_and_its_caller_in_turn():
    def own_solve(threads):
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("threads", threads)
        highs.addVar(1, 2)
        return highs.run()

    for threads in (2, 3):
        assert suggest([1.0], [(1.0, 2.0)], [({0: 1.0}, 1.5, 3.0)], 100) == [1.5]
        assert own_solve(threads) == highspy.HighsStatus.kOk
    assert suggest([1.0], [(1.0, 2.0)], [({0: 1.0}, 1.5, 3.0)], 100) == [1.5]


IN_A_CALLBACK = """
import random, sys, highspy, galbb
from galbb.relaxation.lp import highs_threads

def knapsack():
    draw, highs = random.Random(1).randint, highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", int(sys.argv[2]))
    x = [highs.addBinary(obj=-draw(10, 60)) for _ in range(15)]
    for _ in range(3):
        highs.addConstr(sum(draw(10, 60) * item for item in x) <= 250)
    return highs

def run(runner, highs, original=highs_threads.Runner.run):
    runs.append(original(runner, highs))
    return runs[-1]

runs, results, plain, calling = [], [], knapsack(), knapsack()
highs_threads.Runner.run = run
plain.run()
calling.cbMipImprovingSolution += lambda _: results.append(galbb.solve(sys.argv[1]))
assert calling.run() == highspy.HighsStatus.kOk
assert calling.getObjectiveValue() == plain.getObjectiveValue()
assert {result.status for result in results} == {"unbounded"}
assert set(runs) == {highspy.HighsStatus.kOk}
"""


@pytest.mark.parametrize("threads", ["1", "2"])
def test_a_solve_inside_a_callback_of_highs(threads, tmp_path):
    endless = hyperbola()  # HiGHS suggests its ray
    endless.x.setub(None)
    endless.cost.sense = pyo.maximize
    command = [sys.executable, "-c", IN_A_CALLBACK, written(endless, tmp_path / "m.nl"), threads]
    subprocess.run(command, cwd=ROOT, check=True)


@pytest.mark.parametrize("can_start", [True, False])
def test_the_thread_for_highs_is_optional_and_ends(can_start, monkeypatch):
    def fail(_):
        raise RuntimeError("can't start new thread")

    if not can_start:
        monkeypatch.setattr(threading.Thread, "start", fail)
    with apart_from_caller():
        for _ in range(2):
            assert suggest([1.0], [(1.0, 2.0)], [({0: 1.0}, 1.5, 3.0)], 100) == [1.5]
    assert "galbb-highs" not in [thread.name for thread in threading.enumerate()]
    highspy.Highs.resetGlobalScheduler(True)


def test_casadi(tmp_path, monkeypatch):
    casadi = pytest.importorskip("casadi")
    command = tmp_path / "galbb"
    command.write_text(
        f'#!/bin/sh\nexec {shlex.join(["env", f"PYTHONPATH={ROOT}", *GALBB])} "$@"\n'
    )
    command.chmod(0o755)
    monkeypatch.chdir(tmp_path)
    x = casadi.SX.sym("x", 2)
    problem = {"x": x, "f": x[0] + 4 * x[1], "g": x[0] * x[1]}
    solver = casadi.nlpsol("s", "ampl", problem, {"solver": str(command), "print_time": False})
    found = solver(x0=[1, 1], lbx=0.1, ubx=10, lbg=4)
    assert found["x"].elements() == pytest.approx([4, 1], rel=1e-5)
    assert found["lam_g"].elements() == pytest.approx([-1], rel=1e-4)


@pytest.mark.parametrize("mark", ["-AMPL", "-AMPLln", "-AMPLls"])
@pytest.mark.parametrize("flags", [["-o", "out.sol"], ["-e", "-oout.sol", "--"]])
def test_asls_flags(mark, flags, tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    written(hyperbola(), tmp_path / "m.nl")
    assert call(capsys, *flags, "m", mark) == (0, "", "")
    assert "objno 0 0" in (tmp_path / "out.sol").read_text() and not os.path.exists("m.sol")


@pytest.mark.parametrize(
    ("words", "why"),
    [(["-om.nl", "m"], "overwrite the model"), (["-bf", "m"], "no bounds file"), (["-o"], "lacks")],
)
def test_flags_that_are_refused(words, why, tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    written(hyperbola(), tmp_path / "m.nl")
    status, _, error = call(capsys, *words)
    assert status == 2 and why in error


def test_the_keys_of_other_solvers():
    found = keywords.parse("timelim=3 mipgap 0.01", ["threads=2", "lim:nodes=7"])
    assert found == {"time_limit": 3, "rel_gap": 0.01, "workers": 2, "node_limit": 7}
    assert keywords.parse("threads=0 MaxTime=5", []) == {"time_limit": 5}
    with pytest.raises(galbb.OptionError, match="did you mean mipgap"):
        keywords.parse("mipgp=1", [])


def test_two_active_objectives():
    two = hyperbola()
    two.other = pyo.Objective(expr=two.x)
    for solve in (galbb.solve, pyo.SolverFactory("galbb").solve):
        with pytest.raises(galbb.ModelError, match="2 active objectives"):
            solve(two)
    assert galbb.solve(two, objno=2).objective == pytest.approx(0.4)
    pyo.SolverFactory("galbb").solve(two, options={"objno": 1})
    assert two.x.value == pytest.approx(2)


def test_threads_share_no_precision(monkeypatch):
    problem = model("min (exp(x) - 1) / x", x=(0, 1))
    monkeypatch.setattr(mpmath, "workprec", None)

    def value(_):
        return precise_ranges(problem.dag, [problem.objective], [1e-200])[0]

    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(value, range(40))) == {(1 - 2**-53, 1 + 2**-52)}  # 1, rounded outward
    assert mpmath.mp.prec == 53


def test_a_check_without_mpmaths_gmp_and_an_import_without_resource():
    folder = ROOT / "tests" / "checker" / "v1"
    script = (
        "import sys; sys.modules['resource'] = None; import galbb, galbb.run; "
        "from galbb.cli import main; sys.exit(main(sys.argv[1:]))"
    )
    words = ["verify", folder / "mixture.nl", folder / "mixture.certificate"]
    environment = os.environ | {"MPMATH_NOGMPY": "1"}
    subprocess.run([sys.executable, "-c", script, *words], env=environment, cwd=ROOT, check=True)


def test_a_dask_worker_with_another_python():
    require_same_python(
        {"tcp://a": {"host": {"python": "{}.{}.0.final.0".format(*sys.version_info)}}}
    )
    with pytest.raises(ClusterError, match="tcp://b has Python 3.9"):
        require_same_python({"tcp://b": {"host": {"python": "3.9.1.final.0"}}})


def test_escape_codes_in_an_extra_argument(capsys):
    status, _, error = call(capsys, "solve", MODELS / "p01.nl", "\x1b]0;x\x07.nl")
    assert status == 2 and "\x1b" not in error and "\\x1b" in error


def test_a_reference_in_windows_1252_with_a_stray_name(tmp_path, capsys):
    written(hyperbola(), tmp_path / "gr\xf6\xdfe.nl")
    reference = tmp_path / "reference.csv"
    reference.write_bytes(b"name,objective\ngr\xf6\xdfe,1\nmissing,2\n")
    status, out, error = call(capsys, "batch", tmp_path, "--reference", reference)
    assert status == 1 and "WRONG" in out + error
    assert "no model matches 1 reference name: missing" in error


def test_escape_codes_stay_out_of_the_results_file(tmp_path, capsys):
    written(hyperbola(), tmp_path / "a\x1b[2J.nl")
    for _ in range(2):
        assert call(capsys, "batch", tmp_path, "--out", tmp_path / "out.csv").status == 0
    lines = (tmp_path / "out.csv").read_text().splitlines()
    assert len(lines) == 2 and "\x1b" not in lines[1]
