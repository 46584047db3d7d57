"""Every option, declared once. Flags, AMPL keys, Python keywords and the docs derive from here."""

import math
import numbers
import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields
from typing import Any

from galbb.errors import OptionError
from galbb.steps import Fault, Needs, Valid

TRUTH = {"1": True, "true": True, "yes": True, "on": True}
TRUTH |= {"0": False, "false": False, "no": False, "off": False}
ABS_GAP = 1e-6  # the default, for an objective whose values are not small
LARGEST_COUNT = 2**63 - 1  # counts must fit the kernels' integers


@dataclass(frozen=True)
class Spec:
    """How an option is spelt out and checked. `kind` is bool, int, float or str."""

    kind: type
    help: str
    metavar: str = ""
    least: float = -math.inf
    most: float = math.inf
    choices: tuple[str, ...] = ()
    default: Any = None

    @property
    def is_output(self) -> bool:
        """Whether the value names a file to write, which is checked before the solve."""
        return self.metavar.startswith("OUT")

    def allowed(self) -> str:
        """The legal values, in words."""
        if self.choices:
            return "one of " + ", ".join(self.choices)
        if self.kind is bool:
            return "true or false"
        if self.kind is str:
            return "a file name" if self.is_output else "text"
        noun = "a whole number" if self.kind is int else "a number"
        if self.most < math.inf:
            return f"{noun} from {self.least:g} to {self.most:g}"
        return f"{noun} >= {self.least:g}" if self.least > -math.inf else noun

    def check(self, name: str, value: Any) -> Any:
        """The value as its declared type. An infinite limit is the same as none."""
        if value is None and self.default is None:
            return None
        if self.kind is bool:
            if isinstance(value, bool):
                return value
        elif self.kind is str:
            text = os.fspath(value) if isinstance(value, os.PathLike) else value
            if isinstance(text, str) and text and "\0" not in text:
                if not self.choices or text in self.choices:
                    return text
                hint = suggestion(text, self.choices)
                raise OptionError(f"{name} must be {self.allowed()}, not {text!r}{hint}")
        elif isinstance(value, numbers.Real) and not isinstance(value, bool):
            number: Any = value
            if self.least <= number <= self.most:  # false for NaN
                if number == math.inf and self.default is None:
                    return None
                with suppress(OverflowError):
                    if self.kind is float and math.isfinite(number):
                        return float(number)
                    if self.kind is int and number == int(number):
                        return min(int(number), LARGEST_COUNT)
        raise OptionError(f"{name} must be {self.allowed()}, not {value!r}")

    def parse(self, name: str, text: str) -> Any:
        """The value that a flag or an AMPL key spells."""
        word = text.strip().lower()
        if self.kind is str:
            return self.check(name, {c.lower(): c for c in self.choices}.get(word, text))
        if word == "none" and self.default is None:
            return None
        if self.kind is bool:
            return self.check(name, TRUTH.get(word, text))
        for number in (int, float):
            with suppress(ValueError):
                return self.check(name, number(word))
        return self.check(name, text)


def option(default: Any, kind: type, help: str, metavar: str = "", **allowed: Any) -> Any:
    spec = Spec(kind, help, metavar, default=default, **allowed)
    return field(default=default, metadata={"spec": spec})


def suggestion(word: str, known: Iterable[str]) -> str:
    """The end of an error message, if a known word is close to this one."""
    from difflib import get_close_matches

    close = get_close_matches(word.lower(), list(known), n=1)
    return f"; did you mean {close[0]}?" if close else ""


SUBPROBLEM_METHODS = ("auglag-2007", "auglag-finite", "auglag-adaptive", "penalty")
METHODS = ("auglag", *SUBPROBLEM_METHODS, "alphabb", "interval")
ALPHAS = (
    *("gerschgorin", "e-matrix", "e-matrix-diagonal", "mori-kokame", "lower-hessian"),
    *("kharitonov", "hertz", "scaled-gerschgorin-ones", "scaled-gerschgorin", "h-matrix"),
    "least-separation",
)
RULES = ("blame", "least-reduced-axis", "iir")
# The options that only some methods have a use for.
METHODS_WITH = {
    **dict.fromkeys(("all", "certificate", "workers", "scheduler"), ("auglag",)),
    **dict.fromkeys(("checkpoint", "checkpoint_interval", "resume"), ("auglag",)),
    **dict.fromkeys(("alpha", "box_reduction"), ("auglag", *SUBPROBLEM_METHODS, "alphabb")),
    **dict.fromkeys(("rho1", "gamma", "tau"), ("auglag", *SUBPROBLEM_METHODS)),
    "safeguard": ("auglag", "auglag-2007", "auglag-finite", "auglag-adaptive"),
    "pieces": (*SUBPROBLEM_METHODS, "alphabb"),
    "interval_tests": SUBPROBLEM_METHODS,
    "fixed_precision": ("auglag-2007", "auglag-finite", "penalty"),
}


@dataclass(frozen=True, kw_only=True)
class Options:
    """The settings of one run. None means no limit, or the method's own choice."""

    method: str = option("auglag", str, "Solution method.", choices=METHODS)
    abs_gap: float | None = option(
        None,
        float,
        "Absolute optimality gap; unless given 1e-6, or less for an objective of small values.",
        "A",
        least=0.0,
    )
    rel_gap: float = option(1e-4, float, "Relative optimality gap.", "R", least=0.0, most=1.0)
    feas_tol: float = option(1e-6, float, "Largest violation of a row.", "F", least=1e-12, most=1.0)
    box: float | None = option(
        None, float, "Assume abs(x) <= R where the model gives no bound.", "R", least=0.0
    )
    all: bool = option(False, bool, "List every solution, or every global optimum.")
    relax_integrality: bool = option(False, bool, "Let integer variables take any real value.")
    time_limit: float | None = option(None, float, "Stop after S seconds.", "S", least=0.0)
    node_limit: int | None = option(None, int, "Stop after N boxes.", "N", least=0)
    memory_limit: float | None = option(None, float, "Stay within M megabytes.", "M", least=1.0)
    objno: int = option(1, int, "Objective to solve, counted from 1; 0 for none.", "I", least=0)
    report: str | None = option(None, str, "Write a self-contained HTML report.", "OUT.html")
    certificate: str | None = option(None, str, "Write a proof for `galbb verify`.", "OUT")
    workers: int | None = option(
        None,
        int,
        "Search with N processes; unless given 1, or all of a cluster.",
        "N",
        least=1,
        most=1024,
    )
    scheduler: str | None = option(None, str, "Search on this Dask cluster.", "ADDRESS")
    checkpoint: str | None = option(None, str, "Save the search, as it goes and ends.", "OUT")
    checkpoint_interval: float = option(60.0, float, "Seconds between checkpoints.", "S", least=0.0)
    resume: str | None = option(None, str, "Go on from a checkpoint.", "FILE")
    alpha: str | None = option(None, str, "How alpha is computed.", choices=ALPHAS)
    pieces: int = option(1, int, "Pieces of the alpha-underestimator.", "N", least=1, most=64)
    branching: str | None = option(None, str, "Branching rule.", choices=RULES)
    box_reduction: str = option(
        "on", str, "Where the 2n LPs narrow a box.", choices=("on", "root", "off")
    )
    interval_tests: bool = option(True, bool, "Test the rows on each box of a subproblem.")
    fixed_precision: bool = option(False, bool, "Solve every subproblem to the final gap.")
    rho1: float | None = option(None, float, "First penalty.", "RHO", least=1e-12, most=1e20)
    gamma: float = option(10.0, float, "Factor by which the penalty grows.", "G", least=1.01)
    tau: float = option(0.5, float, "Progress that keeps the penalty.", "T", least=0.0, most=0.99)
    safeguard: float = option(1e20, float, "Largest multiplier.", "Y", least=0.0, most=1e20)

    def __post_init__(self) -> None:
        for name, spec in SPECS.items():
            object.__setattr__(self, name, spec.check(name, getattr(self, name)))
            methods = METHODS_WITH.get(name, METHODS)
            if self.method not in methods and getattr(self, name) != spec.default:
                if name == "workers" and self.workers == 1:
                    continue
                raise OptionError(
                    f"method {self.method} has no option {name}; it is for {', '.join(methods)}"
                )
        if self.all and (self.certificate or is_long(self)):
            raise OptionError(
                "option all cannot go with a certificate, a checkpoint or several workers: "
                "those cover one optimum only"
            )


SPECS: dict[str, Spec] = {f.name: f.metadata["spec"] for f in fields(Options)}


def make_options(values: Mapping[str, Any]) -> Options:
    """Options from a user's keywords."""
    for name in values:
        if name not in SPECS:
            raise OptionError(f"unknown option {name!r}{suggestion(name, SPECS)}")
    return Options(**values)


def is_long(options: Options) -> bool:
    """Whether the run has workers or a checkpoint."""
    is_parallel = options.scheduler or (options.workers or 1) > 1
    return bool(is_parallel or options.checkpoint or options.resume)


def needs_of(options: Options, has_integers: bool = False, faults: Iterable[Fault] = ()) -> Needs:
    """What the run asks of every step."""
    valid = Valid.PROOF if options.certificate else Valid.PLAIN
    dropped = frozenset([step for fault in faults for step in fault.steps])
    return Needs(valid | Valid.INTEGERS if has_integers else valid, dropped)
