"""galbb as an AMPL solver: `galbb [flags] STUB [-AMPL] [key=value ...]`."""

import os
import sys
from enum import IntFlag

from galbb.ampl.reader import read_header
from galbb.ampl.sol import format_sol
from galbb.ampl.source import STANDARD_INPUT, resolve, sol_path
from galbb.cli import keywords
from galbb.cli.conventions import AMPL_FLAGS, BAD_INPUT, is_ampl_mark
from galbb.errors import ModelError, OptionError, OutputError, UnsupportedError
from galbb.job import save_report, solve_file
from galbb.options import Options
from galbb.report import solve_result
from galbb.report.document import Table, number
from galbb.report.progress import progress_display
from galbb.report.summary import Outcome, point_table, terminal_summary
from galbb.report.terminal import complain, emit, show, warn
from galbb.result import Result
from galbb.runtime.interrupts import Interrupts
from galbb.runtime.libraries import load_libraries
from galbb.runtime.output import atomic_write, check_writable, sparing

USAGE = """\
usage: galbb [-s] [-oFILE] STUB [-AMPL] [key=value ...]
  -AMPL  write STUB.sol and leave the message to the caller
  -s     write STUB.sol and print the message
  -oFILE write the answer to FILE
  -=     list the keys, which are also read from $galbb_options
  -v     print the version
For the subcommands, see galbb --help."""

# Pyomo's generic interface names its files so. What it has lost cannot be told from the file.
PYOMO_ENDING = ".pyomo.nl"
PYOMO_WARNING = (
    "Pyomo's generic interface can change complementarity conditions and SOS sets, so this may "
    'answer another model. Import galbb.plugin and use SolverFactory("galbb") instead.'
)


class Want(IntFlag):
    """The bits of `wantsol`."""

    SOL = 1
    POINT = 2
    DUALS = 4
    SILENCE = 8


class SolFile:
    """The answer file of a stub. It is known to be writable before the solve begins.

    A bare one ends with the point. CasADi counts its lines from the end.
    """

    def __init__(self, stub: str, objno: int, path: str | None, is_bare: bool) -> None:
        if stub == STANDARD_INPUT:
            raise OptionError("a .sol file goes next to its model, so the model must be a file")
        self.header = read_header(stub)
        self.path, self.objno, self.is_bare = path or sol_path(stub), objno, is_bare
        if os.path.realpath(self.path) == os.path.realpath(resolve(stub)):
            raise OutputError(f"{self.path}: the .sol file would overwrite the model")
        check_writable(self.path)
        self.is_written = False

    def write(self, message: str, code: int, result: Result) -> None:
        duals = None if result.x is None else result.duals
        text = format_sol(self.header, message, code, result.x, duals, self.objno, result.bound)
        if self.is_bare:
            text = text[: text.rindex("\nobjno ") + 1]
        with atomic_write(self.path) as file:
            file.write(text)
        self.is_written = True


def run(arguments: list[str], interrupts: Interrupts) -> int:
    called = any(map(is_ampl_mark, arguments))
    flags, words = _flags([word for word in arguments if not is_ampl_mark(word)])
    if "-=" in flags or "-?" in flags:
        emit(keywords.listing() if "-=" in flags else USAGE)
        return 0
    if not words:
        raise OptionError("no model given; usage: galbb STUB -AMPL [key=value ...]")
    stub, *settings = words
    values = keywords.parse(os.environ.get("galbb_options", ""), settings)
    outlev = values.pop("outlev", 0)
    want = Want(values.pop("wantsol", 0))
    if called or "-s" in flags or "-o" in flags:
        want |= Want.SOL
    if called:
        want |= Want.SILENCE
    options = Options(**values)
    is_bare = "-o" in flags and not called and "-s" not in flags
    sol = SolFile(stub, options.objno, flags.get("-o"), is_bare) if Want.SOL in want else None
    status = _answer(stub, options, sol, want, outlev, interrupts)
    # After any other status, AMPL and Pyomo would not read the answer.
    return 0 if called and sol and sol.is_written else status


def _flags(words: list[str]) -> tuple[dict[str, str], list[str]]:
    """ASL's flags, each with its file if it takes one, and the words after them."""
    flags: dict[str, str] = {}
    while words and words[0][:2] in (*AMPL_FLAGS, "--"):
        flag, file, words = words[0][:2], words[0][2:], words[1:]
        if flag == "-b":
            raise OptionError("galbb reads no bounds file (-b); put the bounds in the model")
        if flag == "-o" and not file and words:
            file, words = words[0], words[1:]
        if bool(file) != (flag == "-o"):
            raise OptionError(f"{flag + file!r} is no flag of an AMPL solver, or lacks its file")
        if flag == "--":
            break
        flags[flag] = file
    return flags, words


def _answer(
    stub: str,
    options: Options,
    sol: SolFile | None,
    want: Want,
    outlev: int,
    interrupts: Interrupts,
) -> int:
    if outlev > 1:
        load_libraries()  # or that would pass for a technique's time
    try:
        with progress_display(sys.stdout if outlev else None) as on_progress:
            outcome = solve_file(stub, options, on_progress, warn, interrupts)
    except (ModelError, UnsupportedError) as error:
        complain(str(error))  # Pyomo does not show the message of a failure
        if sol:
            sol.write(*solve_result.refusal(error), Result(status="limit"))
        return BAD_INPUT
    problem = outcome.problem
    if stub.endswith(PYOMO_ENDING) and problem and (problem.complements or problem.sos_sets):
        outcome.result.warnings.append(PYOMO_WARNING)
    save_report(outcome)
    result, message = outcome.result, solve_result.message(outcome)
    if sol:
        with sparing(result, ".sol file"):
            sol.write(message, solve_result.code(result), result)
        if not sol.is_written:
            want = (want | Want.POINT) & ~Want.SILENCE  # the only way left to give the answer
    if outlev:
        show(terminal_summary(outcome, stats=outlev > 1))
    elif Want.SILENCE not in want:
        emit(message)
    if Want.POINT in want:
        show([point_table(outcome)], most_rows=None)
    if Want.DUALS in want:
        show([_duals_table(outcome)], most_rows=None)
    for failure in result.trace.unwritten:
        complain(failure)
    if result.trace.unwritten:
        return BAD_INPUT
    # The caller of a bare file has no other way to learn that it holds no point.
    is_empty = sol and sol.is_bare and result.x is None
    return 1 if result.status == "limit" or is_empty else 0


def _duals_table(outcome: Outcome) -> Table:
    problem, duals = outcome.problem, outcome.result.duals or []
    rows = [(problem.row_name(i), number(y)) for i, y in enumerate(duals)] if problem else []
    return Table("Duals", ("row", "multiplier"), rows)
