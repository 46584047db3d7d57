"""The fetch, against repositories made here. Nothing reaches the network."""

import shutil
import subprocess

import pytest
from same_model import assert_same_model

from scripts import fetch


def commit(repository):
    def git(*arguments):
        identity = ["-c", "user.name=test", "-c", "user.email=", "-c", "commit.gpgsign=false"]
        command = ["git", "-C", repository, *identity, *arguments]
        return subprocess.run(command, check=True, capture_output=True, text=True).stdout.strip()

    git("init")
    git("config", "uploadpack.allowFilter", "true")
    git("add", "--all")
    git("commit", "--message", "models")
    return git("rev-parse", "HEAD")


def serve(monkeypatch, repository, revision):
    url = repository.as_uri()
    local = {name: s._replace(url=url, commit=revision) for name, s in fetch.SOURCES.items()}
    monkeypatch.setattr(fetch, "SOURCES", local)


def test_the_fetched_libraries_evaluate_as_the_outside_copies_do(data, tmp_path, monkeypatch):
    repository = tmp_path / "repository"
    for source, folder in [("upstream", ""), ("library2", fetch.SOURCES["library2"].folder)]:
        for file in (data / "coconut" / source).rglob("*.*"):
            copy = repository / folder / file.relative_to(data / "coconut" / source)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, copy)
    serve(monkeypatch, repository, commit(repository))
    for library in fetch.SOURCES:
        ours, theirs = fetch.fetch(library, tmp_path / "data"), data / "coconut" / library
        names = sorted(file.name for file in theirs.glob("*.nl"))
        assert sorted(file.name for file in ours.iterdir()) == names
        for name in names:
            assert_same_model(ours / name, theirs / name)


@pytest.fixture
def repository(tmp_path, monkeypatch):
    """Holds a library 1 of one model, and a model that is no part of it."""
    folder = tmp_path / "repository" / "global"
    folder.mkdir(parents=True)
    (folder / "one.mod").write_text("var x >= 17; minimize f: x^2;")
    (folder / "other.mod").write_text("var x {1..2};")
    monkeypatch.setattr(fetch, "model_names", lambda library: ["one"])
    return folder.parent


def test_the_pinned_commit_is_fetched_and_only_once(repository, tmp_path, monkeypatch):
    serve(monkeypatch, repository, commit(repository))
    (repository / "global" / "one.mod").write_text("var x >= 99; minimize f: x^2;")
    commit(repository)
    folder = fetch.fetch("library1", tmp_path / "my data")
    assert [file.name for file in folder.iterdir()] == ["one.nl"]
    assert "2 17" in (folder / "one.nl").read_text()
    shutil.rmtree(repository)
    assert fetch.fetch("library1", tmp_path / "my data") == folder


def test_a_failed_fetch_gives_advice_that_works(repository, tmp_path, monkeypatch):
    serve(monkeypatch, tmp_path / "unreachable", "0" * 40)
    place = tmp_path / "data" / "upstream" / "global"
    with pytest.raises(fetch.FetchError) as failure:
        fetch.fetch("library1", tmp_path / "data")
    assert f"archive/{'0' * 40}.zip" in str(failure.value)
    assert f"folder global to {place}" in str(failure.value)
    assert not list(place.parent.iterdir())

    shutil.copytree(repository / "global", place)
    assert (fetch.fetch("library1", tmp_path / "data") / "one.nl").exists()
