import os
import stat
import subprocess
import sys

import pytest

from galbb.errors import OutputError
from galbb.runtime.output import atomic_write, check_writable


def write(path, text):
    with atomic_write(path, binary=isinstance(text, bytes)) as file:
        file.write(text)


def test_a_file_appears_only_when_whole(tmp_path):
    path = tmp_path / "out"
    check_writable(path)
    assert os.listdir(tmp_path) == []
    with atomic_write(path) as file:
        file.write("é\n")
        assert not path.exists()
    assert path.read_bytes() == "é\n".encode()
    assert os.listdir(tmp_path) == ["out"]


@pytest.mark.parametrize(
    ("raised", "seen"),
    [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(28, "No space left"), OutputError)],
)
def test_an_error_leaves_the_old_file(tmp_path, raised, seen):
    path = tmp_path / "out"
    write(path, b"old")
    with pytest.raises(seen), atomic_write(path) as file:
        file.write("new")
        raise raised
    assert (os.listdir(tmp_path), path.read_text()) == (["out"], "old")


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("absent/out", "does not exist"),
        (".", "folder"),
        ("new/", "folder"),
        ("a\0", "NUL"),
        ("long" * 100, "too long"),
    ],
)
def test_unwritable_paths(tmp_path, name, cause):
    for attempt in (check_writable, lambda path: write(path, "")):
        with pytest.raises(OutputError, match=cause):
            attempt(f"{tmp_path}/{name}")
    assert os.listdir(tmp_path) == []


@pytest.mark.skipif(os.geteuid() == 0, reason="root may write anything")
def test_a_read_only_file_is_kept(tmp_path):
    (tmp_path / "out").touch(0o444)
    with pytest.raises(OutputError, match="denied"):
        check_writable(tmp_path / "out")


def test_modes_and_links(tmp_path):
    plain, path, link = tmp_path / "plain", tmp_path / "out", tmp_path / "link"
    plain.touch()
    write(path, "old")
    assert path.stat().st_mode == plain.stat().st_mode
    path.chmod(0o600)
    link.symlink_to(path)
    write(link, "new")
    assert link.is_symlink()
    assert (path.read_text(), stat.S_IMODE(path.stat().st_mode)) == ("new", 0o600)


def test_a_named_pipe_is_written_in_place(tmp_path):
    path = tmp_path / "pipe"
    os.mkfifo(path)
    check_writable(path)
    with open(os.open(path, os.O_RDONLY | os.O_NONBLOCK)) as reader:
        write(path, "text")
        assert reader.read() == "text"


def test_redirected_standard_output_keeps_its_order(tmp_path):
    script = (
        "from galbb.runtime.output import atomic_write\nprint('a')\n"
        "with atomic_write('/dev/stdout') as file: file.write('b\\n')\nprint('c')"
    )
    with open(tmp_path / "out", "w") as out:
        subprocess.run([sys.executable, "-c", script], stdout=out, check=True)
    assert (tmp_path / "out").read_text() == "a\nb\nc\n"
