"""Reads an .nl file as it is written: the DAG is not simplified, and no coefficient is rounded."""

import os
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from galbb.ampl import source
from galbb.ampl.header import Header, check_header, parse_header
from galbb.ampl.names import read_names
from galbb.ampl.scanner import BinaryScanner, TextScanner
from galbb.ampl.segments import Body
from galbb.ampl.source import Poll
from galbb.errors import OptionError
from galbb.model.entropy import with_entropy_limits
from galbb.model.problem import Problem


@dataclass
class NlFile:
    problem: Problem
    header: Header
    path: Path | None  # None for standard input and for bytes
    warnings: list[str]
    data: bytes = field(repr=False)

    @cached_property
    def digest(self) -> str:
        """The SHA-256 of the model, whatever its compression, encoding and line ends."""
        import hashlib

        return hashlib.sha256(self.data).hexdigest()


def read_nl(path: str | os.PathLike[str], objno: int = 1, poll: Poll | None = None) -> NlFile:
    """Read a file, a stub, or standard input for `-`, with the names that lie beside it.

    `objno` picks the objective, from 1; 0 drops it. `poll` is called often, and may raise.
    """
    file = _locate(path)
    nl = parse_nl(source.read_bytes(file, poll), source.label(file), objno, poll)
    if file is None:
        nl.problem.name = "stdin"
        return nl
    nl.path = file
    problem = nl.problem
    problem.variable_names = read_names(file, ".col", problem.n, 0, nl.warnings)
    problem.row_names = read_names(file, ".row", problem.m, nl.header.objectives, nl.warnings)
    return nl


def parse_nl(data: bytes, name: str, objno: int = 1, poll: Poll | None = None) -> NlFile:
    """Read the bytes of a file. Messages call it `name`."""
    name = source.printable(name)
    data = source.decode(data, name, poll)
    header = parse_header(data, name)
    check_header(header, name, len(data))
    if not 0 <= objno <= max(header.objectives, 1):
        raise OptionError(f"objno is {objno}, but {name} has {header.objectives} objective(s)")
    scanner = (TextScanner if header.format == "g" else BinaryScanner)(data, header, name, poll)
    body = Body(scanner, header)
    problem = body.read(objno)
    if header.format == "g" and data[-1:].isdigit() and b"#" not in data[data.rfind(b"\n") :]:
        body.warnings.append(f"{name}: no line end after the last number; check that it is whole")
    problem.name = source.stem(os.path.basename(name))
    return NlFile(with_entropy_limits(problem, body.warnings), header, None, body.warnings, data)


def read_header(path: str | os.PathLike[str]) -> Header:
    """The header alone, also of a model that `read_nl` refuses: a .sol file needs it."""
    file = _locate(path)
    name = source.label(file)
    data = source.read_bytes(None) if file is None else source.read_start(file)
    return parse_header(source.decode(data, name), name)


def _locate(path: str | os.PathLike[str]) -> Path | None:
    return None if os.fspath(path) == source.STANDARD_INPUT else source.resolve(path)
