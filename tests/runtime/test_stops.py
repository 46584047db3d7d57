"""Every stop with every output, on models of thousands of nodes: the answer is given, and its
files are whole."""

import json
import math
import os
import random
import signal
from contextlib import nullcontext

import psutil
import pytest
from certificates import checked
from command_line import call, endless, start, written
from formulas import Interrupted
from long_runs import assert_same_answer, solve, state_of, wait_until

import galbb
from galbb import job
from galbb.ampl.reader import read_nl
from galbb.checkpoint import file as checkpoint
from galbb.heuristics import rounding
from galbb.model import dag
from galbb.options import Options
from galbb.parallel import driver
from galbb.relaxation.lp import suggestion
from galbb.relaxation.lp.highs_threads import apart_from_caller
from galbb.relaxation.lp.suggestion import solve_lp
from galbb.runtime import limits
from galbb.solver.attempts import Attempts
from galbb.solver.session import Session
from scripts import shapes

FILES = ("checkpoint", "certificate", "report")
AMPLE = 100_000  # seconds or megabytes
STOPS = {
    "time": lambda run, patch: setattr(run, "started", run.started - AMPLE),
    "memory": lambda run, patch: patch.setattr(limits, "resident_megabytes", lambda: AMPLE),
    "interrupt": lambda run, patch: os.kill(os.getpid(), signal.SIGTERM),
}


@pytest.fixture(scope="module")
def large(tmp_path_factory):
    """Its root gives a point and a bound, and its proof is out of reach."""
    path = written(endless(26), tmp_path_factory.mktemp("stops") / "large.nl")
    assert len(read_nl(path).problem.dag) > 2 * dag.POLL_EVERY
    return path


def assert_files_hold(model, folder, result, files):
    """`result` is of a minimization, as a dictionary."""
    assert {path.name for path in folder.iterdir()} <= set(files)
    if "report" in files:
        assert (folder / "report").read_text().endswith("</html>\n")
    if "certificate" in files and (result["bound"] is not None or result["x"]):
        assert checked(model, (folder / "certificate").read_bytes()).bound == result["bound"]
    if "checkpoint" in files:
        again = solve(model, resume=folder / "checkpoint", time_limit=0)
        assert result["x"] is None or again.objective <= result["objective"] + 1e-6
        assert result["bound"] is None or again.bound >= result["bound"]


def stopped_at(polls, model, folder, files=FILES, **settings):
    """The result of a run that is interrupted at this poll, and how many polls it made."""
    options = Options(**{name: folder / name for name in files}, **settings)
    run = Interrupted(options, polls)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(job, "Limits", lambda options: run)
        outcome = job.solve_file(model, options)
    job.save_report(outcome)
    assert not outcome.result.trace.unwritten
    return outcome.result, polls - run.polls


@pytest.mark.parametrize("outputs", [*FILES, "workers", " ".join([*FILES, "workers"])])
@pytest.mark.parametrize("stop", STOPS)
def test_every_stop_with_every_output(large, tmp_path, monkeypatch, capsys, stop, outputs):
    files, report, stops = [name for name in FILES if name in outputs], Session.report, []

    def stopping(session, *progress):
        """In the tree, and while a worker has boxes."""
        report(session, *progress)
        tree = session.tree
        if not stops and tree and (tree.lent < math.inf if "workers" in outputs else tree.nodes):
            stops.append(STOPS[stop](session.limits, monkeypatch))

    monkeypatch.setattr(Session, "report", stopping)
    flags = [word for name in files for word in (f"--{name}", tmp_path / name)]
    flags += ["--workers", 2] * ("workers" in outputs)
    before = set(psutil.Process().children())
    done = call(
        capsys, "solve", large, "--json", "--time-limit", AMPLE, "--memory-limit", AMPLE, *flags
    )
    result = json.loads(done.out)
    assert (done.status, done.err, result["stop_reason"]) == (1, "", stop)
    assert result["bound"] < result["objective"] and set(psutil.Process().children()) <= before
    assert_files_hold(large, tmp_path, result, files)


@pytest.mark.parametrize("shape", ["large", "lots", "slip"])
def test_a_stop_at_many_polls_of_a_large_model(large, tmp_path, shape):
    model = large if shape == "large" else written(shapes.build(shape, 750), tmp_path / "model.nl")
    assert len(read_nl(model).problem.dag) > dag.POLL_EVERY
    (folder := tmp_path / "out").mkdir()
    total = stopped_at(10**9, model, folder, node_limit=2)[1]
    for polls in sorted({round(total ** (k / 6)) - 1 for k in range(6)} | {total - 2}):
        result, _ = stopped_at(polls, model, folder, node_limit=2)
        assert result.status in ("limit", "infeasible" if shape == "slip" else "optimal")
        assert_files_hold(model, folder, vars(result), FILES)


@pytest.mark.parametrize("files", [["checkpoint"], ["checkpoint", "certificate"]], ids=" ".join)
def test_a_stop_at_any_poll_resumes_to_the_optimum(tmp_path, monkeypatch, files):
    """An SOS set has binaries of its own, which are made before the presolve."""
    monkeypatch.setattr(dag, "POLL_EVERY", 8)  # as a large model polls
    model = written(shapes.build("table", 7), tmp_path / "model.nl")
    (folder := tmp_path / "out").mkdir()
    whole, total = stopped_at(10**9, model, folder, files)
    assert total > 20
    for polls in range(0, total, 1 + total // 50):
        result, _ = stopped_at(polls, model, folder, files)
        assert_files_hold(model, folder, vars(result), files)
        again = solve(model, resume=folder / "checkpoint", **{f: folder / f for f in files[1:]})
        assert_same_answer(again, whole)
        if "certificate" in files:
            assert checked(model, (folder / "certificate").read_bytes()).status == "optimal"


def test_a_poll_raises_only_where_it_is_caught():
    run, reached = limits.Limits(Options(time_limit=0)), []
    run.check()
    with run.guarding():
        with limits.unguarded():
            run.check()
            reached.append("unguarded")
        limits.SubLimits(run).check()
        reached.append("guarded")
    assert reached == ["unguarded"] and run.reason == "time"


def test_checkpoints_are_written_before_and_in_the_root(large, tmp_path, monkeypatch):
    """Each copy is what a kill at that moment would leave."""
    saved, copies, save = tmp_path / "checkpoint", {}, checkpoint.save

    def copying(*arguments):
        save(*arguments)
        state = state_of(saved)
        if state["search"] is None:
            key = bool(state["presolved"]), bool(state["incumbent"]), float(state["bound"])
            copies[key] = saved.read_bytes()

    with monkeypatch.context() as patch:
        patch.setattr(checkpoint, "save", copying)
        patch.setattr(driver, "SEARCH_PER_SAVE", 0)
        root = galbb.solve(large, checkpoint=saved, checkpoint_interval=0, node_limit=1)
    assert (False, False, -math.inf) in copies
    saved.write_bytes(copies[max(copies)])
    again = solve(large, resume=saved, time_limit=0)
    assert again.feasibility == "exact" and 0 < again.bound <= root.bound


def test_the_bound_of_an_unfinished_root_is_kept(tmp_path, monkeypatch):
    model, attach = written(shapes.build("lots", 150), tmp_path / "model.nl"), Session.attach
    bounds = []

    def stopping(session, tree):
        def observe(technique, before, domain):
            if bounds:
                session.limits.stop("time")
                session.limits.check()
            bounds.extend([domain.lower] * (technique == "lifted LP"))

        session.observers.append(observe)
        attach(session, tree)

    with monkeypatch.context() as patch:
        patch.setattr(Session, "attach", stopping)
        result = solve(model, checkpoint=tmp_path / "saved")
    state, whole = state_of(tmp_path / "saved"), solve(model)
    assert state["search"] is None and state["bound"] == bounds[0]
    assert solve(model, resume=tmp_path / "saved", time_limit=0).bound == result.bound
    assert_same_answer(solve(model, resume=tmp_path / "saved"), whole)


def test_a_killed_run_leaves_a_checkpoint_and_nothing_else(large, tmp_path):
    saved = tmp_path / "checkpoint"
    with start("solve", large, "--checkpoint", saved, "--checkpoint-interval", 0) as solver:
        try:
            wait_until(lambda: saved.exists() and state_of(saved)["incumbent"])
        finally:
            solver.kill()
    assert galbb.solve(large, resume=saved, checkpoint=saved, node_limit=0).x
    assert os.listdir(tmp_path) == ["checkpoint"]


def test_rounding_polls(tmp_path, monkeypatch):
    """It takes most of a first point's time if the objective is a long sum."""
    polls = []
    monkeypatch.setattr(rounding, "must_stop", lambda: polls.append(True) or True)
    problem = read_nl(written(shapes.build("lots", 6000), tmp_path / "model.nl")).problem
    problem.start[0] = 0.0
    options = Options()
    session = Attempts(problem, options, limits.Limits(options)).prepare()
    assert polls and session.incumbent.witness is None


def covering_lp(n):
    dice = random.Random(1)
    rows = [({j: dice.random() for j in dice.sample(range(n), 5)}, 1.0, math.inf) for _ in range(n)]
    return [1.0] * n, [(0.0, 99.0)] * n, rows, 10**6


@pytest.mark.parametrize("has_runner", [False, True])
def test_a_large_lp_of_a_heuristic_polls(has_runner):
    lp = covering_lp(1200)
    assert solve_lp(*lp)
    run = Interrupted(Options(), 3)
    with apart_from_caller() if has_runner else nullcontext(), run.guarding():
        assert solve_lp(*lp) is None
    assert run.reason == "interrupt"


def test_a_second_interrupt_gets_out_of_a_large_lp(monkeypatch):
    def insisting():
        raise KeyboardInterrupt

    monkeypatch.setattr(suggestion, "LARGE", 0)
    monkeypatch.setattr(suggestion, "must_stop", insisting)
    with pytest.raises(KeyboardInterrupt):
        solve_lp(*covering_lp(50))
