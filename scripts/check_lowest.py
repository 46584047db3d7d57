"""Runs the tests on a copy of the last commit, with the lowest versions that galbb allows."""

import re
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
EXTRAS = ("pyomo", "plots", "dask")  # those that users install


def pins() -> list[str]:
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    requirements = settings["build-system"]["requires"] + settings["project"]["dependencies"]
    for extra in EXTRAS:
        requirements += settings["project"]["optional-dependencies"][extra]
    return [re.sub(r">=([\d.]+).*", r"==\1", requirement) for requirement in requirements]


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        python = Path(folder, ".venv/bin/python")
        install = [python, "-m", "pip", "--quiet", "--disable-pip-version-check", "install"]
        print("Testing with", *pins(), flush=True)
        for command in (
            ["git", "clone", "--quiet", ROOT, "."],
            [sys.executable, "-m", "venv", ".venv"],
            [*install, "wheel", *pins()],
            [*install, "--no-build-isolation", "--editable", ".[test]", *pins()],
            [python, "-m", "pytest", "-n", "auto", *sys.argv[1:]],
        ):
            if status := subprocess.run(command, cwd=folder).returncode:
                return status
    return 0


if __name__ == "__main__":
    sys.exit(main())
