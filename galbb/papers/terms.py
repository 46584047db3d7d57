"""Functions as sums of the terms that Adjiman et al. (1998, section 2) underestimate one by one."""

from collections.abc import Sequence

from galbb.model import exact
from galbb.model.dag import CONST, DIV, MUL, POWER, SUM, Dag
from galbb.symbolic.algebra import Algebra, Monomial, Terms, accumulate, constant, times

MAX_EXPANDED = 200
# The exponents of a bilinear, trilinear, fractional and fractional trilinear term.
SPECIAL = ([1, 1], [1, 1, 1], [-1, 1], [-1, 1, 1])


def decompose(dag: Dag, functions: Sequence[int]) -> list[Terms]:
    """Each function's terms. A monomial is a special product of variables, or else one node.

    A product of sums is multiplied out if that leaves only special terms and powers of variables.
    """
    algebra = Algebra(dag)

    def is_special(monomial: Monomial) -> bool:
        is_plain = all(atom < dag.n for atom, _ in monomial)
        return is_plain and (len(monomial) < 2 or sorted(p for _, p in monomial) in SPECIAL)

    def product(a: Terms, b: Terms) -> Terms | None:
        if len(a) * len(b) > MAX_EXPANDED:
            return None
        total: Terms = {}
        for monomial, weight in a.items():
            accumulate(total, {times(monomial, m): c for m, c in b.items()}, weight)
        return total if all(map(is_special, total)) else None

    forms: dict[int, Terms] = {}
    for k in dag.reachable(functions):
        op, args, data = dag.op[k], dag.args[k], dag.data[k]
        form: Terms | None = None
        if op is CONST:
            form = constant(data)
        elif op is SUM:
            form = constant(data[0])
            for a, weight in zip(args, data[1:], strict=True):
                accumulate(form, forms[a], weight)
        elif op is POWER and args[0] < dag.n and data and exact.is_integer(data):
            form = {((args[0], data),): 1.0}
        elif op is MUL:
            form = product(forms[args[0]], forms[args[1]])
        elif op is DIV and args[1] < dag.n:
            form = product(forms[args[0]], {((args[1], -1.0),): 1.0})
        is_wieldy = form is not None and not any(map(exact.is_unwieldy, form.values()))
        forms[k] = form if form is not None and is_wieldy else {((k, 1.0),): 1.0}
        if dag.poll:
            dag.poll()

    def as_node(monomial: Monomial) -> Monomial:
        return ((algebra.product(monomial), 1.0),) if len(monomial) == 1 else monomial

    results: list[Terms] = [{} for _ in functions]
    for result, k in zip(results, functions, strict=True):
        for monomial, weight in forms[k].items():
            accumulate(result, {as_node(monomial): weight})
    return results
