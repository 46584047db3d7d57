"""A real Dask scheduler and its workers, on loopback."""

import csv
import json
import socket
from contextlib import closing
from types import SimpleNamespace

import pytest
from certificates import checked
from command_line import MODELS, endless, start, written
from long_runs import PACKING, assert_same_answer, solve, state_of, use, wait_until

from galbb.errors import ClusterError
from galbb.parallel import cluster as clusters
from galbb.parallel.task import perform
from scripts.loopback import LoopbackCluster

pytest.importorskip("distributed")


@pytest.fixture(scope="module")
def cluster():
    with LoopbackCluster() as cluster:
        cluster.add_worker()
        cluster.wait_for(1)
        yield cluster


def test_a_certificate_from_a_cluster_verifies(monkeypatch, cluster, tmp_path):
    model, proof = MODELS / "p03a.nl", tmp_path / "proof"
    use(monkeypatch, None)
    assert solve(model, scheduler=cluster.address, certificate=proof).status == "optimal"
    assert checked(model, proof.read_bytes()).status == "optimal"


def test_a_worker_is_killed_and_another_joins(monkeypatch, cluster):
    served = []

    class Deadly(clusters.Cluster):
        task_seconds = 0.02

        def submit(self, worker, task):
            served.append(worker)
            if len(served) == 3:
                cluster.processes[-1].kill()
                cluster.add_worker()
            super().submit(worker, task)

    reference = solve(PACKING)
    use(monkeypatch, Deadly(cluster.address, perform, None))
    assert_same_answer(solve(PACKING, scheduler=cluster.address), reference)
    assert len(set(served)) == 2


def test_a_paused_worker_holds_nothing_up(monkeypatch):
    def pause(dask_worker):
        dask_worker.memory_manager.memory_pause_fraction = False  # or it would resume at once
        dask_worker.status = type(dask_worker.status).paused

    paused = []

    class Pausing(clusters.Cluster):
        task_seconds = 0.02

        def submit(self, worker, task):
            if not paused:
                paused.append(worker)
                self.client.run(pause, workers=[worker])
            super().submit(worker, task)

    reference = solve(PACKING)
    with LoopbackCluster() as pair:
        pair.add_worker()
        pair.add_worker()
        pair.wait_for(2)
        use(monkeypatch, Pausing(pair.address, perform, None))
        assert_same_answer(solve(PACKING, scheduler=pair.address, time_limit=100), reference)
        with closing(clusters.Cluster(pair.address, perform, None)) as later:
            assert len(later.workers()) == 1 and later.workers() != paused


def test_a_batch_brings_its_outputs_home(cluster, tmp_path):
    (tmp_path / "cut.nl").write_bytes((MODELS / "p01.nl").read_bytes()[:700])
    (tmp_path / "saved").mkdir()
    solve(PACKING, node_limit=5, checkpoint=tmp_path / "saved" / f"{PACKING.stem}.checkpoint")
    flags = ["--scheduler", cluster.address, "--out", tmp_path / "out.csv", "--node-limit", 5]
    flags += ["--checkpoint", tmp_path / "saved", "--resume", tmp_path / "saved"]
    batch = start("batch", tmp_path, PACKING, *flags, "--report", tmp_path / "pages")
    batch.communicate()
    with open(tmp_path / "out.csv") as file:
        cut, packing = csv.DictReader(file)
    assert batch.returncode == 1
    assert cut["status"] == "error" and str(tmp_path / "cut.nl") in cut["note"]
    assert (packing["stop_reason"], packing["nodes"]) == ("nodes", "10")
    assert state_of(tmp_path / "saved" / f"{PACKING.stem}.checkpoint")["search"]["nodes"] == 10
    assert "on_ellipse" in (tmp_path / "pages" / f"{PACKING.stem}.html").read_text()


def test_another_version_is_refused(monkeypatch, cluster):
    late = clusters.Cluster(cluster.address, perform, None)
    monkeypatch.setattr(clusters, "__version__", "0.0.1")
    with pytest.raises(ClusterError, match="needs galbb 0.0.1"):
        solve(PACKING, scheduler=cluster.address)
    use(monkeypatch, late)  # as if the worker had joined since
    with pytest.raises(ClusterError, match="needs galbb 0.0.1"):
        solve(PACKING, scheduler=cluster.address)


def test_a_worker_that_joins_with_another_python_is_refused(monkeypatch):
    with LoopbackCluster() as empty, closing(clusters.Cluster(empty.address, perform, None)) as own:
        monkeypatch.setattr(clusters, "sys", SimpleNamespace(version_info=(3, 99)))
        empty.add_worker()
        wait_until(own.census.done)
        with pytest.raises(ClusterError, match="and needs 3.99"):
            own.workers()
        assert not own.present


def test_a_scheduler_that_is_not_there(monkeypatch):
    monkeypatch.setattr(clusters, "CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        for address in (f"tcp://127.0.0.1:{deaf.getsockname()[1]}", "tcp://127.0.0.1:x", "no://"):
            with pytest.raises(ClusterError, match="cannot reach a Dask scheduler"):
                solve(PACKING, scheduler=address)


def test_tls_without_keys_is_one_line():
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        solver = start("solve", PACKING, "--scheduler", f"tls://127.0.0.1:{deaf.getsockname()[1]}")
        _, err = solver.communicate()
    assert solver.returncode == 2
    assert len(err.splitlines()) == 1
    assert "TLS configuration" in err


def test_a_scheduler_that_dies_leaves_a_checkpoint(tmp_path):
    model, saved = written(endless(8), tmp_path / "endless.nl"), tmp_path / "saved"
    with LoopbackCluster() as empty:
        solver = start(
            "solve", model, "--json", "--scheduler", empty.address, "--checkpoint", saved
        )
        wait_until(lambda: saved.exists() and state_of(saved)["search"])
    out, err = solver.communicate()
    assert (solver.returncode, out) == (2, "")
    assert "lost the connection" in err and "Traceback" not in err
    resumed = start("solve", model, "--json", "--resume", saved, "--node-limit", 1)
    assert json.loads(resumed.communicate()[0])["nodes"] > 1
