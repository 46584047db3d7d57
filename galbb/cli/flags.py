"""A click flag for every option in `galbb.options`."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

from galbb.options import SPECS, Spec

Command = TypeVar("Command", bound=Callable[..., Any])
GROUPS = {
    "Long runs": ("workers", "scheduler", "checkpoint", "checkpoint_interval", "resume"),
    "The papers' methods and parameters": (
        *("method", "alpha", "pieces", "branching", "box_reduction", "interval_tests"),
        *("fixed_precision", "rho1", "gamma", "tau", "safeguard"),
    ),
}


class Grouped(click.Command):
    """Lists the everyday flags first, and the others under headings of their own."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        records: dict[str, list[tuple[str, str]]] = {title: [] for title in ("Options", *GROUPS)}
        for param in self.get_params(ctx):
            if record := param.get_help_record(ctx):
                titles = (title for title, names in GROUPS.items() if param.name in names)
                records[next(titles, "Options")].append(record)
        for title, rows in records.items():
            with formatter.section(title):
                formatter.write_dl(rows)


class SpecType(click.ParamType):
    """Leaves the checking to the option's declaration, which raises OptionError."""

    def __init__(self, flag: str, spec: Spec) -> None:
        self.name = spec.kind.__name__
        self.flag = flag
        self.spec = spec

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        return self.spec.parse(self.flag, value) if isinstance(value, str) else value


def flag_name(name: str) -> str:
    return "--" + name.replace("_", "-")


def option_flag(name: str) -> Callable[[Command], Command]:
    spec, flag = SPECS[name], flag_name(name)
    settings: dict[str, Any] = {"default": spec.default, "help": spec.help}
    if spec.kind is bool:
        flag = f"{flag}/--no-{flag[2:]}"
    else:
        settings |= {"type": SpecType(flag, spec), "metavar": spec.metavar or "NAME"}
    if spec.choices:
        settings["help"] += f" One of: {', '.join(spec.choices)}."
    return click.option(flag, name, show_default=True, **settings)


def solve_flags(command: Command) -> Command:
    """Give a command one checked keyword argument per option: `Options(**those)` is valid."""
    for name in reversed(SPECS):
        command = option_flag(name)(command)
    return command
