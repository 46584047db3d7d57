"""The handing out of work, with workers that take turns in this process."""

import random

import formulas
import pytest
from certificates import checked
from command_line import MODELS
from hard_models import KINDS
from long_runs import PACKING, InlinePool, assert_same_answer, solve, use

from galbb.ampl.reader import read_nl
from galbb.checkpoint.handover import Best
from galbb.parallel import task
from galbb.search.box import unpack


@pytest.fixture(scope="module")
def undisturbed():
    return solve(PACKING)


@pytest.mark.parametrize("name", ["p01", "p03a", "pack_3x2_3", "pack_3x2_5", "pack_2x1_3"])
def test_workers_prove_what_one_process_does(monkeypatch, name):
    serial = solve(MODELS / f"{name}.nl")
    use(monkeypatch, InlinePool())
    result = solve(MODELS / f"{name}.nl", workers=3)
    assert result.status == serial.status
    if serial.status == "optimal":
        assert_same_answer(result, serial)


@pytest.mark.parametrize("kind", KINDS)
def test_workers_solve_the_hard_kinds(monkeypatch, kind):
    use(monkeypatch, InlinePool(2))
    for text, bounds, answer in KINDS[kind]:
        result = formulas.solve(formulas.model(text, **bounds), workers=2, node_limit=20_000)
        if isinstance(answer, str):
            assert result.status == answer, text
        else:
            assert result.status == "optimal", text
            assert result.objective == pytest.approx(answer, rel=2e-4, abs=2e-3), text


def test_every_reported_bound_holds_while_workers_die(monkeypatch, undisturbed):
    dice = random.Random(1)
    pool = use(monkeypatch, InlinePool(4, lambda job: job.nodes > 1 and dice.random() < 0.3))
    moments = []
    result = solve(PACKING, moments.append, workers=4)
    assert pool.deaths > 3
    assert_same_answer(result, undisturbed)
    assert all(m.bound >= undisturbed.objective for m in moments if m.bound is not None)
    entries = next(t for t in result.trace.tallies if t.technique == "propagation")
    assert entries.calls == result.nodes


def test_a_box_that_keeps_killing_workers_ends_the_run(monkeypatch, undisturbed):
    n = read_nl(PACKING).problem.n
    poisoned = []

    def is_fatal(job):
        boxes = unpack(job.boxes.data, n)
        if not poisoned and boxes[0].depth >= 3:
            poisoned.append(boxes[0])
        return bool(poisoned) and poisoned[0].bounds() in [box.bounds() for box in boxes]

    pool = use(monkeypatch, InlinePool(2, is_fatal))
    result = solve(PACKING, workers=2)
    assert (result.status, result.stop_reason, pool.deaths) == ("limit", "workers", 4)
    assert result.bound >= -poisoned[0].lower and result.bound > undisturbed.bound


def test_a_cutoff_whose_point_does_not_hold_up_proves_nothing(monkeypatch, undisturbed):
    perform = task.Engine.perform

    def boastful(engine, job):
        outcome = perform(engine, job)
        nowhere = [0.0] * len(undisturbed.x)
        best = Best(nowhere, nowhere, None, -1e3, -1e3)
        return outcome._replace(open=outcome.unsplittable, best=best, cutoff=-1e3)

    monkeypatch.setattr(task.Engine, "perform", boastful)
    use(monkeypatch, InlinePool(2))
    result = solve(PACKING, workers=2)
    assert result.status == "limit" and result.bound > undisturbed.bound


def test_a_worker_that_forgot_the_run_is_told_again(monkeypatch, undisturbed):
    def forget(job):
        if len(pool.done) == 10:
            for engines in pool.engines.values():
                engines.clear()

    pool = use(monkeypatch, InlinePool(2, forget))
    assert_same_answer(solve(PACKING, workers=2), undisturbed)
    assert sum(job.plan is not None for job in pool.done) == 4


def test_the_node_limit_is_exact(monkeypatch):
    use(monkeypatch, InlinePool())
    result = solve(PACKING, workers=3, node_limit=37)
    assert (result.stop_reason, result.nodes) == ("nodes", 37)


def test_the_certificate_of_a_disturbed_and_resumed_run_verifies(monkeypatch, tmp_path):
    model, dice = MODELS / "p03a.nl", random.Random(2)
    files = {"certificate": tmp_path / "proof", "checkpoint": tmp_path / "saved"}
    pool = use(monkeypatch, InlinePool(3, lambda job: job.nodes > 1 and dice.random() < 0.3))
    assert solve(model, workers=3, node_limit=12, **files).status == "limit"
    assert checked(model, files["certificate"].read_bytes()).status == "limit"
    assert solve(model, workers=3, resume=files["checkpoint"], **files).status == "optimal"
    assert checked(model, files["certificate"].read_bytes()).status == "optimal"
    assert pool.deaths
