"""Fuzz the .nl reader with atheris: any bytes must give a sound problem or a one-line error.

The arguments are libFuzzer's. The first folder collects new inputs, and is seeded if it is empty.
"""

import gzip
import math
import struct
import sys
from collections.abc import Iterator
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["galbb.ampl", "galbb.model"]):
    from galbb.ampl.opcodes import LIST, RULES, SLOPES
    from galbb.ampl.reader import parse_nl
    from galbb.ampl.sol import format_sol
    from galbb.errors import GalbbError
    from galbb.model.evaluate import evaluate

HEADER = "{}3 1 1 0\n2 1 1 0 0\n1 1\n0 0\n2 2 2\n0 0 1 1\n0 0 0 0 0\n1 0\n0 0\n1 0 0 0 0\n"
# A line of a model's body: its key letter, if it has one, and its numbers.
Line = tuple[str | int | float, ...]


def read(data: bytes) -> None:
    try:
        nl = parse_nl(data, "fuzz.nl")
    except GalbbError as error:
        assert str(error).startswith("fuzz.nl") and str(error).isprintable()
        return
    problem, dag = nl.problem, nl.problem.dag
    assert len(problem.lower) == len(problem.upper) == problem.n
    assert len(problem.row_lower) == len(problem.row_upper) == problem.m
    assert all(bound < math.inf for bound in problem.lower + problem.row_lower)
    assert all(bound > -math.inf for bound in problem.upper + problem.row_upper)
    assert all(0 <= a < k for k, args in enumerate(dag.args) for a in args)
    x = [problem.start.get(j, 0.5) for j in range(problem.n)]
    format_sol(nl.header, "fuzz", 0, x, bound=evaluate(dag, x)[problem.objective])


def seeds() -> Iterator[bytes]:
    """A model for each operator, as text and as binary; and one in other wrappings."""
    for code, rule in RULES.items():
        operands: list[Line] = [("n", 2.0), ("v", 0), ("v", 2)][: rule.arity]
        if rule.arity in (LIST, SLOPES):
            operands = [(2 if rule.arity == SLOPES else 4,), *[("n", 1.5)] * 3, ("v", 1)]
        lines: list[Line] = [
            *(("V", 2, 1, 0), (0, 3.0), ("o", 43), ("v", 1)),
            *(("C", 0), ("o", 2), ("v", 1), ("v", 2), ("O", 0, 1), ("o", code), *operands),
            *(("x", 1), (0, 1.0), ("d", 1), (0, 1.0), ("r",), ("4", 1.0)),
            *(("b",), ("0", -1.0, 1.0), ("3",), ("k", 1), (1,), ("J", 0, 1), (0, 2.0)),
        ]
        text = HEADER.format("g") + "".join(map(as_text, lines)) + "S4 1 scale\n0 2.5\n"
        yield text.encode()
        yield HEADER.format("b").encode() + b"".join(as_binary(f) for line in lines for f in line)
    yield gzip.compress(text.encode())
    yield text.replace("\n", "\r\n").encode("utf-16")


def as_text(line: Line) -> str:
    key = line[0] if isinstance(line[0], str) and line[0].isalpha() else ""
    return key + " ".join(map(str, line[len(key) :])) + "\n"


def as_binary(field: str | int | float) -> bytes:
    if isinstance(field, str):
        return field.encode()
    return struct.pack("<i" if isinstance(field, int) else "<d", field)


def main() -> None:
    folders = [Path(argument) for argument in sys.argv[1:] if not argument.startswith("-")]
    if folders and not folders[0].is_file() and not any(folders[0].glob("*")):
        folders[0].mkdir(parents=True, exist_ok=True)
        for number, seed in enumerate(seeds()):
            parse_nl(seed, "seed")
            (folders[0] / f"seed-{number}").write_bytes(seed)
    atheris.Setup(sys.argv, read)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
