"""The body of an .nl file: its segments, in any order, and the expressions in them."""

import math
from bisect import bisect_left
from collections.abc import Container, Iterator
from typing import Any

from galbb.ampl import sos
from galbb.ampl.header import Header
from galbb.ampl.opcodes import LIST, REFUSED, RULES, BadOperands, Build, Rule
from galbb.ampl.scanner import BOUNDS, SEGMENTS, Scanner
from galbb.errors import ModelError, UnsupportedError
from galbb.model.dag import CONST, Dag
from galbb.model.problem import Complement, Problem

# The nodes and coefficients of a linear part.
Linear = tuple[list[int], list[float]]
Bounds = tuple[list[float], list[float]]

REAL_SUFFIX = 4


class Body:
    """Reads the segments, and puts them together as a problem."""

    def __init__(self, scanner: Scanner, header: Header) -> None:
        self.scanner = scanner
        self.header = header
        self.dag = Dag(header.variables, scanner.poll)
        self.warnings: list[str] = []
        self.start: dict[int, float] = {}
        self.maximize: dict[int, bool] = {}
        self.bounds: dict[str, Bounds] = {}
        # By key letter, then by index.
        self.expressions: dict[str, dict[int, int]] = {"C": {}, "O": {}, "V": {}}
        self.linear: dict[str, dict[int, Linear]] = {"J": {}, "G": {}}
        self.entries = {"J": 0, "G": 0}
        self.kinds: list[str] = []  # of segments, in the order in which they first come
        self.suffixes: dict[str, dict[int, float]] = {name: {} for name in sos.SUFFIXES}
        self.complements: dict[int, tuple[int, int]] = {}  # by row: its sides' bits, its variable
        self._meanings: dict[Any, int | Rule] = {}

    def read(self, objno: int) -> Problem:
        while record := self.scanner.record(SEGMENTS, "the start of a segment"):
            self._segment(record[0], *record[1])
        self._check_complete()
        lower, upper = self.bounds.get("b", ([], []))
        row_lower, row_upper = self.bounds.get("r", ([], []))
        complements = tuple([self._complement(i, lower, upper) for i in self.complements])
        for j in self.header.binaries():
            lower[j], upper[j] = max(lower[j], 0.0), min(upper[j], 1.0)
        return Problem(
            dag=self.dag,
            lower=lower,
            upper=upper,
            objective=self._function("O", "G", objno - 1),
            rows=[self._function("C", "J", i) for i in range(self.header.rows)],
            row_lower=row_lower,
            row_upper=row_upper,
            integers=self.header.integers(),
            sos_sets=sos.sos_sets(self.suffixes, self.scanner.name),
            complements=complements,
            maximize=self.maximize.get(objno - 1, False),
            start=self.start,
        )

    def _segment(self, key: str, *fields: Any) -> None:
        header, scanner = self.header, self.scanner
        if key not in self.kinds:
            self.kinds.append(key)
        match key:
            case "C":
                self._check_index(key, fields[0], header.rows, self.expressions[key])
                self.expressions[key][fields[0]] = self._expression()
            case "J" | "G":
                i, count = fields
                size = header.rows if key == "J" else header.objectives
                self._check_index(key, i, size, self.linear[key])
                self.linear[key][i] = self._linear(count, header.variables)
                self.entries[key] += count
            case "V":
                i, count, _ = fields
                size = header.variables + header.defined_variables
                self._check_index(key, i, size, self.expressions[key], header.variables)
                linear = self._linear(count, size)
                self.expressions[key][i] = self._add(self._expression(), linear)
            case "O":
                i, sense = fields
                self._check_index(key, i, header.objectives, self.expressions[key])
                if sense not in (0, 1):
                    raise scanner.error(f"an objective's sense is 0 (min) or 1 (max), not {sense}")
                self.maximize[i] = sense == 1
                self.expressions[key][i] = self._expression()
            case "b":
                self.bounds[key] = self._bounds(header.variables, "variable")
            case "r":
                self.complements.clear()
                self.bounds[key] = self._bounds(header.rows, "row")
            case "x":
                pairs = self._pairs(fields[0], header.variables)
                self.start.update(pair for pair in pairs if math.isfinite(pair[1]))
            case "d":
                for _ in self._pairs(fields[0], header.rows):
                    pass
            case "k" | "K":
                if fields[0] != header.variables - 1 and (fields[0] or header.variables):
                    raise scanner.error(
                        f"{key}{fields[0]} does not fit the header's {header.variables} variables"
                    )
                for _ in range(fields[0]):
                    scanner.integer()
            case "S":
                self._suffix(*fields)
            case "F":
                raise self._unsupported(f"the imported function `{fields[3]}` is")
            case "L":
                raise self._unsupported("logical constraints are")

    def _expression(self) -> int:
        """One expression in prefix order, on a stack of our own: nesting has no limit."""
        dag, meanings = self.dag, self._meanings
        waiting: list[tuple[int, Build | None, list[int]]] = []
        # The innermost operator that still lacks operands.
        arity, operands = 0, list[int]()
        build: Build | None = None
        try:
            for item in self.scanner.terms:
                meaning = meanings.get(item)
                if meaning is None:
                    meaning = meanings[item] = self._meaning(item)
                if isinstance(meaning, int):
                    while build is not None:
                        operands.append(meaning)
                        if len(operands) < arity:
                            break
                        meaning = build(dag, operands)
                        arity, build, operands = waiting.pop()
                    else:
                        return meaning
                else:
                    waiting.append((arity, build, operands))
                    arity, build = meaning
                    operands = []
                    if arity < 0:
                        arity = self._operand_count(arity)
        except BadOperands as error:
            raise self.scanner.error(str(error)) from None
        raise self.scanner.cut_short("the rest of an expression")

    def _meaning(self, item: Any) -> int | Rule:
        """The node of a leaf, or the rule of an operator."""
        key, (value,) = self.scanner.term(item)
        if key == "v":
            return self._variable(value)
        if key != "o":
            if key != "n" and abs(value) > 2**53:
                raise self.scanner.error("an integer constant is out of range")
            return self.dag.const(self._finite(float(value)) + 0.0)  # one zero, without a sign
        if value in RULES:
            return RULES[value]
        if value in REFUSED:
            raise self._unsupported(f"the operator `{REFUSED[value]}` (o{value}) is")
        raise self.scanner.error(f"unknown operator o{value}")

    def _operand_count(self, kind: int) -> int:
        count = self.scanner.integer()
        if count < 1:
            raise self.scanner.error(f"an operator needs at least one operand, not {count}")
        return count if kind == LIST else 2 * count

    def _variable(self, j: int) -> int:
        n = self.header.variables
        if 0 <= j < n:
            return j
        if j in self.expressions["V"]:
            return self.expressions["V"][j]
        if n <= j < n + self.header.defined_variables:
            raise self.scanner.error(f"the defined variable v{j} is used before its V segment")
        raise self.scanner.error(f"there is no variable v{j}: the header declares {n}")

    def _finite(self, value: float) -> float:
        if not math.isfinite(value):
            raise self.scanner.error(f"a constant or coefficient must be finite, not {value}")
        return value

    def _pairs(self, count: int, size: int, real: bool = True) -> Iterator[tuple[int, float]]:
        if count < 0:
            raise self.scanner.error(f"a segment cannot have {count} entries")
        for pair in self.scanner.pairs(count, real):
            if not 0 <= pair[0] < size:
                raise self.scanner.error(f"index {pair[0]} is not among the header's {size}")
            yield pair

    def _linear(self, count: int, size: int) -> Linear:
        nodes, coefficients = [], []
        for j, coefficient in self._pairs(count, size):
            if coefficient:
                nodes.append(self._variable(j))
                coefficients.append(self._finite(coefficient))
        return nodes, coefficients

    def _bounds(self, count: int, thing: str) -> Bounds:
        lower, upper = [], []
        expected = f"the bounds of a {thing} (the header declares {count})"
        for i in range(count):
            record = self.scanner.record(BOUNDS, expected)
            if record is None:
                raise self.scanner.cut_short(expected)
            kind, values = record
            if kind == "5":
                if thing != "row":
                    raise self.scanner.error("a variable cannot have bounds of type 5")
                bits, j = values
                if not (0 <= bits <= 3 and 1 <= j <= self.header.variables):
                    raise self.scanner.error(f"`5 {bits} {j}` names no variable's bounds")
                self.complements[i] = bits, j - 1
                kind, values = "4213"[bits], [0.0]
            low = values[0] if kind in "024" else -math.inf
            high = values[-1] if kind in "014" else math.inf
            if not (low < math.inf and high > -math.inf):
                raise self.scanner.error(f"a {thing} cannot have the bounds {low} and {high}")
            lower.append(low)
            upper.append(high)
        return lower, upper

    def _suffix(self, kind: int, count: int, name: str) -> None:
        header = self.header
        size = (header.variables, header.rows, header.objectives, 1)[kind & 3]
        pairs = self._pairs(count, size, bool(kind & REAL_SUFFIX))
        if name == sos.NUMBER and kind & 3:
            raise self.scanner.error(f"the suffix `{name}` belongs to variables")
        values = None if kind & 3 else self.suffixes.get(name)
        try:
            for j, value in pairs:
                if values is not None and values.setdefault(j, value := float(value)) != value:
                    raise self.scanner.error(f"v{j} has two values, or one that is no number")
        except ModelError as error:
            raise ModelError(f"{error} (in the suffix `{name}`)") from None

    def _complement(self, i: int, lower: list[float], upper: list[float]) -> Complement:
        bits, j = self.complements[i]
        ends = lower[j] if bits & 1 else -math.inf, upper[j] if bits & 2 else math.inf
        if sum(map(math.isfinite, ends)) < bits.bit_count():
            raise ModelError(
                f"{self.scanner.name}: row {i} is complementary to a bound that v{j} does not have"
            )
        return Complement(i, j, *ends)

    def _check_index(self, key: str, i: int, end: int, seen: Container[int], low: int = 0) -> None:
        if not low <= i < end:
            raise self.scanner.error(f"the header declares nothing that {key}{i} could belong to")
        if i in seen:
            raise self.scanner.error(f"a second {key}{i} segment")

    def _check_complete(self) -> None:
        """Nothing marks the end of an .nl file, so only the header shows that a part is lost."""
        header, scanner = self.header, self.scanner
        for key, count in (("C", header.nonlinear_rows), ("O", header.objectives)):
            for i in range(count):
                if i not in self.expressions[key]:
                    raise scanner.cut_short(f"the segment {key}{i}")
        for key, count, thing in (("b", header.variables, "variable"), ("r", header.rows, "row")):
            if count and key not in self.bounds:
                raise scanner.cut_short(f"the {thing} bounds (segment {key})")
        for key, count in (("J", header.row_terms), ("G", header.objective_terms)):
            found = f"{self.entries[key]} entries in {key} segments, but line 8 declares {count}"
            if self.entries[key] < count and not (key == "J" and self._is_whole_as_scips()):
                raise scanner.error(f"the file ends after {found}; is it cut short?")
            if self.entries[key] > count:
                self.warnings.append(f"{scanner.name}: {found}; all of them are used")

    def _is_whole_as_scips(self) -> bool:
        """SCIP counts the variables of nonlinear rows as entries, but writes no J for them.

        It alone writes the bounds first, and no k segment.
        """
        rows, header = range(self.header.nonlinear_rows), self.header
        if self.kinds[:1] != ["b"] or "k" in self.kinds or any(i in self.linear["J"] for i in rows):
            return False
        if "G" in self.kinds:
            return self.kinds[-1] == "G"
        below = (self.dag.reachable([self.expressions["C"][i]]) for i in rows)
        implicit = sum(bisect_left(nodes, header.variables) for nodes in below)
        return self.entries["J"] + implicit == header.row_terms

    def _function(self, nonlinear: str, linear: str, i: int) -> int:
        expression = self.expressions[nonlinear].get(i)
        if expression is None:
            expression = self.dag.const(0.0)
        return self._add(expression, self.linear[linear].get(i, ([], [])))

    def _add(self, expression: int, linear: Linear) -> int:
        nodes, coefficients = linear
        if self.dag.op[expression] is CONST:
            return self.dag.sum(nodes, coefficients, self.dag.data[expression])
        return self.dag.sum([expression, *nodes], [1.0, *coefficients])

    def _unsupported(self, subject: str) -> UnsupportedError:
        return UnsupportedError(f"{self.scanner.place()}: {subject} not supported")
