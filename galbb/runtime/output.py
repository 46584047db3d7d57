"""Output files that appear whole or not at all."""

import errno
import fcntl
import os
import re
import stat
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from galbb.errors import OutputError
from galbb.result import Result
from galbb.runtime.address_space import is_lack_of_memory

DRAFT_NAME = re.compile(r"\.galbb-[0-9a-f]{12}\.tmp")


def check_writable(path: str | os.PathLike[str]) -> None:
    """Raise now the OutputError that `atomic_write` would raise after a long solve."""
    with _reported(path):
        if not _is_stream(path):
            folder = Path(os.path.realpath(path)).parent
            Draft(folder).close()
            _remove_abandoned_drafts(folder)


@contextmanager
def atomic_write(path: str | os.PathLike[str], binary: bool = False) -> Iterator[IO[Any]]:
    """A file, in UTF-8 unless binary, that replaces `path` if the block ends without an error."""
    with _reported(path):
        if _is_stream(path):
            with _wrap(_open_stream(path), binary) as file:
                yield file
            return
        target = Path(os.path.realpath(path))  # a symbolic link stays one
        with closing(Draft(target.parent)) as draft:
            with _wrap(os.dup(draft.descriptor), binary) as file:
                with suppress(OSError):  # a new file, or a file system without modes
                    os.fchmod(draft.descriptor, target.stat().st_mode & 0o777)
                yield file
            draft.publish(target)


@contextmanager
def sparing(result: Result, what: str) -> Iterator[None]:
    """A file that cannot be written in this block is noted in the result, which so survives."""
    try:
        yield
    except Exception as error:
        if not (isinstance(error, OutputError) or is_lack_of_memory(error)):
            raise
        cause = str(error) if isinstance(error, OutputError) else "out of memory"
        result.trace.unwritten.append(f"the {what} was not saved: {cause}")
        result.warnings.append(f"{result.trace.unwritten[-1]}.")


class Draft:
    """A file in the making. It has no name where the system allows, so a kill leaves nothing.

    Its lock tells a later run that it is not abandoned.
    """

    def __init__(self, folder: Path) -> None:
        # Not tempfile: its files are private, where a result should follow the user's umask.
        self.path = folder / f".galbb-{os.urandom(6).hex()}.tmp"
        nameless = _open_nameless(folder)
        self.is_named = nameless is None
        while True:
            flags = os.O_WRONLY | os.O_CREAT | os.O_EXCL
            self.descriptor = os.open(self.path, flags, 0o666) if nameless is None else nameless
            with suppress(OSError):  # a file system without locks, where none is removed either
                fcntl.flock(self.descriptor, fcntl.LOCK_EX)
            if not self.is_named or self.path.exists():
                return
            os.close(self.descriptor)  # another run removed it before it was locked

    def publish(self, target: Path) -> None:
        os.fsync(self.descriptor)
        if not self.is_named:
            # Only with a folder's descriptor does Python call linkat, which follows this link.
            folder = os.open(self.path.parent, os.O_PATH)
            try:
                os.link(f"/proc/self/fd/{self.descriptor}", self.path.name, dst_dir_fd=folder)
            finally:
                os.close(folder)
        self.path.replace(target)

    def close(self) -> None:
        with suppress(OSError):
            self.path.unlink()
        os.close(self.descriptor)


def _open_nameless(folder: Path) -> int | None:
    if hasattr(os, "O_TMPFILE") and os.path.isdir("/proc/self/fd"):
        with suppress(OSError):
            return os.open(folder, os.O_TMPFILE | os.O_WRONLY, 0o666)
    return None


def _remove_abandoned_drafts(folder: Path) -> None:
    with suppress(OSError):
        for name in filter(DRAFT_NAME.fullmatch, os.listdir(folder)):
            with suppress(OSError):
                descriptor = os.open(folder / name, os.O_WRONLY | os.O_NOFOLLOW | os.O_NONBLOCK)
                try:
                    fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
                    os.unlink(folder / name)
                finally:
                    os.close(descriptor)


@contextmanager
def _reported(path: str | os.PathLike[str]) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise write_error(path, error) from error


def write_error(path: str | os.PathLike[str], error: OSError) -> OutputError:
    cause = "its folder does not exist" if error.errno == errno.ENOENT else error.strerror
    return OutputError(f"cannot write {os.fspath(path)!r}: {cause or error}")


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


def _wrap(descriptor: int, binary: bool) -> IO[Any]:
    if binary:
        return open(descriptor, "wb")
    return open(descriptor, "w", encoding="utf-8", errors="backslashreplace", newline="")
