"""The AMPL protocol, in the call forms of AMPL and JuMP, and on files from many writers."""

import shutil
from typing import NamedTuple

import pytest
from command_line import MODELS, call, endless, hyperbola, written

from galbb.ampl.reader import read_nl
from galbb.cli.keywords import KEYS
from galbb.model.evaluate import evaluate


class Sol(NamedTuple):
    message: str
    duals: list
    x: list
    objno: int
    code: int
    bound: float | None


def read_sol(path):
    message, _, rest = path.read_text().partition("\n\nOptions\n")
    lines = rest.splitlines()
    _, duals, _, primals, *lines = lines[int(lines[0]) + 1 :]
    m, n = int(duals), int(primals)
    values = [float(line) for line in lines[: m + n]]
    ending, *suffix = lines[m + n :]
    bound = float(suffix[2].split()[1]) if suffix else None
    return Sol(message, values[:m], values[m:], *map(int, ending.split()[1:]), bound)


@pytest.fixture
def stub(tmp_path, monkeypatch):
    monkeypatch.delenv("galbb_options", raising=False)
    return written(hyperbola(), tmp_path / "a model.nl").with_suffix("")


def test_ampls_call(stub, capsys, monkeypatch):
    monkeypatch.setenv("galbb_options", "rel_gap 1e-7  abs_gap = 1e-7 wantsol=0")
    assert call(capsys, stub, "-AMPL") == (0, "", "")
    sol = read_sol(stub.with_suffix(".sol"))
    assert sol.message.startswith("galbb ") and "proven global minimum" in sol.message
    assert (sol.objno, sol.code) == (0, 0)
    assert (sol.x, sol.duals) == (pytest.approx([2, 2], abs=2e-3), pytest.approx([0.5], abs=1e-3))
    assert 4 - 2e-6 <= sol.bound <= 4


def test_jumps_call(tmp_path, capsys):
    path = written(endless(8), tmp_path / "model.nl")
    report = tmp_path / "the run.html"
    options = "time_limit=1.0e0", 'method="auglag"', f'report="{report}"'
    assert call(capsys, path, "-AMPL", *options).status == 0
    sol = read_sol(tmp_path / "model.sol")
    assert (sol.objno, sol.code, len(sol.x)) == (0, 402, 16)
    assert "time limit, feasible solution" in sol.message
    assert report.exists()


def test_a_limit_while_reading_still_writes_a_sol(stub, capsys):
    assert call(capsys, stub, "-AMPL", "time_limit=0").status == 0
    assert read_sol(stub.with_suffix(".sol")).code == 472


def test_objno_0_drops_the_objective(stub, capsys):
    call(capsys, stub, "-AMPL", "objno=0")
    sol = read_sol(stub.with_suffix(".sol"))
    assert (sol.objno, sol.code, sol.bound) == (-1, 0, None)
    assert sol.x[0] * sol.x[1] >= 4 - 1e-6


@pytest.mark.parametrize(
    "before, after, writes, prints",
    [
        ([], [], False, {"galbb "}),
        (["-s", "-e"], [], True, {"galbb "}),
        ([], ["wantsol=9"], True, set()),
        ([], ["wantsol=2"], False, {"galbb ", "Point"}),
        ([], ["wantsol=12"], False, {"Duals"}),
        ([], ["-AMPL", "outlev=2"], True, {"Point", "Techniques"}),
    ],
)
def test_what_is_written_and_printed(stub, capsys, before, after, writes, prints):
    run = call(capsys, *before, stub, *after)
    assert run.status == 0
    assert stub.with_suffix(".sol").exists() == writes
    assert {
        word for word in ("galbb ", "Point", "Duals", "Techniques") if word in run.out
    } == prints


def test_without_the_ampl_flag_a_limit_shows_in_the_exit_status(capsys):
    assert call(capsys, MODELS / "p01", "node_limit=1").status == 1


@pytest.mark.parametrize("setting", ["time_limt=1", "box=nan", "objno=2", "report=absent/r.html"])
def test_a_bad_setting_leaves_no_sol(stub, capsys, setting):
    run = call(capsys, stub, "-AMPL", setting)
    assert (run.status, run.err.count("\n")) == (2, 1)
    assert not stub.with_suffix(".sol").exists()


def test_an_unwritable_sol_is_reported_before_the_solve(stub, capsys):
    stub.with_suffix(".sol").mkdir()
    run = call(capsys, stub, "-AMPL", "outlev=1", f"report={stub}.html")
    assert (run.status, run.out) == (2, "")
    assert "cannot write" in run.err
    assert not stub.with_suffix(".html").exists()


def test_a_damaged_file_gets_a_failure_code(stub, capsys):
    path = stub.with_suffix(".nl")
    path.write_text(path.read_text()[:-9])
    run = call(capsys, stub, "-AMPL")
    sol = read_sol(stub.with_suffix(".sol"))
    assert (run.status, sol.code, sol.x) == (0, 501, [])
    assert run.err.removeprefix("galbb: ").strip() in sol.message


def test_the_listing_has_every_key(capsys):
    run = call(capsys, "-=")
    assert (run.status, [line.split()[0] for line in run.out.splitlines()]) == (0, sorted(KEYS))


@pytest.fixture
def answer(data, tmp_path, capsys):
    def solve(name, *settings):
        path = tmp_path / "sample.nl"
        shutil.copyfile(data / "nl-samples" / f"{name}.nl", path)
        assert call(capsys, path, "-AMPL", "time_limit=60", *settings).status == 0
        return read_sol(path.with_suffix(".sol"))

    return solve


def objective(data, name, x):
    problem = read_nl(data / "nl-samples" / f"{name}.nl").problem
    return evaluate(problem.dag, x)[problem.objective]


OPTIMA = {
    "mp/simple": 2,
    "mp/suffix": 0,
    "ampl/ch3": 0,
    "ampl/diet": 88.2,
    "ampl/dietd": 88.2,
    "jump/hs071": 17.649399,
    "jump/max_log": 0.785080,
    "pyomo/ifabs": 2.5,
    "jump/jump_minlp": 6.009759,
    "jump/linear_quadratic": 8 / 3,
    **dict.fromkeys(["pyomo/order", "binary/order_bin"], 9.04),
    **dict.fromkeys(["pyomo/sos2", "binary/sos2_bin"], 4),
    **{f"binary/st_miqp5_{f}": -333.88889 for f in ("text", "bin", "minlplib_bin")},
    "binary/ch3_bin": 0,
    "binary/ifabs_bin": 2.5,
    **{f"binary/plminmax_{f}": -1 for f in ("text", "bin", "shortlong", "bigendian", "z", "h")},
}
REFUSED = "mp/element mp/ssd mp/feasible mp/numberof mp/test binary/ssd_bin".split()
CODES = {
    "mp/noobj": 0,
    "ampl/josephy": 0,
    "binary/josephy_bin": 0,
    "mp/infeasible": 200,
    "jump/hs071_linear_obj": 200,
    "jump/quadratic_interval": 0,
    "jump/infinite_interval": 200,
    "mp/unbounded": 300,
    "edited/ssnlbeam": 501,
    **dict.fromkeys(REFUSED, 500),
}


@pytest.mark.parametrize("name", OPTIMA)
def test_sample_optima(answer, data, name):
    sol = answer(name)
    assert sol.code == 0
    for value in (objective(data, name, sol.x), sol.bound):
        assert value == pytest.approx(OPTIMA[name], rel=2e-4, abs=2e-6)


@pytest.mark.parametrize("name", CODES)
def test_sample_codes(answer, name):
    assert answer(name).code == CODES[name]


@pytest.mark.parametrize(
    "name, known",
    [("ampl/hs100", 680.63006), ("ampl/FinalPosture", 2.185767), ("ampl/BouncePosture", 0.116601)],
)
def test_no_bound_cuts_off_a_samples_known_point(answer, name, known):
    sol = answer(name, "time_limit=1")
    assert sol.code == 0 or 400 <= sol.code < 500
    assert sol.bound is None or sol.bound <= known + 1e-6


@pytest.mark.parametrize("name", ["ampl/diet", "ampl/dietd"])
def test_duals_price_the_rows_as_another_solvers_do(answer, data, name):
    # The diet's duals are not unique, but their signs and the dual objective are.
    theirs = read_sol(data / "nl-samples" / f"{name}.sol")
    problem = read_nl(data / "nl-samples" / f"{name}.nl").problem
    values = evaluate(problem.dag, theirs.x)
    duals = answer(name).duals
    assert all(a * b >= -1e-9 for a, b in zip(duals, theirs.duals, strict=True))
    worth = sum(y * values[row] for y, row in zip(duals, problem.rows, strict=True))
    assert worth == pytest.approx(88.2)
