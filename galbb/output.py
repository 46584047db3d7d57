"""Output files that appear whole or not at all."""

import errno
import os
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from galbb.errors import OutputError


def check_writable(path: str | os.PathLike[str]) -> None:
    """Raise now the OutputError that `atomic_write` would raise after a long solve."""
    with _reported(path):
        if not _is_stream(path):
            temporary, descriptor = _create_beside(Path(os.path.realpath(path)))
            os.close(descriptor)
            temporary.unlink()


@contextmanager
def atomic_write(path: str | os.PathLike[str], binary: bool = False) -> Iterator[IO[Any]]:
    """A file, in UTF-8 unless binary, that replaces `path` if the block ends without an error."""
    with _reported(path):
        if _is_stream(path):
            with _wrap(_open_stream(path), binary) as file:
                yield file
            return
        target = Path(os.path.realpath(path))  # a symbolic link stays one
        temporary, descriptor = _create_beside(target)
        try:
            with _wrap(descriptor, binary) as file:
                with suppress(OSError):  # a new file, or a file system without modes
                    os.fchmod(descriptor, target.stat().st_mode & 0o777)
                yield file
                file.flush()
                os.fsync(descriptor)
            temporary.replace(target)
        finally:
            temporary.unlink(missing_ok=True)


@contextmanager
def _reported(path: str | os.PathLike[str]) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = "its folder does not exist" if error.errno == errno.ENOENT else error.strerror
        raise OutputError(f"cannot write {os.fspath(path)!r}: {cause or error}") from error


def _is_stream(path: str | os.PathLike[str]) -> bool:
    """Whether path is a device, a pipe or our own output, which a rename would not reach."""
    if "\0" in os.fspath(path):
        raise OSError(errno.EINVAL, "the name holds a NUL character")
    if os.path.basename(path) in ("", ".", "..") or os.path.isdir(path):
        raise OSError(errno.EISDIR, "it names a folder")
    try:
        mode = os.stat(path).st_mode
    except FileNotFoundError:
        return False
    if _standard_descriptor(path) is not None:
        return True
    if not os.access(path, os.W_OK):
        raise OSError(errno.EACCES, os.strerror(errno.EACCES))
    return not stat.S_ISREG(mode)


def _standard_descriptor(path: str | os.PathLike[str]) -> int | None:
    for descriptor in (1, 2):
        with suppress(OSError):
            if os.path.samestat(os.stat(path), os.fstat(descriptor)):
                return descriptor
    return None


def _open_stream(path: str | os.PathLike[str]) -> int:
    descriptor = _standard_descriptor(path)
    if descriptor is None:
        return os.open(path, os.O_WRONLY)
    # Opened anew, a redirected stdout would be overwritten from its start.
    sys.stdout.flush()
    return os.dup(descriptor)


def _create_beside(target: Path) -> tuple[Path, int]:
    # Not tempfile: its files are private, where a result should follow the user's umask.
    temporary = target.with_name(f".galbb-{os.urandom(6).hex()}.tmp")
    return temporary, os.open(temporary, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o666)


def _wrap(descriptor: int, binary: bool) -> IO[Any]:
    if binary:
        return open(descriptor, "wb")
    return open(descriptor, "w", encoding="utf-8", errors="backslashreplace", newline="")
