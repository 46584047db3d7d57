"""The optional .col and .row files. They only label a result, so a bad one is never an error."""

import os
from pathlib import Path

from galbb.ampl import source
from galbb.errors import ModelError


def read_names(
    model: Path, ending: str, count: int, extra: int, warnings: list[str]
) -> list[str] | None:
    """`count` names from beside the model. The file may list `extra` more: the objectives."""
    stub = source.stem(str(model))
    found = next(filter(os.path.isfile, (stub + ending, stub + ending.upper())), None)
    if found is None:
        return None
    try:
        return _parse(Path(found), count, extra, warnings)
    except ModelError as error:
        warnings.append(f"{error}; the file is ignored")
        return None


def _parse(path: Path, count: int, extra: int, warnings: list[str]) -> list[str]:
    label = source.label(path)
    data = source.unix_lines(source.narrow(source.read_bytes(path))).strip()
    lines = data.count(b"\n") + 1 if data else 0
    if lines not in (count, count + extra):
        raise ModelError(f"{label}: {lines} names, where the model has {count + extra}")
    try:
        text = data.decode()
    except UnicodeDecodeError:
        text = data.decode("cp1252", "replace")
        warnings.append(f"{label}: not UTF-8, so it is read as Windows-1252")
    names: dict[str, None] = {}
    for number, line in enumerate(text.split("\n")[:count], 1):
        name = source.printable(line.strip())
        if not name or name in names:
            raise ModelError(f"{label}, line {number}: an empty or repeated name")
        names[name] = None
    return list(names)
