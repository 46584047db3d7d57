"""Power means that are convex or concave as a whole: p-norms, and CES production functions."""

from fractions import Fraction

from galbb.model.dag import POWER, SUM, Dag
from galbb.model.exact import Real
from galbb.symbolic.curvature import Group, Range, factors, has_true_leaves, summands


def mean_groups(dag: Dag, nodes: list[int], ranges: Range) -> list[Group]:
    powers = [k for k in nodes if dag.op[k] is POWER and dag.op[dag.args[k][0]] is SUM]
    groups = [mean_group(dag, k, dag.data[k], ranges) for k in powers if dag.data[k] != 2]
    return [group for group in groups if group and has_true_leaves(dag, group)]


def mean_group(dag: Dag, k: int, exponent: Real, ranges: Range) -> Group | None:
    """A posynomial to the power q is the mean of order 1 / q of its terms' powers z = term^q.

    That mean rises with each z. It is convex if its order is at least 1, and else concave. So it
    keeps that curvature if each z has it too.
    """
    q = Fraction(exponent)
    terms, offset = summands(dag, dag.args[k][0])
    monomials = [factors(dag, a) or {} for a in terms]
    leaves = tuple({u: None for monomial in monomials for u in monomial})
    if offset < 0 or len(leaves) < 2 or not all(monomials) or min(terms.values()) <= 0:
        return None
    powers = [[q * Fraction(p) for p in monomial.values()] for monomial in monomials]
    if 0 < q < 1:
        sign, fits = 1, all(len(z) == 1 and z[0] >= 1 for z in powers)
    else:
        sign, fits = -1, all(min(z) > 0 and sum(z) <= 1 for z in powers)
    is_positive = all(ranges(u)[0] > 0 or (q > 0 and ranges(u)[0] == 0) for u in leaves)
    is_norm = q >= 0.5 and all(list(monomial.values()) == [2] for monomial in monomials)
    return Group(k, leaves, sign, k, (k,)) if fits and is_positive and not is_norm else None
