"""Write docs/options.md from the declaration of the options."""

from pathlib import Path

from galbb.cli.flags import flag_name
from galbb.cli.keywords import PROTOCOL_SPECS
from galbb.options import SPECS, Spec

PAGE = Path(__file__).resolve().parent.parent / "docs" / "options.md"
TEMPLATE = """\
# Options

<!-- Written by scripts/options_page.py from galbb/options.py. -->

Each option is a flag of `galbb solve`, a key for [AMPL, Pyomo and JuMP](modeling-systems.md) and a
keyword of `galbb.solve`. The key and the keyword are the same word. A default of none means no
limit, no file, or the method's own choice.

| key | flag | values | default | meaning |
|---|---|---|---|---|
{options}

In flags and keys, `none` restores a default of none, and `inf` does so for a limit. A true-or-false
key takes `1`, `true`, `yes` or `on`, and `0`, `false`, `no` or `off`; alone, it means true.

## Keys of the AMPL protocol

These have no flag and no keyword.

| key | values | default | meaning |
|---|---|---|---|
{protocol}
"""


def row(spec: Spec, *names: str) -> str:
    cells = [*(f"`{name}`" for name in names), spec.allowed(), str(spec.default).lower(), spec.help]
    return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"


def flag(name: str, spec: Spec) -> str:
    if spec.kind is bool:
        return f"--[no-]{flag_name(name)[2:]}"
    return f"{flag_name(name)} {spec.metavar or 'NAME'}"


def page() -> str:
    return TEMPLATE.format(
        options="\n".join(row(spec, name, flag(name, spec)) for name, spec in SPECS.items()),
        protocol="\n".join(row(spec, name) for name, spec in PROTOCOL_SPECS.items()),
    )


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
