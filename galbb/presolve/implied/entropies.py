"""An entropy written in the logarithms of the amounts, as Gibbs energies often are."""

from collections.abc import Iterator

from galbb.model import exact
from galbb.model.dag import LOG, SUM, Op
from galbb.model.exact import Real
from galbb.model.problem import Problem
from galbb.presolve.implied.row import Row
from galbb.symbolic.algebra import Algebra, Terms, accumulate
from galbb.symbolic.curvature import Range, summands
from galbb.symbolic.polynomials import Expander

MAX_EXPANDED = 50


def entropy_rows(problem: Problem, nodes: list[int], ranges: Range) -> Iterator[Row]:
    """With u = exp(x), the objective in terms of u log(u), and of s log(s) for their sums s."""
    dag = problem.dag
    if not (dag.has_logarithms and Op.EXP in dag.op and dag.op[problem.objective] is SUM):
        return
    algebra = Algebra(dag)
    form: Terms = {}
    weights: dict[int, dict[int, Real]] = {}  # by logarithm: what multiplies it
    for monomial, c in Expander(algebra, MAX_EXPANDED)(problem.objective).items():
        pair = [u for u, p in monomial if p == 1] if len(monomial) == 2 else []
        other, amount = (
            sorted(pair, key=lambda u: dag.op[u] is Op.EXP) if len(pair) == 2 else (0, 0)
        )
        if dag.op[amount] is Op.EXP and dag.args[amount] == (other,):
            accumulate(form, algebra.atom(dag.node(Op.XLOGX, (amount,))), c)
        elif dag.op[amount] is Op.EXP and dag.op[other] is LOG:
            weights.setdefault(other, {})[amount] = c
        else:
            accumulate(form, {monomial: c})
    for logarithm, weight in weights.items():
        total = dag.args[logarithm][0]
        terms, offset = summands(dag, total)
        if offset or terms.keys() != weight.keys() or not all(terms.values()):
            return
        shares = {exact.div(weight[u], c) for u, c in terms.items()}
        if len(shares) > 1:
            return
        accumulate(form, algebra.atom(dag.node(Op.XLOGX, (total,))), shares.pop())
    if weights:
        offset = form.pop((), 0.0)
        twin = dag.sum([algebra.product(m) for m in form], list(form.values()), offset)
        yield dag.sum([twin, problem.objective], [1.0, -1.0]), -float("inf"), 0.0
