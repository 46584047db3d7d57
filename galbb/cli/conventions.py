"""The words and exit statuses that all commands share."""

# Each is the click command of that name in the module of that name, imported when it is used.
COMMANDS = ("solve", "inspect", "batch", "verify")
AMPL_FLAGS = ("-s", "-e", "-=", "-?", "-o", "-b")  # the last two take a file, at once or next
BAD_INPUT = 2
ABORTED = 130


def is_ampl_mark(word: str) -> bool:
    """AMPL adds `ln` or `ls` to say how a solver is to echo its options."""
    return word in ("-AMPL", "-AMPLl", "-AMPLln", "-AMPLls")
