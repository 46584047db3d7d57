"""Certificates of real runs, from the command line down."""

import csv
import shlex
import subprocess
import sys

import pytest
from certificates import VERSION_1, as_file, certify, checked, parse
from command_line import GALBB, MODELS, ROOT, TRAPS, call, endless, written
from formulas import FREE, model

import galbb
from galbb.ampl.reader import read_nl
from galbb.checker.equivalence import minimization, read_units, working_problem
from galbb.errors import OutputError
from galbb.options import Options
from galbb.presolve.presolved import presolve
from galbb.proof.claim import claim
from galbb.proof.writer import Writer
from galbb.result import Existence, Result
from galbb.runtime.limits import Stopped
from galbb.solver import default

SMALL = sorted(path for path in MODELS.glob("*.nl") if not path.name.startswith("pack_"))
PACKINGS = [MODELS / f"pack_{name}.nl" for name in ("2x1_2", "2x1_3", "2x1_5", "2x2_3")]


@pytest.mark.parametrize(
    "path", SMALL + PACKINGS + sorted(TRAPS.glob("*.nl")), ids=lambda p: p.stem
)
def test_the_papers_problems_and_the_traps_verify(path, tmp_path):
    result, lines = certify(path, tmp_path)
    proven = checked(path, lines)
    assert (proven.status, proven.bound) == (result.status, result.bound)
    assert proven.status != "limit"


@pytest.mark.parametrize("limit", [{"time_limit": 0}, *({"node_limit": n} for n in (0, 1, 2, 9))])
def test_a_stopped_run_proves_its_bound(limit, tmp_path):
    path = MODELS / "pack_4x2_4.nl"
    result, lines = certify(path, tmp_path, **limit)
    proven = checked(path, lines)
    assert (proven.status, proven.bound) == ("limit", result.bound)
    assert result.bound is not None or result.nodes == 0


def test_a_run_that_stops_in_its_set_up_claims_no_bound(tmp_path, monkeypatch):
    def stop(*_):
        raise Stopped

    monkeypatch.setattr(default, "assemble", stop)
    _, lines = certify(MODELS / "p01.nl", tmp_path)
    assert lines[1] is None and checked(MODELS / "p01.nl", lines).bound is None


def test_an_assumed_box_is_part_of_the_claim(tmp_path):
    nl = as_file(model("min x * y; x - y <= 30", x=FREE, y=FREE))
    _, lines = certify(nl, tmp_path, box=10)
    proven = checked(nl, lines)
    assert (proven.status, proven.box, proven.objective) == ("optimal", 10, pytest.approx(-100))


@pytest.mark.parametrize(
    "text",
    [
        "min x^(y + 1) - 3 * x * y",
        "min max((x + 1) * log(x * y), y) - x * y",
        "min (x * y)^(y / 2 + x) - 4 * x",
    ],
)
def test_products_that_presolve_multiplies_out_within_a_function(text, tmp_path):
    nl = as_file(model(text, x=(0.5, 3), y=(0.5, 2)))
    assert checked(nl, certify(nl, tmp_path)[1]).status == "optimal"


def test_rows_keep_their_numbers_when_guards_precede_a_symmetry_row(tmp_path):
    problem = model("min x^4 + y^4 + sqrt(x + y)^2 + x * y", x=(-2, 2), y=(-2, 2))
    nl = as_file(problem)
    _, lines = certify(nl, tmp_path)
    assert lines[1]["guards"] == 1 and checked(nl, lines).status == "optimal"
    working = working_problem(
        minimization(problem, read_units(problem, lines[1]["units"])), lines[1]
    )
    assert [sides for _, sides in working.rows] == [FREE, (0, FREE[1])]


def test_unbounded_with_no_ray_and_a_huge_bad_objective_claims_only_its_point():
    result = Result(status="unbounded", objective=1e30, x=[])
    senses = [presolve(model(f"{sense} x", x=FREE)) for sense in ("min", "max")]
    exact = Existence([], (1e30, 1e30))
    stated = [claim("", Options(), result, presolved, exact, {}) for presolved in senses]
    assert [each["status"] for each in stated] == ["limit", "unbounded"]


def test_a_run_for_feasibility_alone(tmp_path):
    _, lines = certify(MODELS / "p04.nl", tmp_path, objno=0)
    proven = checked(MODELS / "p04.nl", lines)
    assert (proven.status, proven.objno, proven.objective) == ("optimal", 0, 0)


def test_a_resumed_parallel_run_of_a_symmetric_model_verifies(tmp_path, capsys):
    path, proof, saved = MODELS / "pack_3x2_5.nl", tmp_path / "proof", tmp_path / "saved"
    solve = ["solve", path, "--certificate", proof]
    assert call(capsys, *solve, "--node-limit", 9, "--checkpoint", saved).status == 1
    assert call(capsys, *solve, "--resume", saved, "--workers", 2).status == 0
    assert parse(proof.read_bytes())[1]["symmetries"]
    assert checked(path, proof.read_bytes()).status == "infeasible"


def test_the_same_run_writes_the_same_proof(tmp_path):
    assert certify(MODELS / "p16.nl", tmp_path)[1] == certify(MODELS / "p16.nl", tmp_path)[1]


def test_the_report_says_how_to_check_and_that_works(tmp_path, capsys):
    file = tmp_path / "it's a [proof]"
    run = call(capsys, "solve", MODELS / "truss.nl", "--certificate", file)
    command = shlex.split(run.out.split("check it with: ")[1].splitlines()[0])
    run = call(capsys, *command[1:])
    assert run.status == 0 and "truss: verified, optimal" in run.out
    assert "no feasible point has an objective above" in run.out
    assert "certificate        none" in call(capsys, "solve", MODELS / "truss.nl").out


def test_exit_statuses(tmp_path, capsys):
    example = VERSION_1 / "example.certificate"
    run = call(capsys, "verify", MODELS / "p04.nl", example)
    assert run.status == 1 and "REFUSED" in run.out and "another model" in run.out
    assert call(capsys, "verify", MODELS / "p04.nl", MODELS / "p04.nl").status == 1
    for files in [
        (MODELS / "p04.nl", tmp_path / "none"),
        (MODELS / "p04.nl", tmp_path),
        ("no.nl", example),
    ]:
        run = call(capsys, "verify", *files)
        assert (run.status, run.out, run.err.count("\n")) == (2, "", 1)


def test_a_long_check_shows_progress(capsys, monkeypatch):
    monkeypatch.setattr("galbb.report.progress.PLAIN_SECONDS", 0.0)
    run = call(capsys, "verify", VERSION_1 / "p16.nl", VERSION_1 / "p16.certificate")
    assert run.status == 0 and "steps 100  read" in run.err


def test_only_the_default_method_writes_certificates(tmp_path, capsys):
    from galbb.options import METHODS

    for method in METHODS[1:]:
        run = call(
            capsys, "solve", MODELS / "p04.nl", "--method", method, "--certificate", tmp_path / "a"
        )
        assert run.status == 2 and "certificate" in run.err
    assert not list(tmp_path.iterdir())


def test_a_failure_leaves_the_old_file_and_no_other(tmp_path, monkeypatch):
    def fail(*_):
        raise OSError(28, "No space left on device")

    (tmp_path / "proof").write_text("old")
    monkeypatch.setattr(Writer, "save", fail)
    with pytest.raises(OutputError, match="No space left"):
        galbb.solve(MODELS / "p04.nl", certificate=tmp_path / "proof")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("proof", "old")]


def test_an_interrupted_run_writes_a_certificate(tmp_path):
    from galbb.options import Options
    from galbb.run import run
    from galbb.runtime.limits import Limits

    nl = read_nl(written(endless(6), tmp_path / "endless.nl"))
    options = Options(certificate=str(tmp_path / "proof"))
    limits = Limits(options)
    result = run(nl.problem, options, limits, lambda _: limits.stop("interrupt"), nl.digest)
    proven = checked(nl, (tmp_path / "proof").read_bytes())
    assert (result.stop_reason, proven.bound) == ("interrupt", result.bound) and proven.bound > 0


def test_the_checker_loads_no_part_of_the_solver():
    script = (
        "import sys; from galbb.checker.claim import verify; "
        "verify(*sys.argv[1:]); print(*sys.modules)"
    )
    command = [sys.executable, "-c", script, VERSION_1 / "bowl.nl", VERSION_1 / "bowl.certificate"]
    modules = set(subprocess.check_output(command, cwd=ROOT, text=True).split())
    allowed = {"errors", "ampl", "model", "checker", "model.chain_rule", "model.scaling"}
    allowed |= {"model.dag", "model.problem", "model.exact", "model.entropy", "model.signs"}
    allowed |= {"model.selectors", "model.reading", "model.short_fractions"}
    allowed |= {"model.decisive", "model.edges", "model.clearing", "model.stretches"}
    allowed |= {"model.affine", "model.evaluate", "model.operators", "runtime", "runtime.floating"}
    ours = {name.removeprefix("galbb.") for name in modules if name.startswith("galbb.")}
    assert {n for n in ours if not n.startswith(("ampl.", "checker."))} <= allowed
    assert not {"highspy", "numpy", "mpmath"} & modules


def test_a_batch_writes_and_verifies(tmp_path):
    def batch(*flags):
        models = [MODELS / f"{name}.nl" for name in ("p04", "simple_a", "truss")]
        command = [*GALBB, "batch", *models, "--out", tmp_path / "out.csv", *flags]
        done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
        with open(tmp_path / "out.csv") as file:
            return done, sorted((r["name"], r["certificate"][:8]) for r in csv.DictReader(file))

    done, rows = batch("--certificate", tmp_path)
    assert done.returncode == 0 and {outcome for _, outcome in rows} == {"written"}
    (tmp_path / "truss.certificate").write_bytes((tmp_path / "p04.certificate").read_bytes())
    done, rows = batch("--certificate", tmp_path, "--verify")
    assert rows == [("p04", "verified"), ("simple_a", "verified"), ("truss", "REFUSED:")]
    assert done.returncode == 1 and "3 written, 2 verified" in done.stdout
    assert "truss: REFUSED: it was made for another model" in done.stdout
    assert batch("--verify")[0].returncode == 2


def test_a_farkas_ray_that_does_not_hold_up_gets_a_second_opinion(data, tmp_path):
    # Without one, a box of this model keeps its bound through thousands of splits.
    path = data / "sets" / "integer" / "transswitch0009r.nl"
    result, lines = certify(path, tmp_path, node_limit=500)
    assert result.status == checked(path, lines).status == "optimal"
