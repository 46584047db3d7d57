"""A certificate's lines and values. Nothing in the file is trusted, not even its shape."""

import gzip
import json
import math
import re
import zlib
from collections.abc import Callable, Iterator
from typing import IO, Any, NoReturn

from galbb.checker.arithmetic import Q

MAX_LINE_BYTES, MAX_LINE_LISTS = 2**26, 2**22
# A compressed file may unpack to so many bytes, and so many times its own size more.
FREE_BYTES, MAX_RATIO = 2**23, 100
FRACTION = re.compile(r"(-?[0-9a-f]{1,4000})/([1-9a-f][0-9a-f]{0,4000})")


class Refused(Exception):
    """The certificate does not prove its claim. The message says where and why."""


def require(condition: object, otherwise: str) -> None:
    if not condition:
        raise Refused(otherwise)


def shown(value: object) -> str:
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "an object"
    text = json.dumps(value)
    return text if len(text) <= 70 else text[:67] + "..."


def lines(file: IO[bytes], size: int, on_read: Callable[[bytes], None]) -> Iterator[Any]:
    """The JSON value of each line. The file is gzip or plain text; its size is 0 if unknown."""
    is_compressed = file.peek(1)[:1] == b"\x1f"  # type: ignore[attr-defined]
    stream = gzip.GzipFile(fileobj=file) if is_compressed else file
    count, room = 0, FREE_BYTES + MAX_RATIO * size if size else math.inf
    try:
        while line := stream.readline(int(min(room, MAX_LINE_BYTES)) + 1):
            count, room = count + 1, room - len(line)
            require(len(line) <= MAX_LINE_BYTES, f"line {count} is over {MAX_LINE_BYTES:,} bytes")
            require(room >= 0, f"the file unpacks to over {MAX_RATIO} times its size")
            if line.count(b"[") + line.count(b"{") > MAX_LINE_LISTS:
                raise Refused(f"line {count} has over {MAX_LINE_LISTS:,} lists")
            on_read(line)
            yield DECODER.decode(line.decode())
    except EOFError:
        raise Refused("the file is truncated") from None
    except (gzip.BadGzipFile, zlib.error) as error:
        raise Refused(f"the compressed data is damaged ({error})") from None
    except RecursionError:
        raise Refused(f"line {count} is nested too deeply") from None
    except ValueError:
        raise Refused(f"line {count} is not JSON; the file is damaged, or no certificate") from None


def _refuse_constant(name: str) -> NoReturn:
    raise Refused(f"the file holds {name}, which is not a finite number")


DECODER = json.JSONDecoder(parse_constant=_refuse_constant)


def items(value: Any, count: int | None = None) -> list[Any]:
    if type(value) is not list:
        raise Refused(f"expected a list, not {shown(value)}")
    if count is not None and len(value) != count:
        raise Refused(f"expected a list of {count}, not of {len(value)}")
    return value


def tagged(value: Any, known: dict[str, Any], kind: str) -> tuple[str, list[Any]]:
    """A list that begins with one of the known words."""
    word, *rest = items(value) or [None]
    if type(word) is not str or word not in known:
        raise Refused(f"{shown(word)} is no known {kind}")
    return word, rest


def index(value: Any, stop: int) -> int:
    if type(value) is not int or not 0 <= value < stop:
        raise Refused(f"expected an index below {stop}, not {shown(value)}")
    return value


def sign(value: Any) -> int:
    if type(value) is not int or abs(value) != 1:
        raise Refused(f"expected 1 or -1, not {shown(value)}")
    return value


def number(value: Any) -> Q:
    """A JSON number stands for the nearest double."""
    if (type(value) is float and math.isfinite(value)) or (
        type(value) is int and abs(value) < 2**1023
    ):
        return Q(float(value))
    raise Refused(f"expected a finite number, not {shown(value)}")


def rational(value: Any) -> Q:
    """A number, or a fraction in hexadecimal digits."""
    if type(value) is str and (parts := FRACTION.fullmatch(value)):
        return Q(int(parts[1], 16), int(parts[2], 16))
    return number(value)
