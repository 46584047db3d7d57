"""A file that cannot be written, or memory that runs out, costs no answer."""

import csv
import errno
import json
import os
import resource
import shutil
import signal
import subprocess
import sys
from contextlib import suppress

import psutil
import pyomo.environ as pyo
import pytest
from certificates import checked
from command_line import MODELS, call, hyperbola, start, written
from long_runs import PACKING, assert_same_answer, is_gone, solve, state_of, wait_until

import galbb
from galbb import run
from galbb.checkpoint import file as checkpoint
from galbb.cli.batch.results import Results
from galbb.errors import OutputError
from galbb.proof import writer
from galbb.runtime import output
from galbb.solver.session import Session

FILES = ["checkpoint", "certificate", "report"]
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs /proc")


def capped(megabytes):
    return lambda: resource.setrlimit(resource.RLIMIT_AS, (megabytes << 20, megabytes << 20))


@pytest.fixture
def doomed(tmp_path, monkeypatch):
    """A folder that is removed once a run has checked it."""
    folder, real = tmp_path / "doomed", run.run
    folder.mkdir()
    monkeypatch.setattr(run, "run", lambda *given: shutil.rmtree(folder) or real(*given))
    return folder


@pytest.mark.parametrize("lost", FILES)
def test_the_result_and_the_other_files_are_given(tmp_path, doomed, capsys, lost):
    flags = [word for f in FILES for word in (f"--{f}", (doomed if f == lost else tmp_path) / f)]
    done = call(capsys, "solve", MODELS / "p04.nl", "--json", *flags)
    assert (done.status, json.loads(done.out)["status"]) == (2, "optimal")
    assert f"the {lost} was not saved" in done.err and "folder does not exist" in done.err
    assert {*os.listdir(tmp_path), lost} == set(FILES)


@pytest.mark.parametrize("lost", FILES)
def test_in_python_the_error_carries_the_result(doomed, lost):
    model = hyperbola()
    with pytest.raises(OutputError, match=lost) as caught:
        galbb.solve(model, **{lost: doomed / "file"})
    assert caught.value.result.status == "optimal"
    assert model.x.value == pytest.approx(2, abs=1e-3)


def test_pyomo_in_this_process_loads_the_point_first(doomed):
    interface, model = pytest.importorskip("galbb.pyomo.solver", exc_type=ImportError), hyperbola()
    with pytest.raises(OutputError) as caught:
        interface.Galbb().solve(model, solver_options={"certificate": str(doomed / "file")})
    assert caught.value.result.status == "optimal"
    assert model.x.value == pytest.approx(2, abs=1e-3)


@pytest.mark.parametrize(("flags", "status"), [(["-AMPL"], 0), (["wantsol=1"], 2)])
def test_a_modeling_system_still_gets_its_answer(tmp_path, doomed, capsys, flags, status):
    model = written(hyperbola(), tmp_path / "model.nl")
    done = call(capsys, model, *flags, f"report={doomed / 'file'}")
    assert done.status == status and "the report was not saved" in done.err
    text = (tmp_path / "model.sol").read_text()
    assert "optimal" in text and "the report was not saved" in text


def test_without_its_sol_file_the_answer_is_printed(tmp_path, doomed, capsys):
    model = written(hyperbola(), tmp_path / "model.nl")
    done = call(capsys, f"-o{doomed / 'answer'}", model, "-AMPL")
    assert done.status == 2 and "the .sol file was not saved" in done.err
    assert "optimal" in done.out and "\n  x " in done.out


def test_failed_checkpoints_on_the_way_cost_only_a_warning(tmp_path, monkeypatch, capsys):
    save, calls, saved = checkpoint.save, [], tmp_path / "saved"

    def failing(path, digest, options, session, lent):
        calls.append(session and session.is_proven)
        if not calls[-1]:
            raise OutputError("the disk is full")
        save(path, digest, options, session, lent)

    monkeypatch.setattr(checkpoint, "save", failing)
    done = call(capsys, "solve", PACKING, "--checkpoint", saved, "--checkpoint-interval", 0)
    assert done.status == 0 and done.err.count("the disk is full") == 1 and len(calls) > 2
    assert solve(PACKING, resume=saved, node_limit=1).status == "optimal"


def test_a_disk_that_fills_under_the_certificate_ends_no_search(tmp_path, monkeypatch):
    real = writer.tempfile.TemporaryFile

    def filling(**where):
        def flush():
            if spool.tell() > 1000:
                raise OSError(errno.ENOSPC, "No space left on device")

        spool = real(**where)
        spool.flush = flush
        return spool

    monkeypatch.setattr(writer.tempfile, "TemporaryFile", filling)
    saved = tmp_path / "saved"
    with pytest.raises(OutputError, match="certificate.*No space left") as caught:
        galbb.solve(PACKING, certificate=tmp_path / "proof", checkpoint=saved, node_limit=50)
    assert caught.value.result.nodes == 50 and os.listdir(tmp_path) == ["saved"]
    assert not state_of(saved)["is_recorded"]
    assert_same_answer(solve(PACKING, resume=saved), solve(PACKING))


def test_a_batch_keeps_the_row_of_a_model_whose_file_is_lost(tmp_path, doomed, capsys):
    out = tmp_path / "results.csv"
    done = call(capsys, "batch", MODELS / "p04.nl", "--out", out, "--report", doomed)
    [row] = csv.DictReader(out.read_text().splitlines())
    assert (done.status, row["status"]) == (2, "optimal") and row["unwritten"] in done.err


@pytest.mark.parametrize("comes_back", [False, True])
def test_a_batch_goes_on_without_its_results_file(tmp_path, monkeypatch, capsys, comes_back):
    folder, add, rows = tmp_path / "folder", Results.add, []
    folder.mkdir()

    def adding(results, task, row):
        if not rows:
            shutil.rmtree(folder)
        elif comes_back:
            folder.mkdir()
        rows.append(row)
        return add(results, task, row)

    monkeypatch.setattr(Results, "add", adding)
    done = call(capsys, "batch", MODELS / "p04.nl", MODELS / "p05.nl", "--out", folder / "out")
    assert [row.status for row in rows] == ["optimal"] * 2 and "proven" in done.out
    if comes_back:
        assert done.status == 0 and len((folder / "out").read_text().splitlines()) == 3
    else:
        assert done.status == 2 and "folder does not exist" in done.err


@pytest.mark.parametrize("has_name", [False, True])
def test_a_kill_leaves_no_draft_for_good(tmp_path, has_name):
    script = f"""
import os, sys
from galbb.runtime.output import atomic_write
if {has_name}:
    vars(os).pop("O_TMPFILE", None)
with atomic_write(sys.argv[1]) as file:
    print(flush=True)
    input()
"""
    command, pipe = [sys.executable, "-c", script, tmp_path / "out"], subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe) as process:
        process.stdout.readline()
        drafts = os.listdir(tmp_path)
        output.check_writable(tmp_path / "other")
        assert os.listdir(tmp_path) == drafts and (drafts or not has_name)
        process.kill()
    (tmp_path / ".galbb-mine.tmp").touch()
    output.check_writable(tmp_path / "other")
    assert os.listdir(tmp_path) == [".galbb-mine.tmp"]


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_no_worker_outlives_a_check(data, number):
    model = data / "sets" / "applied" / "opf5_rect.nl"
    proof = data / "released" / "30d6228" / "more" / "opf5_rect.certificate"
    with start("verify", model, proof, "--workers", 2) as process:
        [worker] = wait_until(psutil.Process(process.pid).children)
        wait_until(lambda: worker.cpu_times().user > 0.1)
        process.send_signal(number)
        assert "Traceback" not in process.communicate()[1]
    if number == signal.SIGTERM:
        assert process.returncode == 130 and is_gone(worker)
    with suppress(psutil.NoSuchProcess):
        wait_until(lambda: is_gone(worker) or worker.cpu_times().user > 4)  # half of its share
    assert is_gone(worker)


@pytest.mark.parametrize("nodes", [0, 20])
def test_a_failed_allocation_is_a_stop(tmp_path, monkeypatch, nodes):
    report, saved, proof = Session.report, tmp_path / "saved", tmp_path / "proof"

    def failing(session, *progress):
        report(session, *progress)
        if session.nodes > nodes:
            raise MemoryError

    with monkeypatch.context() as patch, pytest.raises(OutputError, match="memory") as caught:
        patch.setattr(Session, "report", failing)
        galbb.solve(PACKING, checkpoint=saved, checkpoint_interval=0, certificate=proof)
    result = caught.value.result
    assert result.stop_reason == "memory" and result.objective < result.bound
    assert checked(PACKING, proof.read_bytes()).bound == result.bound
    assert_same_answer(solve(PACKING, resume=saved), solve(PACKING))


@on_linux
@pytest.mark.parametrize("megabytes", [22, 60, 100, 125])
@pytest.mark.parametrize("flags", [["--stats"], ["--all"]], ids=" ".join)
def test_too_little_address_space_for_the_libraries(megabytes, flags):
    cap = capped(megabytes)
    process = start("solve", PACKING, "--json", "--node-limit", 5, *flags, preexec_fn=cap)
    out, err = process.communicate()
    if process.returncode == 2:
        assert err.startswith("galbb: out of memory") and err.count("\n") == 1
    else:
        assert (process.returncode, err) == (1, "")
        assert json.loads(out)["stop_reason"] in ("memory", "nodes")


@on_linux
@pytest.mark.parametrize("command", ["solve", "batch"])
def test_duals_that_need_highs_do_not_cost_the_answer(tmp_path, command):
    model = hyperbola()
    model.x.domain = pyo.Integers
    path = written(model, tmp_path / "model.nl")
    process = start(command, path, preexec_fn=capped(100))
    out, err = process.communicate()
    assert process.returncode == 0 and "optimal" in out + err
