"""CSV as spreadsheets save and open it."""

import codecs
import csv
import io
import math
import re
from collections.abc import Iterable
from pathlib import Path

from galbb.ampl.source import WIDE_MARKS
from galbb.errors import GalbbError

DELIMITERS = ",;\t|"
MAX_BYTES = 64 * 2**20
TEXT_MARK = "'"
# What a spreadsheet would take for a formula, a number, a date or a truth value.
NOT_TEXT = re.compile(r"[=+\-@'\s]|[\d.][\d.,:/eE+\-% ]*$|(?i:true|false)$")
CONTROLS = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f]")
NO_VALUE = {"", "-", "na", "n/a", "#n/a", "nan", "none", "null"}
# 1,234 and 1.234 are near one or near a thousand, depending on the language.
AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}(\1\d{3})*((?!\1)[.,]\d*)?")


class SheetError(GalbbError):
    """A CSV file cannot be read."""


def without_controls(cell: str) -> str:
    """Escape codes would act on the terminal of whoever prints the file."""
    return CONTROLS.sub(lambda found: ascii(found[0])[1:-1], cell)


def as_text(cell: str) -> str:
    cell = without_controls(cell)
    return TEXT_MARK + cell if NOT_TEXT.match(cell) else cell


def from_text(cell: str) -> str:
    marked = cell.startswith(TEXT_MARK) and NOT_TEXT.match(cell[1:])
    return cell[1:] if marked else cell


def csv_line(cells: Iterable[object]) -> str:
    line = io.StringIO()
    # With both characters as the terminator, the writer quotes a cell that holds either.
    csv.writer(line).writerow(as_text(c) if isinstance(c, str) else c for c in cells)
    return line.getvalue().removesuffix("\r\n") + "\n"


def read_text(path: Path) -> str:
    """What is no Unicode is read as Windows-1252. Bytes that neither allows become U+FFFD."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise SheetError(f"{path}: {error.strerror}") from None
    if len(data) > MAX_BYTES:
        raise SheetError(f"{path}: larger than {MAX_BYTES >> 20} MB")
    if data.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")):
        raise SheetError(f"{path}: this is a workbook; save it as CSV")
    encoding = next((name for mark, name in WIDE_MARKS.items() if data.startswith(mark)), None)
    if encoding is None and b"\0" in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    if encoding is None and not data.startswith(codecs.BOM_UTF8):
        try:
            data.decode()
        except UnicodeDecodeError as error:
            # A file that is cut inside its last character is still UTF-8.
            encoding = "cp1252" if error.reason != "unexpected end of data" else None
    return data.decode(encoding or "utf-8", "replace").lstrip("\ufeff").rstrip("\x1a")


class Sheet:
    """The records under the first line that has a column `name`, by line number."""

    def __init__(self, path: Path, text: str) -> None:
        self.path = path
        lines = io.StringIO(text, newline="").readlines()
        start, self.delimiter, self.columns = self._find_header(lines)
        self.records: dict[int, dict[str, str]] = {}
        reader = csv.reader(lines[start:], delimiter=self.delimiter, skipinitialspace=True)
        try:
            for cells in reader:
                line = start + reader.line_num
                if any(cell.strip() for cell in cells[len(self.columns) :]):
                    raise self.error(line, "more cells than the header has; quote a decimal comma")
                if any(map(str.strip, cells)) and _titles(cells) != self.columns:
                    self.records[line] = dict(zip(self.columns, cells, strict=False))
        except csv.Error as error:
            raise self.error(start + reader.line_num, str(error)) from None

    def error(self, line: int, cause: str) -> SheetError:
        return SheetError(f"{self.path}, line {line}: {cause}")

    def numbers(self, *columns: str) -> dict[tuple[int, str], float | None]:
        """The cells of these columns by line and column. Plain cases show the decimal mark."""
        cells = {
            (line, column): _bare_number(record.get(column, ""))
            for line, record in self.records.items()
            for column in columns
        }
        shown = {_decimal_mark(c) for c in cells.values() if not AMBIGUOUS.fullmatch(c)} - {""}
        marks = shown or {"," if self.delimiter == ";" else "."}
        values: dict[tuple[int, str], float | None] = dict.fromkeys(cells)
        for (line, column), cell in cells.items():
            if cell.lower() in NO_VALUE:
                continue
            mark = _decimal_mark(cell)
            if AMBIGUOUS.fullmatch(cell) and marks != {mark}:
                if len(shown) != 1:
                    cause = f"is the {mark!r} in the {column} {cell} a decimal mark?"
                    raise self.error(line, f"{cause} Add a zero if so, and remove it if not")
                mark = ""
            plain = "".join(c for c in cell if c == mark or c not in ".,")
            try:
                value = float((plain if GROUPED.fullmatch(cell) else cell).replace(",", "."))
            except ValueError:
                value = math.nan
            if math.isnan(value):
                raise self.error(line, f"the {column} {cell[:40]!r} is not a number")
            values[line, column] = value
        return values

    def _find_header(self, lines: list[str]) -> tuple[int, str, list[str]]:
        for number, line in enumerate(lines, start=1):
            for delimiter in DELIMITERS:
                if delimiter in line and len(line) < csv.field_size_limit():
                    cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
                    if "name" in (titles := _titles(cells)):
                        if twice := [t for t in titles if t and titles.count(t) > 1]:
                            raise self.error(number, f"two columns are called {twice[0]!r}")
                        return number, delimiter, titles
        raise SheetError(f"{self.path}: found no header line with a column 'name'")


def _titles(cells: list[str]) -> list[str]:
    return [cell.strip().lstrip("\ufeff").lower() for cell in cells]


def _bare_number(cell: str) -> str:
    """Without spaces and apostrophes, which can only group digits, and with a plain minus."""
    cell = re.sub(r"[\s'\u2019]", "", cell).replace("\u2212", "-")
    return f"-{cell[1:-1]}" if cell.startswith("(") and cell.endswith(")") else cell


def _decimal_mark(number: str) -> str:
    marks = re.findall(r"[.,]", number)
    return marks[-1] if marks and marks.count(marks[-1]) == 1 else ""
