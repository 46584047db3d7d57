"""Short affine forms, through nested sums and quotients by numbers."""

from collections.abc import Callable, Sequence

from galbb.model import exact
from galbb.model.dag import CONST, DIV, SUM, Dag
from galbb.model.exact import Real

# So many nodes of one form are looked into.
MAX_STEPS = 40


def affine_form(
    dag: Dag, parts: Sequence[tuple[int, Real]], read: Callable[[Real], Real]
) -> tuple[dict[int, Real], Real]:
    """The terms and the constant of a weighted sum of nodes. One that is too long has no terms."""
    stack, terms = list(parts), dict[int, Real]()
    offset: Real = 0.0
    for _ in range(MAX_STEPS):
        if not stack or len(dag.args[stack[-1][0]]) > MAX_STEPS:
            break
        k, weight = stack.pop()
        op, args, data = dag.op[k], dag.args[k], dag.data[k]
        if op is CONST or op is SUM:
            shift, *weights = [exact.mul(weight, read(c)) for c in (data if args else [data])]
            offset = exact.add(offset, shift)
            stack += zip(args, weights, strict=True)
        elif op is DIV and dag.op[args[1]] is CONST and dag.data[args[1]]:
            stack.append((args[0], exact.div(weight, read(dag.data[args[1]]))))
        else:
            terms[k] = exact.add(terms.get(k, 0.0), weight)
    return {} if stack else {k: c for k, c in terms.items() if c}, offset
