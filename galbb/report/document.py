"""The parts of a report, which the terminal and the HTML page each lay out in their own way."""

import math
from collections.abc import Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from typing import NamedTuple

DIGITS = 10
ABSENT = "-"


class Headline(NamedTuple):
    text: str
    tone: str  # good, warning or neutral


class Paragraph(NamedTuple):
    text: str


class Facts(NamedTuple):
    """Labelled values, one a line."""

    pairs: list[tuple[str, str]]


class Table(NamedTuple):
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[str]]
    text_columns: int = 1  # the leading columns hold words; the others numbers
    omitted: int = 0

    def first(self, count: int | None) -> "Table":
        rows = self.rows[:count]
        return self._replace(rows=rows, omitted=self.omitted + len(self.rows) - len(rows))


Part = Headline | Paragraph | Facts | Table


def number(value: float | None, digits: int = DIGITS) -> str:
    return ABSENT if value is None or math.isnan(value) else f"{value + 0.0:.{digits}g}"


def rounded(value: float | None, up: bool, digits: int = DIGITS) -> str:
    """A number rounded in one direction, so that a printed bound is still a bound."""
    if value is None or not math.isfinite(value):
        return number(value)
    context = Context(prec=digits, rounding=ROUND_CEILING if up else ROUND_FLOOR)
    decimal = context.create_decimal_from_float(value + 0.0).normalize(context)
    exponent = decimal.adjusted()
    if -5 < exponent < max(digits, 6):
        return f"{decimal:f}"
    return f"{decimal:e}".partition("e")[0] + f"e{exponent:+03d}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def listed(names: Sequence[str], most: int = 8) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more
