"""Fuzz the checker with atheris: any bytes must be refused in one line, or prove something true.

The arguments are libFuzzer's. The first folder collects new inputs, and is seeded if it is empty.
"""

import gzip
import io
import sys
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["galbb.checker"]):
    from galbb.ampl.reader import read_nl
    from galbb.checker.claim import check
    from galbb.checker.parsing import Refused

KEPT = Path(__file__).parents[1] / "tests" / "certificate"
# Each model, with a little more than its least objective.
CEILINGS = {
    "v1/example": -1.0,
    "v1/mixture": -1.40488,
    "v2/example": -4.41421,
    "v2/mixture": 36.63865,
}


def examine(data: bytes) -> None:
    for name, ceiling in CEILINGS.items():
        try:
            proven = check(read_nl(KEPT / f"{name}.nl"), io.BufferedReader(io.BytesIO(data)))
        except Refused as refusal:
            assert str(refusal).isprintable()
            continue
        if proven.box is None and proven.objno == 1 and not proven.is_relaxed:
            assert proven.status in ("optimal", "limit")
            assert proven.bound is None or proven.bound <= ceiling
            assert proven.attained is None or proven.attained >= ceiling - 1e-3


def main() -> None:
    folders = [Path(argument) for argument in sys.argv[1:] if not argument.startswith("-")]
    if folders and not folders[0].is_file() and not any(folders[0].glob("*")):
        folders[0].mkdir(parents=True, exist_ok=True)
        for name in CEILINGS:
            data = (KEPT / f"{name}.certificate").read_bytes()
            (folders[0] / name.replace("/", "-")).write_bytes(
                data if data[:1] == b"{" else gzip.decompress(data)
            )
    atheris.Setup(sys.argv, examine)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
