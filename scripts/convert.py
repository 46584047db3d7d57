"""Turns a scalar AMPL .mod file into an .nl file through Pyomo, with no AMPL licence.

    python -m scripts.convert MODEL.mod MODEL.nl

Scalar means no sets and no indexing: what GAMS Convert writes.
"""

import operator
import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pyomo.environ as pyo

TOKEN = re.compile(r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|s\.t\.|\w+|:=|[<>=]=|\*\*|\S")
COMMENT = re.compile(r"#[^\n]*|/\*.*?\*/", re.DOTALL)
FUNCTIONS: dict[str, Callable[[Any], Any]] = {"abs": abs} | {
    name: getattr(pyo, name)
    for name in "sqrt exp log log10 sin cos tan asin acos atan sinh cosh tanh".split()
}
SUMS = {"+": operator.add, "-": operator.sub}
PRODUCTS = {"*": operator.mul, "/": operator.truediv}
RELATIONS = {"=": operator.eq, "==": operator.eq, "<=": operator.le, ">=": operator.ge}
COMMANDS = ("solve", "display", "option", "printf")


class ConversionError(Exception):
    """The file is not a scalar model that Pyomo can express."""


class Parser:
    """Recursive descent, which builds the Pyomo model as it goes."""

    def __init__(self, name: str) -> None:
        self.model = pyo.ConcreteModel(name)
        self.model.x = pyo.VarList()
        self.model.f = pyo.ObjectiveList()
        self.model.c = pyo.ConstraintList()
        self.symbols: dict[str, Any] = {}
        self.tokens: list[str] = []  # what is left of the statement, last token first

    def statement(self, text: str) -> None:
        self.tokens = TOKEN.findall(text)[::-1]
        if not self.tokens or self.peek() in COMMANDS:
            return
        if "{" in self.tokens:
            raise ConversionError("it uses sets or indexing")
        if self.accept("var"):
            self.variable()
        elif self.accept("param"):
            name = self.take()
            self.take(":=", "=")
            self.symbols[name] = self.sum()
        elif self.peek() in ("minimize", "maximize"):
            sense = getattr(pyo, self.take())
            self.label()
            self.model.f.add(self.sum(), sense=sense)
        else:
            self.constraint()
        if self.tokens:
            raise ConversionError(f"unexpected {self.peek()!r}")

    def variable(self) -> None:
        x = self.symbols[self.take()] = self.model.x.add()
        setters = {">=": x.setlb, "<=": x.setub, ":=": lambda v: x.set_value(v, True)}
        while self.tokens:
            self.accept(",")
            setters[self.take(*setters)](self.sum())

    def constraint(self) -> None:
        if self.accept("subject"):
            self.take("to")
        self.accept("s.t.")
        self.label()
        left, relation, right = self.sum(), self.take(*RELATIONS), self.sum()
        if relation in ("<=", ">=") and self.accept(relation):
            ordered = (left, right, self.sum())
            self.model.c.add(ordered if relation == "<=" else ordered[::-1])
        else:
            self.model.c.add(RELATIONS[relation](left - right, 0))

    def label(self) -> None:
        self.take()
        self.take(":")

    def sum(self) -> Any:
        value = self.product()
        while self.peek() in SUMS:
            value = SUMS[self.take()](value, self.product())
        return value

    def product(self) -> Any:
        value = self.factor()
        while self.peek() in PRODUCTS:
            value = PRODUCTS[self.take()](value, self.factor())
        return value

    def factor(self) -> Any:
        """A power binds tighter than a sign, and groups to the right."""
        if self.peek() in SUMS:
            return -self.factor() if self.take() == "-" else self.factor()
        base = self.atom()
        return base ** self.factor() if self.accept("^") or self.accept("**") else base

    def atom(self) -> Any:
        if self.accept("("):
            value = self.sum()
            self.take(")")
            return value
        token = self.take()
        if token in self.symbols:
            return self.symbols[token]
        if self.peek() == "(":
            if token not in FUNCTIONS:
                raise ConversionError(f"Pyomo has no function {token!r}")
            return FUNCTIONS[token](self.atom())
        if token.lstrip(".")[:1].isdigit():
            return float(token)
        raise ConversionError(f"{token!r} is not defined")

    def peek(self) -> str:
        return self.tokens[-1] if self.tokens else ";"

    def accept(self, token: str) -> bool:
        return self.peek() == token and bool(self.take())

    def take(self, *allowed: str) -> str:
        if not self.tokens or (allowed and self.peek() not in allowed):
            raise ConversionError(f"unexpected {self.peek()!r}")
        return self.tokens.pop()


def parse(text: str, name: str) -> pyo.Model:
    parser = Parser(name)
    for statement in COMMENT.sub(" ", text).split(";"):
        try:
            parser.statement(statement)
        except (ConversionError, ArithmeticError, ValueError, RecursionError) as error:
            raise ConversionError(f"{error}, in {' '.join(statement.split())[:40]!r}") from None
    if not parser.model.f:
        parser.model.f.add(0)
    return parser.model


def convert(source: Path, target: Path) -> None:
    model = parse(source.read_text(encoding="utf-8-sig", errors="replace"), source.stem)
    partial = target.with_name(f".{target.name}")
    try:
        model.write(str(partial), format="nl")
        partial.replace(target)
    except ValueError as error:
        raise ConversionError(str(error)) from None
    finally:
        partial.unlink(missing_ok=True)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    try:
        convert(Path(sys.argv[1]), Path(sys.argv[2]))
    except (ConversionError, OSError) as error:
        sys.exit(f"cannot convert {sys.argv[1]}: {error}")
