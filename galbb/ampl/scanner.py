"""The items of an .nl file's body, in one form for its text and binary encodings.

A layout has a letter for each field: i for an integer, d for a real, w for a word.
"""

import re
import struct
from abc import ABC, abstractmethod
from collections.abc import Iterator
from itertools import chain, islice
from operator import length_hint
from typing import Any

from galbb.ampl.header import LINES, Header
from galbb.ampl.source import Poll, quote
from galbb.errors import ModelError

COMMENT = re.compile(rb"#[^\n]*")
BYTES_PER_POLL = 2**16
MAX_DIGITS = 40
# Python reads 1_0 as ten, and C as one.
UNDERSCORE = ord("_")
CONVERT: dict[str, Any] = {"i": int, "d": float, "w": quote}
FIELD_NAMES = {"i": "an integer", "d": "a number", "w": "a name"}
# The fields that follow each key letter.
SEGMENTS = {
    **dict.fromkeys("br", ""),
    **dict.fromkeys("CLdxkK", "i"),
    **dict.fromkeys("OJG", "ii"),
    **{"V": "iii", "S": "iiw", "F": "iiiw"},
}
BOUNDS = {"0": "dd", "1": "d", "2": "d", "3": "", "4": "d", "5": "ii"}
TERMS = {"o": "i", "v": "i", "n": "d", "s": "i", "l": "i"}

Record = tuple[str, list[Any]]


class Scanner(ABC):
    # The items of expressions. Equal items mean the same, so each needs decoding only once.
    terms: Iterator[Any]

    def __init__(self, data: bytes, header: Header, name: str, poll: Poll | None) -> None:
        self.data = data
        self.offset = header.size
        self.name = name
        self.poll = poll

    @abstractmethod
    def place(self) -> str:
        """The file, and where in it the latest item is."""

    @abstractmethod
    def record(self, layouts: dict[str, str], expected: str) -> Record | None:
        """A key letter and its fields; None at the end of the file."""

    @abstractmethod
    def term(self, item: Any) -> Record:
        """The meaning of an item of `terms`."""

    @abstractmethod
    def integer(self) -> int: ...

    @abstractmethod
    def pairs(self, count: int, real: bool = True) -> Iterator[tuple[int, float]]:
        """`count` entries of an index and a value."""

    def error(self, cause: str) -> ModelError:
        return ModelError(f"{self.place()}: {cause}")

    def cut_short(self, expected: str) -> ModelError:
        return self.error(f"the file ends where {expected} should follow; is it cut short?")


class TextScanner(Scanner):
    def __init__(self, data: bytes, header: Header, name: str, poll: Poll | None) -> None:
        super().__init__(data, header, name, poll)
        self._block: Iterator[bytes] = iter(())
        self._lines_split = LINES
        # Built of C iterators, and with no line counter: this is the reader's inner loop.
        self.terms = self._lines = filter(
            None, map(bytes.strip, chain.from_iterable(self._blocks()))
        )

    def place(self) -> str:
        return f"{self.name}, line {self._lines_split - length_hint(self._block)}"

    def record(self, layouts: dict[str, str], expected: str) -> Record | None:
        line = next(self._lines, None)
        return None if line is None else self._record(line, layouts, expected)

    def term(self, item: bytes) -> Record:
        return self._record(item, TERMS, "an operator, a variable or a number")

    def integer(self) -> int:
        line = next(self._lines, None)
        if line is None:
            raise self.cut_short("a count")
        if not line.isdigit() or len(line) > MAX_DIGITS:
            raise self._unexpected(line, "a count")
        return int(line)

    def pairs(self, count: int, real: bool = True) -> Iterator[tuple[int, float]]:
        for line in islice(self._lines, min(count, len(self.data))):
            try:
                index, value = line.split(None, 2)
                if UNDERSCORE in line:
                    raise ValueError
                pair = int(index), float(value)
            except ValueError:
                raise self._unexpected(line, "an index and a number") from None
            count -= 1
            yield pair
        if count:
            raise self.cut_short("an index and a number")

    def _blocks(self) -> Iterator[Iterator[bytes]]:
        data = self.data
        while self.offset < len(data):
            end = data.find(b"\n", self.offset + BYTES_PER_POLL) + 1 or len(data)
            lines = COMMENT.sub(b" ", data[self.offset : end]).splitlines()
            self.offset = end
            self._lines_split += len(lines)
            self._block = iter(lines)
            yield self._block
            if self.poll and end < len(data):
                self.poll()

    def _record(self, line: bytes, layouts: dict[str, str], expected: str) -> Record:
        key = chr(line[0])
        layout = layouts.get(key)
        # A digit as key stands alone: `10 5` is not the bounds 0 and 5 of some type 1.
        if layout is None or (key.isdigit() and line[1:2].strip()):
            raise self._unexpected(line, expected)
        try:
            if UNDERSCORE in line and "w" not in layout:
                raise ValueError
            if len(layout) == 1:
                return key, [CONVERT[layout](line[1:])]
            fields = line[1:].split(None, len(layout))
            return key, [CONVERT[kind](field) for kind, field in zip(layout, fields, strict=True)]
        except ValueError:
            wanted = " and ".join(FIELD_NAMES[kind] for kind in layout) or "nothing"
            raise self._unexpected(line, f"{wanted} after `{key}`") from None

    def _unexpected(self, line: bytes, expected: str) -> ModelError:
        return self.error(f"expected {expected}, found `{quote(line)}`")


class BinaryScanner(Scanner):
    def __init__(self, data: bytes, header: Header, name: str, poll: Poll | None) -> None:
        super().__init__(data, header, name, poll)
        order = "=<>"[header.arithmetic]
        short, long, real = (struct.Struct(order + code) for code in "hid")
        integer = struct.Struct(order + "q") if header.format == "h" else long
        opcode = long if header.format == "b" else short
        self._fields = {"i": integer, "d": real, "w": long}
        self._terms = {"o": opcode, "v": integer, "n": real, "s": short, "l": long}
        self._item_offset = self.offset
        self._next_poll = BYTES_PER_POLL
        self.terms = iter(self._next_term, None)

    def place(self) -> str:
        return f"{self.name}, byte {self._item_offset}"

    def record(self, layouts: dict[str, str], expected: str) -> Record | None:
        key = self._key(layouts, expected)
        return None if key is None else (key, [self._field(kind) for kind in layouts[key]])

    def term(self, item: tuple[str, float]) -> Record:
        return item[0], [item[1]]

    def integer(self) -> int:
        self._begin_item()
        return self._field("i")

    def pairs(self, count: int, real: bool = True) -> Iterator[tuple[int, float]]:
        for _ in range(count):
            yield self.integer(), self._field("d" if real else "i")

    def _next_term(self) -> tuple[str, float] | None:
        key = self._key(TERMS, "an operator, a variable or a number")
        return None if key is None else (key, self._unpack(self._terms[key]))

    def _begin_item(self) -> None:
        self._item_offset = self.offset
        if self.poll and self.offset > self._next_poll:
            self._next_poll += BYTES_PER_POLL
            self.poll()

    def _key(self, layouts: dict[str, str], expected: str) -> str | None:
        self._begin_item()
        if self.offset == len(self.data):
            return None
        key = chr(self.data[self.offset])
        if key not in layouts:
            raise self.error(f"expected {expected}, found the byte {ord(key):#04x}")
        self.offset += 1
        return key

    def _field(self, kind: str) -> Any:
        value = self._unpack(self._fields[kind])
        if kind != "w":
            return value
        if not 0 <= value <= len(self.data) - self.offset:
            raise self.cut_short(f"a name of {value} bytes")
        self.offset += value
        return quote(self.data[self.offset - value : self.offset])

    def _unpack(self, form: struct.Struct) -> Any:
        try:
            (value,) = form.unpack_from(self.data, self.offset)
        except struct.error:
            raise self.cut_short("a number") from None
        self.offset += form.size
        return value
