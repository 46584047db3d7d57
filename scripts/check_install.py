"""Installs galbb from an sdist, a wheel and a git URL, and solves a model outside the checkout."""

import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def call(*command: str | Path, cwd: Path) -> str:
    words = [str(word) for word in command]
    return subprocess.run(words, cwd=cwd, check=True, text=True, stdout=subprocess.PIPE).stdout


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        shutil.copy(ROOT / "models/nl/p04.nl", folder)
        call("git", "clone", "--quiet", ROOT, "source", cwd=folder)
        call(sys.executable, "-m", "venv", "venv", cwd=folder)
        python = folder / "venv/bin/python"
        pip = [python, "-m", "pip", "--quiet", "--disable-pip-version-check"]
        call(*pip, "install", "build", cwd=folder)
        # This builds the wheel from the sdist, as installing the sdist does.
        call(python, "-m", "build", "--outdir", "dist", "source", cwd=folder)
        (wheel,) = folder.glob("dist/*.whl")
        for source in (wheel, f"git+{ROOT.as_uri()}"):
            call(*pip, "install", source, cwd=folder)
            answer = call(folder / "venv/bin/galbb", "solve", "p04.nl", "--json", cwd=folder)
            if json.loads(answer)["status"] != "optimal":
                sys.exit(f"{source}: p04 was not proven: {answer}")
            print(f"{Path(source).name}: installs and solves")
            call(*pip, "uninstall", "--yes", "galbb", cwd=folder)


if __name__ == "__main__":
    main()
