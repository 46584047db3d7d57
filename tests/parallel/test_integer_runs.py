"""Workers and checkpoints on a model with integers."""

import random

import pyomo.environ as pyo
import pytest
from long_runs import InlinePool, solve, use

from galbb.errors import CheckpointError

SIZE = 22


@pytest.fixture(scope="module")
def split(tmp_path_factory):
    """A market split, with an SOS set on its errors. Cuts do little for it."""
    rng, model = random.Random(1), pyo.ConcreteModel()
    model.z, model.error = pyo.Var(range(SIZE), domain=pyo.Binary), pyo.Var(range(3))
    model.rows = pyo.ConstraintList()
    for error in model.error.values():
        shares = [rng.randint(1, 30) for _ in range(SIZE)]
        total = sum(share * z for share, z in zip(shares, model.z.values(), strict=True))
        model.rows.add(total + error == sum(shares) // 2 + 0.25 * (error.index() == 1))
    model.pair = pyo.SOSConstraint(var=model.error, sos=2)
    cost = sum(rng.random() * z for z in model.z.values())
    model.cost = pyo.Objective(expr=sum(error**2 for error in model.error.values()) + cost)
    path = tmp_path_factory.mktemp("split") / "split.nl"
    model.write(str(path))
    alone = solve(path)
    assert alone.status == "optimal" and alone.nodes > 200
    return path, alone


def assert_agrees(result, alone):
    assert result.status == "optimal" and len(result.x) == SIZE + 3
    assert result.objective == pytest.approx(alone.objective, rel=1e-4)
    assert sum(v in (0, 1) for v in result.x) > SIZE


def test_workers_in_turn(split, monkeypatch):
    path, alone = split
    use(monkeypatch, pool := InlinePool())
    assert_agrees(solve(path, workers=3), alone)
    assert len(pool.done) > 3


def test_worker_processes(split):
    assert_agrees(solve(split[0], workers=2), split[1])


def test_a_run_in_pieces(split, tmp_path):
    (path, alone), file = split, str(tmp_path / "saved")
    result = solve(path, node_limit=30, checkpoint=file)
    with pytest.raises(CheckpointError, match="relax_integrality"):
        solve(path, resume=file, relax_integrality=True)
    assert result.status == "limit"
    while result.status == "limit":
        assert result.bound <= alone.objective
        result = solve(path, node_limit=alone.nodes // 4, checkpoint=file, resume=file)
    assert_agrees(result, alone)
