"""From a path to clean bytes: stubs, standard input, gzip, encodings and line ends."""

import codecs
import io
import os
import sys
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import IO

from galbb.errors import ModelError

Poll = Callable[[], None]

STANDARD_INPUT = "-"
MAX_BYTES = 128 * 2**20
BLOCK = 2**18
ENDINGS = (".nl", ".nl.gz")
GZIP_MAGIC = b"\x1f\x8b"
NO_BREAK_SPACE = "\N{NO-BREAK SPACE}".encode()
LONGEST_QUOTE = 40
# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
WIDE_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def printable(text: str | os.PathLike[str]) -> str:
    """A user's text with its control characters escaped, so that a message stays one line."""
    text = os.fspath(text)
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def quote(raw: bytes) -> str:
    """The start of some bytes from a file, fit for a message."""
    text = printable(raw[:LONGEST_QUOTE].decode(errors="replace"))
    return text + "..." * (len(raw) > LONGEST_QUOTE)


def stem(name: str) -> str:
    """A file name or path without its .nl or .nl.gz ending."""
    for ending in ENDINGS:
        if name[-len(ending) :].lower() == ending:
            return name[: -len(ending)]
    return name


def resolve(stub: str | os.PathLike[str]) -> Path:
    """The file that a stub stands for. As in ASL, STUB.nl comes before a file named STUB."""
    name = os.fspath(stub)
    if name == STANDARD_INPUT:
        return Path(name)
    endings = ("", ".gz") if stem(name) != name else (".nl", "", ".NL", ".nl.gz", ".NL.GZ")
    for ending in endings:
        try:
            if not os.path.isdir(name + ending):
                os.stat(name + ending)
                return Path(name + ending)
        except PermissionError as error:
            raise ModelError(f"{printable(name)}: {error.strerror}") from None
        except (OSError, ValueError):
            continue
    cause = "this is a folder, not an .nl file" if os.path.isdir(name) else "no such file"
    raise ModelError(f"{printable(name)}: {cause}")


def sol_path(stub: str | os.PathLike[str]) -> Path:
    """Where the answer goes: next to the model, with only its .nl ending replaced."""
    return Path(stem(os.fspath(stub)) + ".sol")


def label(path: Path | None) -> str:
    """What messages call a model's file."""
    return "standard input" if path is None else printable(path)


def read_bytes(path: Path | None, poll: Poll | None = None) -> bytes:
    """The bytes of a file, or of standard input for None."""
    try:
        if path is not None:
            with open(path, "rb") as file:
                _check_size(os.fstat(file.fileno()).st_size, label(path))
                return _drain(file, label(path), poll)
        if sys.stdin is None or sys.stdin.isatty():
            raise ModelError("standard input: no model is piped in")
        return _drain(sys.stdin.buffer, label(path), poll)
    except OSError as error:
        raise ModelError(f"{label(path)}: {error.strerror or error}") from None


def read_start(path: Path) -> bytes:
    """The first block of a file, unpacked: quick, however large or damaged the rest is."""
    try:
        with open(path, "rb") as file:
            data = file.read(BLOCK)
        if data.startswith(GZIP_MAGIC):
            return zlib.decompressobj(wbits=31).decompress(data, BLOCK)
        return data
    except OSError as error:
        raise ModelError(f"{label(path)}: {error.strerror or error}") from None
    except zlib.error as error:
        raise ModelError(f"{label(path)}: damaged gzip data: {error}") from None


def decode(data: bytes, name: str, poll: Poll | None = None) -> bytes:
    """A model as its writer wrote it, whatever tools it has passed through since."""
    if data.startswith(GZIP_MAGIC):
        data = _gunzip(data, name, poll)
    _check_size(len(data), name)
    data = narrow(data).lstrip()
    return unix_lines(data).replace(NO_BREAK_SPACE, b" ") if data[:1] in b"gG" else data


def narrow(data: bytes) -> bytes:
    """Without a byte-order mark, and in UTF-8 if it was in UTF-16 or UTF-32."""
    encoding = next((name for mark, name in WIDE_MARKS.items() if data.startswith(mark)), None)
    if encoding is None and data[:4].count(0) == 2:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    if encoding:
        data = data.decode(encoding, "replace").encode()
    return data.removeprefix(codecs.BOM_UTF8)


def unix_lines(text: bytes) -> bytes:
    """With LF line ends, and without the end-of-file mark of DOS."""
    if b"\r" in text:
        text = text.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return text.removesuffix(b"\x1a")


def _gunzip(data: bytes, name: str, poll: Poll | None) -> bytes:
    import gzip

    try:
        return _drain(gzip.GzipFile(fileobj=io.BytesIO(data)), name, poll)
    except (OSError, EOFError, zlib.error) as error:
        raise ModelError(f"{name}: damaged gzip data: {error}") from None


def _drain(file: IO[bytes] | io.BufferedIOBase, name: str, poll: Poll | None) -> bytes:
    blocks, size = [], 0
    while block := file.read(BLOCK):
        blocks.append(block)
        size += len(block)
        _check_size(size, name)
        if poll and len(block) == BLOCK:
            poll()
    return b"".join(blocks)


def _check_size(size: int, name: str) -> None:
    if size > MAX_BYTES:
        raise ModelError(f"{name}: larger than the limit of {MAX_BYTES // 2**20} MiB")
