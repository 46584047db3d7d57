"""Fetches the three COCONUT libraries from their public repositories, into data/coconut/.

    python -m scripts.fetch [library1] [library2] [library3]

The models keep their authors' licences, so the project holds only their reference values, in
scripts/reference/. Those files also say which of the repositories' models belong to a library.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from galbb.cli.batch.reference import read_references
from galbb.errors import GalbbError

ROOT = Path(__file__).resolve().parents[1]
DATA = ROOT / "data"
REFERENCES = ROOT / "scripts" / "reference"
GIT_SECONDS = 1800


class FetchError(GalbbError):
    """A library cannot be had. The message says what to do."""


class Source(NamedTuple):
    url: str
    commit: str
    folder: str
    pattern: str


GLOBAL = "https://github.com/ampl/global-optimization", "583f44b59713c0e430ce8dcaad55096afb65cf9a"
IBEX = "https://github.com/ibex-team/ibex-lib", "65ed5877c166d9f7e516904f4ae228f9206118ba"
SOURCES = {
    "library1": Source(*GLOBAL, "global", "*.mod"),
    "library2": Source(*IBEX, "benchs/optim/coconutbenchmark-library2", "*.nl"),
    "library3": Source(*GLOBAL, "csp", "*/*.mod"),
}


def model_names(library: str) -> list[str]:
    return sorted(r.name[-1] for r in read_references(REFERENCES / f"{library}.csv"))


def fetch(library: str, data: Path = DATA) -> Path:
    """The library's folder of .nl files. Only what is missing is fetched and converted."""
    target = data / "coconut" / library
    missing = [name for name in model_names(library) if not (target / f"{name}.nl").exists()]
    if not missing:
        return target
    source = SOURCES[library]
    upstream = data / "upstream" / Path(source.folder).name
    if not upstream.is_dir():
        print(f"Fetching {source.folder}/ of {source.url}", file=sys.stderr)
        download(source, upstream)
    files = {file.stem: file for file in upstream.glob(source.pattern)}
    if absent := [name for name in missing if name not in files]:
        raise FetchError(f"{upstream} lacks the model {absent[0]}; remove that folder and retry")
    print(f"Writing {len(missing)} models to {target}", file=sys.stderr)
    target.mkdir(parents=True, exist_ok=True)
    for name in missing:
        _write_nl(files[name], target / f"{name}.nl")
    return target


def download(source: Source, target: Path) -> None:
    """Check out one folder at one commit, without the history or the other folders' files."""
    target.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=target.parent) as clone:
        for arguments in (
            ["init"],
            ["remote", "add", "origin", source.url],
            ["sparse-checkout", "set", source.folder],
            ["fetch", "--depth=1", "--filter=blob:none", "origin", source.commit],
            ["checkout", "--detach", source.commit],
        ):
            if failure := _git(clone, arguments):
                raise FetchError(
                    f"cannot fetch {source.url}: {failure}\n"
                    f"Download {source.url}/archive/{source.commit}.zip, unpack it, copy its "
                    f"folder {source.folder} to {target}, and try again."
                )
        Path(clone, source.folder).rename(target)


def _git(folder: str, arguments: list[str]) -> str | None:
    """What went wrong, if anything."""
    # Inside a git hook, these would turn the commands on the user's own repository.
    foreign = ("GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE")
    environment = {k: v for k, v in os.environ.items() if k not in foreign}
    try:
        done = subprocess.run(
            ["git", "-C", folder, *arguments],
            env=environment | {"GIT_TERMINAL_PROMPT": "0"},
            capture_output=True,
            text=True,
            errors="replace",
            timeout=GIT_SECONDS,
        )
    except FileNotFoundError:
        return "git is not installed"
    except subprocess.TimeoutExpired:
        return f"no answer in {GIT_SECONDS} s"
    return (done.stderr.strip() or "git failed").splitlines()[0] if done.returncode else None


def _write_nl(source: Path, target: Path) -> None:
    if source.suffix == ".nl":
        Path(shutil.copyfile(source, target.with_suffix(".part"))).replace(target)
        return
    from scripts.convert import ConversionError, convert

    try:
        convert(source, target)
    except ConversionError as error:
        raise FetchError(f"cannot convert {source}: {error}") from None


if __name__ == "__main__":
    if not set(sys.argv[1:]) <= set(SOURCES):
        sys.exit(__doc__)
    try:
        for library in sys.argv[1:] or SOURCES:
            print(fetch(library))
    except (GalbbError, OSError) as error:
        sys.exit(str(error))
