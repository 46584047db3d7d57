"""Saving a search and going on with it, and the files that are refused."""

import errno
import hashlib
import json
import random
from pathlib import Path

import formulas
import pytest
from certificates import checked
from command_line import MODELS, call
from hard_models import KINDS
from long_runs import PACKING, InlinePool, assert_same_answer, solve, state_of, use

import galbb
from galbb.checkpoint import file as checkpoint
from galbb.checkpoint import snapshot
from galbb.errors import CheckpointError, OptionError
from galbb.options import Options
from galbb.runtime.limits import Stopped
from galbb.solver import attempts
from galbb.solver.session import Session

VERSION_1 = Path(__file__).parent / "v1"


@pytest.fixture(scope="module")
def undisturbed():
    return solve(PACKING)


@pytest.fixture
def saved(tmp_path):
    solve(PACKING, node_limit=30, checkpoint=tmp_path / "saved")
    return tmp_path / "saved"


def test_a_checkpoint_changes_nothing_in_a_run(tmp_path, undisturbed):
    result = solve(PACKING, checkpoint=tmp_path / "saved", checkpoint_interval=0)
    assert (result.nodes, result.x) == (undisturbed.nodes, undisturbed.x)
    again = solve(PACKING, resume=tmp_path / "saved")
    assert (again.nodes, again.x, again.bound) == (result.nodes, result.x, result.bound)
    assert (again.status, again.duals) == ("optimal", result.duals)


def test_a_run_goes_on_in_stages(saved, undisturbed):
    last = solve(PACKING, resume=saved, node_limit=0)
    while last.status == "limit":
        result = solve(PACKING, resume=saved, checkpoint=saved, node_limit=60)
        assert result.nodes == last.nodes + 60 or result.status == "optimal"
        assert result.bound <= last.bound and result.objective >= last.objective
        last = result
    assert_same_answer(last, undisturbed)


def test_boxes_that_are_out_with_workers_are_saved(monkeypatch, saved, undisturbed):
    copies, save = [], checkpoint.save

    def copying(path, digest, options, session, lent):
        save(path, digest, options, session, lent)
        copies.append((len(lent), saved.read_bytes()))

    with monkeypatch.context() as patch:
        use(patch, InlinePool(40))
        patch.setattr(checkpoint, "save", copying)
        solve(PACKING, resume=saved, checkpoint=saved, checkpoint_interval=0, node_limit=60)
    lent, data = copies[0]
    saved.write_bytes(data)
    assert lent == state_of(saved)["search"]["open"] > 0
    assert_same_answer(solve(PACKING, resume=saved), undisturbed)


@pytest.mark.parametrize("kind", KINDS)
def test_the_hard_kinds_resume(tmp_path, kind):
    saved = tmp_path / "saved"
    for text, bounds, answer in KINDS[kind]:
        formulas.solve(formulas.model(text, **bounds), node_limit=1, checkpoint=saved)
        result = formulas.solve(formulas.model(text, **bounds), node_limit=20_000, resume=saved)
        if isinstance(answer, str):
            assert result.status == answer, text
        else:
            assert result.status == "optimal", text
            assert result.objective == pytest.approx(answer, rel=2e-4, abs=2e-3), text


@pytest.mark.parametrize("boxes", [0, 1, 7])
def test_a_stop_within_a_box_loses_nothing(monkeypatch, tmp_path, undisturbed, boxes):
    attach = Session.attach

    def stopping(session, tree):
        def observe(technique, before, domain):
            if tree.nodes > boxes:
                session.limits.stop("time")
                raise Stopped

        session.observers.append(observe)
        attach(session, tree)

    with monkeypatch.context() as patch:
        patch.setattr(Session, "attach", stopping)
        assert solve(PACKING, checkpoint=tmp_path / "saved").stop_reason == "time"
    search = state_of(tmp_path / "saved")["search"]
    assert search is None if boxes == 0 else search["nodes"] == boxes
    assert boxes != 1 or search["open"] == 2
    assert_same_answer(solve(PACKING, resume=tmp_path / "saved"), undisturbed)


def test_a_run_that_is_stopped_at_once_keeps_its_checkpoint(saved):
    before = state_of(saved)
    result = solve(PACKING, resume=saved, checkpoint=saved, time_limit=0)
    after = state_of(saved)
    unit = 2.0 ** before["presolved"]["units"]["objective"]
    assert (result.nodes, result.bound) == (30, -unit * before["search"]["bound"])
    assert after["presolved"] == before["presolved"] and after["incumbent"] == before["incumbent"]
    assert after["search"]["open"] == before["search"]["open"]


def test_a_problem_comes_back_exactly():
    problem = formulas.model("min x*y + z/3; 3*z - x == 1", x=(0, 1), y=formulas.FREE, z=(0, 1))
    data = snapshot.describe_problem(attempts.presolve(problem).problem)[0]
    rebuilt = snapshot.build_problem(json.loads(json.dumps(data, allow_nan=False)))
    assert snapshot.describe_problem(rebuilt)[0] == data
    assert any("/" in str(node) for node in data["nodes"])


@pytest.mark.parametrize("name", ["p03a", "p16", "pack_3x2_4"])
def test_version_1_resumes_whatever_presolve_does_today(monkeypatch, tmp_path, name):
    model, saved = VERSION_1 / f"{name}.nl", VERSION_1 / f"{name}.checkpoint"
    reference, state = solve(model), state_of(saved)
    monkeypatch.setattr(attempts, "presolve", None)
    proof = tmp_path / "proof" if state["is_recorded"] else None
    result = solve(model, resume=saved, certificate=proof)
    assert_same_answer(result, reference)
    assert result.nodes > state["search"]["nodes"] > 0
    assert proof is None or checked(model, proof.read_bytes()).status == "optimal"


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"rel_gap": 1e-6}, "does not support a tighter gap"),
        ({"feas_tol": 1e-4}, "pruned with feas_tol 1e-06"),
        ({"box": 3}, "pruned with box none"),
        ({"objno": 0}, "pruned with objno 1"),
        ({"certificate": "proof"}, "holds no proof"),
    ],
)
def test_options_that_would_void_the_pruning_are_refused(monkeypatch, saved, options, cause):
    monkeypatch.chdir(saved.parent)
    before = saved.read_bytes()
    with pytest.raises(CheckpointError, match=cause):
        solve(PACKING, resume=saved, checkpoint=saved, **options)
    assert saved.read_bytes() == before


def test_a_gap_may_change_as_far_as_the_pruning_supports(saved):
    assert solve(PACKING, resume=saved, abs_gap=0, node_limit=1).nodes == 31
    assert solve(PACKING, resume=saved, checkpoint=saved, rel_gap=0.5).status == "optimal"
    with pytest.raises(CheckpointError, match="rel_gap 0.5"):
        solve(PACKING, resume=saved)


def test_damage_anywhere_is_refused(saved):
    data, dice = saved.read_bytes(), random.Random(4)
    for at in [0, 20, len(data) - 1, *dice.sample(range(20, len(data)), 10)]:
        for damaged in (data[:at], data[:at] + bytes([data[at] ^ 4]) + data[at + 1 :], data + b"0"):
            saved.write_bytes(damaged)
            with pytest.raises(CheckpointError, match="damaged"):
                solve(PACKING, resume=saved)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (b"checkpoint 3", b"checkpoint 4", "format version 4"),
        (b'"root":', b'"toor":', "malformed"),
        (b'"open":', b'"open":9', "malformed"),
        (b'"model":"', b'"model":"0', "another model"),
    ],
)
def test_a_whole_file_that_does_not_fit_is_refused(saved, old, new, cause):
    data = saved.read_bytes()[:-32].replace(old, new, 1)
    saved.write_bytes(data + hashlib.sha256(data).digest())
    with pytest.raises(CheckpointError, match=cause):
        solve(PACKING, resume=saved)


def test_refusals_on_the_command_line(capsys, saved):
    for arguments, cause in [
        ((MODELS / "p01.nl", "--resume", saved), "another model"),
        ((PACKING, "--resume", saved.parent / "none"), "No such file"),
        ((PACKING, "--resume", saved.parent), "not a file"),
        ((PACKING, "--resume", PACKING), "not a galbb checkpoint"),
        ((PACKING, "--resume", saved, "--report", saved), "would overwrite the checkpoint"),
    ]:
        done = call(capsys, "solve", "--json", *arguments)
        assert (done.status, done.out) == (2, "") and cause in " ".join(done.err.split())


def test_a_full_disk_leaves_the_last_checkpoint_whole(monkeypatch, saved, undisturbed):
    before, write = saved.read_bytes(), checkpoint.Hashed.write

    def filling(file, data):
        write(file, data)
        if file.file.tell() > 1000:
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(checkpoint.Hashed, "write", filling)
        result = solve(PACKING, resume=saved, checkpoint=saved, checkpoint_interval=0)
    assert_same_answer(result, undisturbed)
    assert "No space left" in result.trace.unwritten[0]
    assert saved.read_bytes() == before and list(saved.parent.iterdir()) == [saved]
    assert_same_answer(solve(PACKING, resume=saved), undisturbed)


@pytest.mark.parametrize("option", ["workers", "scheduler", "checkpoint", "resume"])
def test_the_published_methods_stay_serial(option):
    with pytest.raises(OptionError, match=f"no option {option}"):
        Options(method="alphabb", **{option: 2 if option == "workers" else "x"})


def test_the_false_row_of_version_2_is_not_believed():
    """That release had closed every box of this model, at a point of value 0."""
    folder = Path(__file__).parents[1] / "faults"
    resume = folder / "long_sum_revenue.checkpoint"
    result = galbb.solve(folder / "long_sum_revenue.nl", resume=resume)
    assert result.status == "optimal" and result.objective == pytest.approx(81)
