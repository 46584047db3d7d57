"""Brings the nodes of a DAG into normal form, with all that is known at feasible points."""

from collections.abc import Collection
from typing import Any

from galbb.checker.algebra import (
    ANY,
    NONNEGATIVE,
    NONZERO,
    POSITIVE,
    Algebra,
    Form,
    Signs,
    accumulate,
    constant,
    signs_of,
)
from galbb.checker.arithmetic import ONE, Interval, Q, exact
from galbb.checker.graph import strictly_needed
from galbb.checker.parsing import require
from galbb.model.dag import Dag, Op

# These have a domain that no sign describes, so they are defined only where the model has them.
RESTRICTED = (Op.POW, Op.LOG10, Op.TAN, Op.ASIN, Op.ACOS, Op.ACOSH, Op.ATANH)
EVEN = (Op.ABS, Op.COS, Op.COSH)
MAX_READINGS = 4


class Undefined(Exception):
    """The problem is defined at no point that meets its bounds and the solved rows."""


class Rewriter(Algebra):
    def __init__(self, bounds: list[Interval], integers: Collection[int] = ()) -> None:
        super().__init__()
        self.bounds, self.variables = bounds, []
        self.defined: dict[tuple, Form] = {}  # operations that are defined at feasible points
        for j, (lo, hi) in enumerate(bounds):
            self.variables.append(constant(lo) if lo == hi else self.opaque("variable", j))
            self.assume(self.variables[j], signs_of(lo, hi))
            if j in integers and (lo, hi) == (0, 1):
                self.binaries.add(self.atom("variable", j))

    def solve(self, j: int, row: Form, sides: Interval) -> None:
        """Replaces variable j by what an equality gives for it."""
        (own,) = self.opaque("variable", j)
        require(sides[0] == sides[1] and own in row, f"no equality defines variable {j}")
        rest = accumulate(constant(sides[0]), {m: c for m, c in row.items() if m != own}, -ONE)
        self.variables[j] = accumulate({}, rest, 1 / row[own])
        self.assume(self.variables[j], signs_of(*self.bounds[j]))

    def read(self, dag: Dag, roots: list[int]) -> list[Form]:
        """The forms of a problem's own functions."""
        # Forms depend on the signs that are known, and each reading can bring more to light.
        for _ in range(MAX_READINGS):
            self.defined.clear()
            self.asked, self.is_outdated = set(), False
            forms = self.forms(dag, roots)
            if not self.is_outdated:
                break
        return forms

    def forms(self, dag: Dag, roots: list[int], at: list[Form] | None = None) -> list[Form]:
        """With forms `at` for its variables, a DAG has to be shown defined. Else it is assumed."""
        nodes = dag.reachable(roots)
        assumed = strictly_needed(dag, roots) if at is None else set()
        forms: dict[int, Form] = {}
        doubtful: set[int] = set()
        for k in nodes:
            op, args, data = dag.op[k], dag.args[k], dag.data[k]
            operands, form = [forms[a] for a in args], None
            if op not in (Op.SUM, Op.MUL):
                operands = [self.factored(operand) for operand in operands]
            if op is Op.VAR:
                form = (self.variables if at is None else at)[k]
            elif k in assumed or doubtful.isdisjoint(args):
                if op is Op.POW and operands[1].keys() <= {()}:
                    op, data = Op.POWER, operands.pop().get((), 0.0)
                form = self._operation(op, operands, data, k in assumed)
            elif op is Op.IF:
                form = self.defined.get(_key(op, operands, data))
            if form is None:
                # It may be undefined, so it equals only its exact copy.
                form = self.opaque("doubtful", _key(op, operands, data))
                doubtful.add(k)
            forms[k] = form
        require(doubtful.isdisjoint(roots), "a function of the working problem may be undefined")
        return [forms[k] for k in roots]

    def _is(self, form: Form, signs: Signs) -> bool:
        return self.signs(form) <= signs

    def _operation(self, op: Op, operands: list[Form], data: Any, is_assumed: bool) -> Form | None:
        if op is Op.CONST:
            return constant(exact(data))
        if op is Op.MUL:
            return self.product((operands[0], 1), (operands[1], 1))
        if op is Op.SUM:
            terms = list(zip([constant(ONE), *operands], map(exact, data), strict=True))
            total: Form = {}
            for form, weight in terms:
                accumulate(total, form, weight)
            merged = [({monomial: ONE}, c) for monomial, c in total.items()]
            self.assume(total, self.signs_of_sum(terms) & self.signs_of_sum(merged))
            return total
        if op in (*EVEN, Op.SIN) and self.single(operands[0])[1] < 0:
            mirrored = self._operation(op, [accumulate({}, operands[0], -ONE)], data, is_assumed)
            return accumulate({}, mirrored or {}, ONE if op in EVEN else -ONE)
        key, u = _key(op, operands, data), operands[-1]
        if key in self.defined:
            return self.defined[key]
        p = Q(1, 2) if op is Op.SQRT else -ONE if op is Op.DIV else None
        p = exact(data) if op is Op.POWER else p
        allowed = {Op.LOG: POSITIVE, Op.XLOGX: NONNEGATIVE}.get(op, ANY)
        if p is not None:
            allowed = (NONZERO if p < 0 else ANY) & (ANY if p.denominator == 1 else NONNEGATIVE)
        # Both u^u and exp(u log u) are 1 at 0.
        is_exponential = op is Op.POW and self._is(
            operands[0], NONNEGATIVE if operands[0] == u else POSITIVE
        )
        if is_assumed:
            if allowed != ANY and not self.signs(u) & allowed:
                raise Undefined
            self.assume(u, allowed)
        elif not self._is(u, allowed) or (op in RESTRICTED and not is_exponential):
            return None

        if p is not None:
            form = self.power(u, p)
            form = self.product((operands[0], 1), (form, 1)) if op is Op.DIV else form
        elif op is Op.LOG:
            form = self.logarithm(u)
        elif op is Op.XLOGX:
            form = self.product((u, 1), (self.logarithm(u), 1))
        elif is_exponential:
            exponent = self.product((u, 1), (self.logarithm(operands[0]), 1))
            form = self.exponential(self.factored(exponent))
        else:
            form = self.exponential(u) if op is Op.EXP else self.opaque(*key)
        self.defined[key] = form
        return form


def _key(op: Op, operands: list[Form], data: Any) -> tuple:
    return op, data, *[frozenset(form.items()) for form in operands]
