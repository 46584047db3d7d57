"""The named sets of test models, each with its reference values."""

import os
import subprocess
import sys
from collections.abc import Iterable
from fnmatch import fnmatchcase
from pathlib import Path
from typing import NamedTuple, NoReturn

import click

from galbb.cli.batch.reference import Reference, read_references
from galbb.cli.conventions import ABORTED, BAD_INPUT
from galbb.errors import GalbbError
from scripts.fetch import DATA, REFERENCES, ROOT, SOURCES, FetchError, model_names

LIBRARIES = tuple(SOURCES)
STANDARD = ("small", "packing", *LIBRARIES)
# These are not fetched: each is a folder with a reference.csv, under $GALBB_DATA/sets.
WIDER = ("large", "polynomial", "cute", "applied", "integer")
WIDER += ("field", "practice", "infeasible", "complementarity")
SETS = (*STANDARD, *WIDER)
# Small models with exact answers. They are under tests/, and $GALBB_DATA may have more of each.
EXACT = ("traps", "traps-scale", "traps-integer", "traps-modelling", "faults")
# These words are in each warning of a fault that galbb has found in itself.
FAULT = "fault in galbb"


class Model(NamedTuple):
    set: str
    name: str
    path: Path
    reference: Reference
    held_out: bool  # every third model of a library, on which nothing is tuned

    @property
    def label(self) -> str:
        return f"{self.set}/{self.name}"


def models_of(sets: Iterable[str]) -> list[Model]:
    return [model for name in dict.fromkeys(sets) for model in _models_of(name)]


def chosen_models(sets: Iterable[str], patterns: Iterable[str]) -> list[Model]:
    """Those whose names fit a pattern, if any is given."""
    patterns = list(patterns) or ["*"]
    models = [m for m in models_of(sets) if any(fnmatchcase(m.name, each) for each in patterns)]
    if not models:
        raise click.UsageError("no model of these sets fits --only")
    return models


def _exact_models(group: str) -> list[Model]:
    models = {}
    for root in filter(None, (ROOT / "tests", os.environ.get("GALBB_DATA"))):
        file = Path(root, group, "reference.csv").resolve()
        for reference in read_references(file) if file.exists() else ():
            name = reference.name[-1]
            models[name] = Model(group, name, file.with_name(f"{name}.nl"), reference, False)
    return [models[name] for name in sorted(models)]


def _models_of(group: str) -> list[Model]:
    if group in EXACT:
        return _exact_models(group)
    if group in LIBRARIES:
        folder, file = _library(group), REFERENCES / f"{group}.csv"
    elif group in WIDER:
        folder = _wider_set(group)
        file = folder / "reference.csv"
    else:
        folder, file = ROOT / "models" / "nl", ROOT / "models" / "reference.csv"
    references = {reference.name[-1]: reference for reference in read_references(file)}
    return [
        Model(
            group, name, folder / f"{name}.nl", references[name], group in LIBRARIES and k % 3 == 2
        )
        for k, name in enumerate(sorted(references))
        if group not in ("small", "packing") or name.startswith("pack_") == (group == "packing")
    ]


def available_sets() -> tuple[str, ...]:
    data = os.environ.get("GALBB_DATA")
    return (*STANDARD, *(name for name in WIDER if data and Path(data, "sets", name).is_dir()))


def _wider_set(name: str) -> Path:
    if name not in available_sets():
        raise FetchError(
            f"the set {name!r} needs GALBB_DATA to name a folder with sets/{name} in it"
        )
    return Path(os.environ["GALBB_DATA"], "sets", name).resolve()


def _library(library: str) -> Path:
    """The library's folder: under GALBB_DATA if that is set, and else fetched."""
    data = os.environ.get("GALBB_DATA")
    folder = Path(data or DATA, "coconut", library).resolve()
    if missing := [name for name in model_names(library) if not (folder / f"{name}.nl").exists()]:
        if data:
            raise FetchError(f"GALBB_DATA is set, but there is no {folder / missing[0]}.nl")
        # In a process of its own, or Pyomo would count in every solver's peak memory.
        command = [sys.executable, "-m", "scripts.fetch", library]
        if subprocess.run(command, cwd=ROOT, stdout=subprocess.DEVNULL).returncode:
            raise FetchError(f"{library} is not available")
    return folder


def run_script(command: click.Command) -> NoReturn:
    """Run a click command that returns its exit status, as `galbb` runs its own."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        sys.exit(command(standalone_mode=False))
    except click.ClickException as error:
        error.show()
    except (GalbbError, OSError) as error:
        print(error, file=sys.stderr)
    except click.Abort:
        sys.exit(ABORTED)
    sys.exit(BAD_INPUT)
