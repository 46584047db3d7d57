"""Shows in exact arithmetic that some rows hold wherever others meet their targets.

On a box, each row is a polynomial in the variables that move and in terms that are not looked
into. If a row is a rational combination of the others plus a constant, its value is known.
"""

from collections.abc import Iterable, Mapping

from galbb.model import exact
from galbb.model.dag import CONST, DIV, MUL, POWER, SUM, Dag, Op
from galbb.model.exact import Real
from galbb.model.problem import Problem
from galbb.symbolic.algebra import Monomial, Terms, accumulate, constant, is_constant, times

# Products are multiplied out up to this many terms, and powers up to this exponent.
MAX_EXPANDED = 400
MAX_EXPONENT = 6
# The elimination gives up after this many operations on coefficients, about 50 ms.
MAX_OPERATIONS = 30_000


def implied_values(
    problem: Problem, fixed: Mapping[int, float], targets: Mapping[int, float], rows: Iterable[int]
) -> dict[int, Real] | None:
    """The value of each of `rows`, or None if one is not implied.

    `fixed` has the nodes that are constant on the box, and `targets` the value of each other row.
    All those rows must be defined on the box.
    """
    rows = list(rows)
    forms = _polynomials(problem.dag, [problem.rows[i] for i in [*targets, *rows]], fixed)
    wanted = {i: dict(forms[problem.rows[i]]) for i in rows}
    zeros = [accumulate(dict(forms[problem.rows[i]]), constant(-v)) for i, v in targets.items()]
    basis = Basis(_connected(zeros, wanted.values()))
    if not all(is_constant(basis.reduce(form)) for form in wanted.values()):
        return None
    return {i: form.get((), 0.0) for i, form in wanted.items()}


class Basis:
    """Forms that are 0, in echelon form."""

    def __init__(self, zeros: list[Terms]) -> None:
        self.pivots: dict[Monomial, Terms] = {}
        self.operations = 0
        for form in sorted(zeros, key=len):
            if not is_constant(self.reduce(form)):
                self.pivots[max(form)] = form

    def reduce(self, form: Terms) -> Terms:
        """Subtracts multiples of the basis, in place, while its leading monomial is a pivot."""
        while form and (leading := max(form)) in self.pivots:
            pivot = self.pivots[leading]
            weight = exact.div(-form[leading], pivot[leading])
            self.operations += len(pivot)
            if self.operations > MAX_OPERATIONS or exact.is_unwieldy(weight):
                break
            accumulate(form, pivot, weight)
        return form


def _connected(zeros: list[Terms], wanted: Iterable[Terms]) -> list[Terms]:
    """The forms that a chain of shared monomials links to a wanted one."""
    holders: dict[Monomial, list[int]] = {}
    for at, form in enumerate(zeros):
        for monomial in filter(None, form):
            holders.setdefault(monomial, []).append(at)
    found: set[int] = set()
    stack = [monomial for form in wanted for monomial in form]
    while stack:
        for at in holders.pop(stack.pop(), ()):
            if at not in found:
                found.add(at)
                stack += zeros[at]
    return [zeros[at] for at in sorted(found)]


def _polynomials(dag: Dag, roots: list[int], fixed: Mapping[int, float]) -> dict[int, Terms]:
    forms: dict[int, Terms] = {}
    atoms: dict[tuple, int] = {}  # the first node of each operator and arguments
    for k in dag.reachable(roots):
        args = [forms[a] for a in dag.args[k]]
        form = constant(fixed[k]) if k in fixed else _expanded(dag.op[k], args, dag.data[k])
        if form is None or any(map(exact.is_unwieldy, form.values())):
            key = (dag.op[k], dag.data[k], *[frozenset(a.items()) for a in args])
            form = {((atoms.setdefault(key, k), 1.0),): 1.0}
        forms[k] = form
    return forms


def _expanded(op: Op, args: list[Terms], data: Real) -> Terms | None:
    if op is CONST:
        return constant(data)
    if op is SUM:
        offset, *weights = data  # type: ignore[misc]
        total = constant(offset)
        for form, weight in zip(args, weights, strict=True):
            accumulate(total, form, weight)
        return total
    if op is MUL:
        return _product(*args)
    if op is DIV and args[1] and is_constant(args[1]):
        return accumulate({}, args[0], exact.div(1.0, args[1][()]))
    if op is POWER and exact.is_integer(data) and 0 < data <= MAX_EXPONENT:
        power: Terms | None = args[0]
        for _ in range(int(data) - 1):
            power = power and _product(power, args[0])
        return power
    return None


def _product(a: Terms, b: Terms) -> Terms | None:
    if len(a) * len(b) > MAX_EXPANDED:
        return None
    total: Terms = {}
    for monomial, weight in a.items():
        accumulate(total, {times(monomial, m): c for m, c in b.items()}, weight)
    return total
