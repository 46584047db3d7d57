"""The click group that holds the subcommands."""

from importlib import import_module

import click

from galbb.ampl.source import printable
from galbb.cli.conventions import COMMANDS
from galbb.options import suggestion
from galbb.runtime.interrupts import Interrupts


class LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, name: str) -> click.Command:
        if name not in self.list_commands(ctx):
            ctx.fail(f"no command or model file {name!r}{suggestion(name, COMMANDS)}")
        return getattr(import_module(f"galbb.cli.{name}"), name)


@click.group(cls=LazyGroup, context_settings={"help_option_names": ["-h", "--help"]})
def galbb() -> None:
    """Prove global optima of nonconvex AMPL .nl models, continuous or with integers.

    \b
    As a solver for AMPL, Pyomo and JuMP:
      galbb STUB -AMPL [key=value ...]
      galbb -=    list the keys
      galbb -v    print the version
    """


def run(arguments: list[str], interrupts: Interrupts) -> int:
    """A command's exit status is what it returns, or passes to `ctx.exit`."""
    try:
        return galbb.main(arguments, "galbb", standalone_mode=False, obj=interrupts) or 0
    except click.ClickException as error:
        vars(error).update(message=printable(error.message))  # it may quote a file's name
        error.show()
        return error.exit_code
    except click.Abort:
        raise KeyboardInterrupt from None
