"""The tutorial, followed command by command."""

import os
import re
import shlex
import subprocess
import sys

from command_line import GALBB, ROOT


def test_each_command_prints_what_the_page_shows(tmp_path):
    page = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")
    (tmp_path / "tank.py").write_text(re.search("```python\n(.*?)```", page, re.S)[1])
    commands = re.findall(r"```console\n\$ (.*?)\n(.*?)```", page, re.S)
    assert len(commands) == 4
    for command, shown in commands:
        program, *arguments = shlex.split(command)
        run = subprocess.run(
            [*{"python": [sys.executable], "galbb": GALBB}[program], *arguments],
            cwd=tmp_path,
            env=os.environ | {"PYTHONPATH": str(ROOT)},
            capture_output=True,
            text=True,
        )
        pattern = ".*".join(map(re.escape, re.split(r"\.\.\.\n?", shown)))
        assert re.fullmatch(pattern, run.stdout, re.S), run.stdout + run.stderr
