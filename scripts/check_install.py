"""Installs galbb from its portable wheel and from a git URL, and uses it outside the checkout.

With --wheel-only it spares the second build.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
MODEL = "simple_b.nl"  # its proof needs NumPy and HiGHS


def call(*command: str | Path, cwd: Path, path: str = os.environ["PATH"]) -> str:
    words, environment = [str(word) for word in command], {**os.environ, "PATH": path}
    return subprocess.check_output(words, cwd=cwd, env=environment, text=True)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        shutil.copy(ROOT / "models/nl" / MODEL, folder)
        call("git", "clone", "--quiet", ROOT, "source", cwd=folder)
        # This builds the wheel from the sdist, as installing the sdist does.
        call("make", "wheel", f"PYTHON={sys.executable}", cwd=folder / "source")
        (wheel,) = (folder / "source/dist").glob("*.whl")
        if "-linux_" in wheel.name:
            sys.exit(f"{wheel.name} is tagged for this machine alone")
        wheel = wheel.rename(folder / wheel.name)
        shutil.rmtree(folder / "source")
        call(sys.executable, "-m", "venv", "venv", cwd=folder)
        scripts = folder / "venv/bin"
        pip = [scripts / "python", "-m", "pip", "--quiet", "--disable-pip-version-check"]
        # The wheel has to do with no compiler on the path.
        sources = [(wheel, str(scripts)), (f"git+{ROOT.as_uri()}", os.environ["PATH"])]
        for source, path in sources[:1] if "--wheel-only" in sys.argv else sources:
            call(*pip, "install", source, cwd=folder, path=path)
            solve = [scripts / "galbb", "solve", MODEL, "--json", "--certificate", "proof"]
            answer = call(*solve, cwd=folder, path=path)
            if json.loads(answer)["status"] != "optimal":
                sys.exit(f"{source}: {MODEL} was not proven: {answer}")
            call(scripts / "galbb", "verify", MODEL, "proof", cwd=folder, path=path)
            print(f"{Path(source).name}: installs, solves and verifies")
            call(*pip, "uninstall", "--yes", "galbb", cwd=folder)


if __name__ == "__main__":
    main()
