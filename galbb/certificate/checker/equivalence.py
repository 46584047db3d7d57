"""Checks the working problem, on which the boxes are proven, against the model as written.

Only one direction matters: at each feasible point of the model, the working problem is defined,
and its objective and rows have the values that the certificate says they have.
"""

from typing import Any, NamedTuple

from galbb.certificate.checker import parsing
from galbb.certificate.checker.algebra import (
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
from galbb.certificate.checker.arithmetic import EMPTY, ENTIRE, INF, ONE, Interval, Q, exact
from galbb.certificate.checker.graph import strictly_needed
from galbb.certificate.checker.parsing import index, items, require
from galbb.model.dag import Dag, Op
from galbb.model.problem import Problem

OPERATORS = {op.name.lower(): op for op in Op if op is not Op.VAR}
BINARY = (Op.MUL, Op.DIV, Op.POW, Op.MIN, Op.MAX, Op.ATAN2, Op.LT, Op.LE, Op.EQ)
# These have a domain that no sign describes, so they are defined only where the model has them.
RESTRICTED = (Op.POW, Op.LOG10, Op.TAN, Op.ASIN, Op.ACOS, Op.ACOSH, Op.ATANH)


class Undefined(Exception):
    """The model is defined at no point that meets its bounds and the solved rows."""


class WorkingProblem(NamedTuple):
    """A minimization."""

    dag: Dag
    bounds: list[Interval]
    objective: int
    rows: list[tuple[int, Interval]]


def working_problem(model: Problem, bounds: list[Interval], given: Any) -> WorkingProblem:
    require(type(given) is dict, "the working problem is missing")
    kept = [index(j, model.n) for j in items(given.get("variables"))]
    dag = read_dag(len(kept), items(given.get("nodes")))
    roots = [index(k, len(dag)) for k in [given.get("objective"), *items(given.get("rows"))]]
    require(len(roots) > model.m, "the working problem has fewer rows than the model")

    solved = [items(pair, 2) for pair in items(given.get("solved"))]
    require(len(solved) <= min(model.n, model.m), "too many variables are solved for")
    solved_for = {index(i, model.m): index(j, model.n) for j, i in solved}
    sides = intervals(model.row_lower, model.row_upper) + [ENTIRE] * (len(roots) - 1 - model.m)
    rows = [
        (k, bounds[solved_for[i]] if i in solved_for else sides[i]) for i, k in enumerate(roots[1:])
    ]
    try:
        rewriter = Rewriter(bounds)
        for i, j in solved_for.items():
            rewriter.solve(j, rewriter.forms(model.dag, [model.rows[i]])[0], sides[i])
        # Forms depend on the signs that are known, and a first reading brings all those to light.
        for _ in range(2):
            rewriter.defined.clear()
            objective, *functions = rewriter.forms(model.dag, [model.objective, *model.rows])
    except Undefined:
        return WorkingProblem(dag, [bounds[j] for j in kept], roots[0], [(roots[0], EMPTY), *rows])

    originals = [accumulate({}, objective, -ONE if model.maximize else ONE)]
    originals += [
        rewriter.variables[solved_for[i]] if i in solved_for else f for i, f in enumerate(functions)
    ]
    copies = rewriter.forms(dag, roots, kept)
    for at, (original, copy) in enumerate(zip(originals, copies, strict=False)):
        name = f"row {model.row_name(at - 1)}" if at else "objective"
        is_same = rewriter.is_zero(accumulate(dict(original), copy, -ONE))
        require(is_same, f"the working problem's {name} cannot be matched with the model's")
    return WorkingProblem(dag, [bounds[j] for j in kept], roots[0], rows)


def intervals(lower: list[float], upper: list[float]) -> list[Interval]:
    """A lower bound of +inf, or an upper one of -inf, leaves no real number."""
    return [
        (exact(lo), exact(hi)) if lo < INF and hi > -INF else (ONE, -ONE)
        for lo, hi in zip(lower, upper, strict=True)
    ]


def read_dag(n: int, nodes: list[Any]) -> Dag:
    dag = Dag(n)
    for k, node in enumerate(nodes, n):
        name, rest = parsing.tagged(node, OPERATORS, "operator")
        op, args = OPERATORS[name], tuple(index(a, k) for a in items(rest[0] if rest else None))
        arity = {Op.CONST: 0, Op.SUM: len(args) or 1, Op.IF: 3}.get(op, 1 + (op in BINARY))
        count = arity + 1 if op is Op.SUM else int(op in (Op.CONST, Op.POWER))
        require(len(args) == arity, f"node {k} has the wrong number of arguments")
        numbers = tuple(map(parsing.rational, items(rest[1:], count)))
        data = numbers if op is Op.SUM else numbers[0] if numbers else None
        require(dag.node(op, args, data) == k, f"node {k} repeats an earlier one")
    return dag


class Rewriter(Algebra):
    """Brings nodes into normal form, over the model's variables."""

    def __init__(self, bounds: list[Interval]) -> None:
        super().__init__()
        self.bounds, self.variables = bounds, []
        self.defined: dict[tuple, Form] = {}  # operations that are defined at feasible points
        for j, (lo, hi) in enumerate(bounds):
            self.variables.append(constant(lo) if lo == hi else self.opaque("variable", j))
            self.assume(self.variables[j], signs_of(lo, hi))

    def solve(self, j: int, row: Form, sides: Interval) -> None:
        """Replaces variable j by what an equality gives for it."""
        (own,) = self.opaque("variable", j)
        require(sides[0] == sides[1] and own in row, f"no equality defines variable {j}")
        rest = accumulate(constant(sides[0]), {m: c for m, c in row.items() if m != own}, -ONE)
        self.variables[j] = accumulate({}, rest, 1 / row[own])
        self.assume(self.variables[j], signs_of(*self.bounds[j]))

    def forms(self, dag: Dag, roots: list[int], kept: list[int] | None = None) -> list[Form]:
        """For the model, whose roots are defined by assumption, `kept` is None."""
        nodes = dag.reachable(roots)
        assumed = strictly_needed(dag, roots) if kept is None else set()
        forms: dict[int, Form] = {}
        doubtful: set[int] = set()
        for k in nodes:
            op, args, data = dag.op[k], dag.args[k], dag.data[k]
            operands, form = [forms[a] for a in args], None
            if op is Op.VAR:
                form = self.variables[k if kept is None else kept[k]]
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
        require(doubtful.isdisjoint(roots), "the working problem may be undefined")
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
        key, u = _key(op, operands, data), operands[-1]
        if key in self.defined:
            return self.defined[key]
        p = Q(1, 2) if op is Op.SQRT else -ONE if op is Op.DIV else None
        p = exact(data) if op is Op.POWER else p
        allowed = {Op.LOG: POSITIVE, Op.XLOGX: NONNEGATIVE}.get(op, ANY)
        if p is not None:
            allowed = (NONZERO if p < 0 else ANY) & (ANY if p.denominator == 1 else NONNEGATIVE)
        is_exponential = op is Op.POW and self._is(operands[0], POSITIVE)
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
            form = self.exponential(self.product((u, 1), (self.logarithm(operands[0]), 1)))
        else:
            form = self.exponential(u) if op is Op.EXP else self.opaque(*key)
        self.defined[key] = form
        return form


def _key(op: Op, operands: list[Form], data: Any) -> tuple:
    return op, data, *[frozenset(form.items()) for form in operands]
