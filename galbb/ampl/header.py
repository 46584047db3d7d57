"""The ten text lines that open every .nl file."""

import math
import os
import re
from dataclasses import dataclass

from galbb.ampl.source import quote
from galbb.errors import ModelError, UnsupportedError

LINES = 10
MAX_VARIABLES = MAX_ROWS = 1_000_000
MAX_OPTIONS = 9
# For lines 2 to 10: how many counts each must have, and what they are.
REQUIRED = (
    (3, "variables, rows and objectives"),
    (2, "nonlinear rows and objectives"),
    (2, "network rows"),
    (2, "nonlinear variables"),
    (2, "network variables and functions"),
    (2, "integer variables"),
    (2, "linear terms"),
    (2, "characters in names"),
    (5, "defined variables"),
)
MOST_COUNTS = 6
FIRST_LINE = re.compile(rb"[gbzh][ \t]*(\d|#|\r?\n|\Z)", re.IGNORECASE)

FROM_AMPL = "in AMPL, load the model and its data, then run `write gmodel;` to get model.nl"
FROM_MATRIX = (
    "convert it with SCIP 10 or later: `read FILE`, then `write problem model.nl`; "
    "but that drops indicators, SOS sets and semi-continuous variables"
)
HINTS = {
    ".mod": FROM_AMPL,
    ".dat": FROM_AMPL,
    ".run": FROM_AMPL,
    ".gms": "run GAMS with the solver CONVERT and its option `AmplNL model.nl`",
    ".lp": FROM_MATRIX,
    ".mps": FROM_MATRIX,
    ".py": 'in Pyomo, call `model.write("model.nl")`, or pass the model to `galbb.solve`',
    ".jl": 'in JuMP, call `write_to_file(model, "model.nl")`',
    ".sol": "this is an answer; give the .nl file of the same name",
    ".row": "this holds names; give the .nl file of the same name",
    ".col": "this holds names; give the .nl file of the same name",
    ".zip": "unpack it first",
}


@dataclass(frozen=True, kw_only=True)
class Header:
    format: str  # g is text; b, z and h are binary
    options: tuple[int, ...]  # these and vbtol go back to the caller in the .sol file
    vbtol: float | None
    variables: int
    rows: int
    objectives: int
    nonlinear_rows: int
    logical_rows: int
    nonlinear_variables: tuple[int, ...]  # nlvc, nlvo and nlvb
    discrete_variables: tuple[int, ...]  # nbv, niv, nlvbi, nlvci and nlvoi
    defined_variables: int
    row_terms: int
    objective_terms: int
    arithmetic: int  # 0 native, 1 little-endian, 2 big-endian
    size: int  # in bytes

    def integer_blocks(self) -> list[tuple[range, int]]:
        """The classes of variables, each with the number of integers at its end. Only its place
        marks a variable as integer."""
        in_rows, in_objectives, in_both = self.nonlinear_variables
        binary, integer, *nonlinear = self.discrete_variables
        ends = [0, in_both, in_rows, max(in_rows, in_objectives), self.variables]
        return list(zip(map(range, ends, ends[1:]), [*nonlinear, binary + integer], strict=True))

    def integers(self) -> frozenset[int]:
        return frozenset(j for block, count in self.integer_blocks() for j in block[::-1][:count])

    def binaries(self) -> range:
        binary, integer = self.discrete_variables[:2]
        return range(self.variables - integer - binary, self.variables - integer)


def parse_header(data: bytes, name: str) -> Header:
    if not FIRST_LINE.match(data):
        raise _foreign(data, name)
    lines, size = [], 0
    for number in range(1, LINES + 1):
        if size >= len(data):
            raise ModelError(f"{name}, line {number}: the file ends inside its 10-line header")
        end = data.find(b"\n", size) + 1 or len(data)
        lines.append(data[size:end].partition(b"#")[0])
        size = end
    options, vbtol = _options(lines[0], name)
    sizes, nonlinear, _, curved, machine, integer, terms, _, defined = (
        _counts(line, number, name) for number, line in enumerate(lines[1:], 2)
    )
    return Header(
        format=data[:1].decode().lower(),
        options=options,
        vbtol=vbtol,
        variables=sizes[0],
        rows=sizes[1],
        objectives=sizes[2],
        nonlinear_rows=nonlinear[0],
        logical_rows=sizes[5],
        nonlinear_variables=tuple(curved[:3]),
        discrete_variables=tuple(integer[:5]),
        defined_variables=sum(defined[:5]),
        row_terms=terms[0],
        objective_terms=terms[1],
        arithmetic=machine[2],
        size=size,
    )


def check_header(header: Header, name: str, file_size: int) -> None:
    """Refuse what the header alone rules out, before anything is allocated on its word."""
    room = file_size - header.size
    for line, count, things, least_bytes, limit in (
        (2, header.variables, "variables", 1, MAX_VARIABLES),
        (2, header.rows, "rows", 1, MAX_ROWS),
        (2, header.objectives, "objectives", 6, MAX_ROWS),
        (8, header.row_terms + header.objective_terms, "linear terms", 4, math.inf),
        (10, header.defined_variables, "defined variables", 8, math.inf),
    ):
        room -= count * least_bytes
        promise = f"{name}, line {line}: the header declares {count:,} {things}"
        if room < 0:
            raise ModelError(f"{promise}, more than the file holds; is it cut short?")
        if count > limit:
            raise ModelError(f"{promise}; the limit is {limit:,}")
    if header.nonlinear_rows > header.rows:
        raise ModelError(f"{name}, line 3: more nonlinear rows than rows")
    if header.format != "g" and header.arithmetic > 2:
        raise ModelError(
            f"{name}, line 6: the numbers are not IEEE doubles; write the file as text"
        )
    if header.logical_rows:
        raise UnsupportedError(
            f"{name}: logical constraints ({header.logical_rows}) are not supported"
        )
    blocks = header.integer_blocks() if any(header.discrete_variables) else []
    if any(count > block.stop - block.start for block, count in blocks):
        raise ModelError(
            f"{name}, line 7: the integer variables do not fit the counts of lines 2 and 5"
        )


def _options(line: bytes, name: str) -> tuple[tuple[int, ...], float | None]:
    fields = line[1:].split(None, MAX_OPTIONS + 2) or [b"0"]
    try:
        count = int(fields[0])
        options = tuple(map(int, fields[1 : count + 1]))
        vbtol = float(fields[count + 1]) if options[1:2] == (3,) else None
        if len(options) == count <= MAX_OPTIONS and math.isfinite(vbtol or 0):
            return options, vbtol
    except (ValueError, IndexError):
        pass
    raise ModelError(f"{name}, line 1: expected a count and that many options, as in `g3 1 1 0`")


def _counts(line: bytes, number: int, name: str) -> list[int]:
    required, things = REQUIRED[number - 2]
    fields = line.split(None, MOST_COUNTS)[:MOST_COUNTS]
    if len(fields) < required or not all(f.isdigit() and len(f) < 100 for f in fields):
        expected, found = f"{required} or more counts of {things}", quote(line.strip())
        raise ModelError(f"{name}, line {number}: expected {expected}, found `{found}`")
    return [*map(int, fields)] + [0] * (MOST_COUNTS - len(fields))


def _foreign(data: bytes, name: str) -> ModelError:
    if not data:
        return ModelError(f"{name}, line 1: the file is empty")
    ending = os.path.splitext(name.lower().removesuffix(".gz"))[1]
    hint = HINTS.get(ending, "AMPL, Pyomo and JuMP write these, with a first line like `g3 1 1 0`")
    return ModelError(f"{name}, line 1: not an .nl file; {hint}")
