"""The augmented Lagrangian outer loop, over one tree for the whole run.

S(z) <= f(z) at every feasible z, whatever the multipliers. So a box's bound stays true when they
change, and the open boxes are the set P_k of Birgin, Martinez and Prudente (2012). With B the least
bound of an open box, their two finite tests become:

- optimal, once f(x^k) - B, their gamma_k + epsilon_k, is within the gap at a feasible x^k;
- infeasible, once B exceeds the largest value of f. Boxes are closed one by one as theirs does.
"""

import math

from galbb.bounds.lagrangian import LagrangianBound
from galbb.search.tree import Tree
from galbb.solver.decomposition import Decomposition
from galbb.solver.parts import augmented_lagrangian
from galbb.solver.phr import AugmentedLagrangian, Iterate, largest
from galbb.solver.session import Session

FIRST_RHO = 1e6
# A round's precision epsilon_k is this share of what was open when it began (Algorithm 3.2's c).
PRECISION = 0.1
SLICE_WORK = 3e7
FIRST_ROUND_WORK = 1e7
# After a box proves too small to split, or a point is only nearly firm, a better point could still
# settle the matter. The search for one goes on for this much work, plus three times that so far.
PATIENCE = 3e8


def outer_loop(
    session: Session, tree: Tree, bound: LagrangianBound, decomposition: Decomposition
) -> None:
    incumbent, system = session.incumbent, tree.domain.system
    phr = session.phr = session.phr or augmented_lagrangian(session.options, system, FIRST_RHO)
    session.attach(tree)
    if incumbent.multipliers is not None:
        phr.multipliers = list(incumbent.multipliers)
    bound.set_multipliers(phr.multipliers, phr.rho)
    incumbent.on_improvement = lambda: bound.set_multipliers(
        incumbent.multipliers or phr.multipliers, phr.rho
    )
    give_up = math.inf
    is_running = True
    while is_running:
        cutoff, lower = incumbent.cutoff, tree.bound()
        target = (
            cutoff - PRECISION * (cutoff - lower) if math.isfinite(cutoff - lower) else math.inf
        )
        deadline = 2 * tree.work() + FIRST_ROUND_WORK
        while is_running and incumbent.cutoff == cutoff and tree.work() < deadline:
            session.advance(tree, target, SLICE_WORK)
            if session.limits.is_memory_short and tree.open.capacity == math.inf:
                tree.open.capacity = len(tree.open)
            session.report(tree.bound(), tree.nodes, len(tree.open))
            is_stuck = tree.floor < incumbent.cutoff or incumbent.wants_leniency
            give_up = min(give_up, 4 * tree.work() + PATIENCE) if is_stuck else math.inf
            is_hopeless = tree.floor <= tree.least_open() or incumbent.wants_leniency
            has_stalled = tree.work() > give_up and is_hopeless
            is_running = not (session.is_proven or session.limits.reason or has_stalled)
            is_running = is_running and tree.least_open() < incumbent.cutoff
            if tree.bound() >= target:
                break
        if is_running and session.needs.allows("decomposition"):
            decomposition.attempt(tree)
            is_running = not (session.is_proven or session.limits.reason)
        iterate = approximate_minimizer(session, tree, phr)
        session.end_iteration(phr.rho, iterate.f, infeasibility(session, phr, iterate))
        if is_running:
            rho = phr.rho
            phr.update(iterate, incumbent.multipliers)
            if incumbent.multipliers is not None:
                phr.rho = rho  # x^k is a KKT point, and only rounding is left to gain
            bound.set_multipliers(phr.multipliers, phr.rho)


def infeasibility(session: Session, phr: AugmentedLagrangian, iterate: Iterate) -> float:
    """The largest violation of one of the model's rows, in its own units."""
    if witness := session.incumbent.witness:
        return max(witness.violations, default=0.0)
    pairs = zip(phr.excesses(iterate), session.presolved.scaling.rows, strict=False)
    return largest(excess * 2.0**exponent for excess, exponent in pairs)


def approximate_minimizer(session: Session, tree: Tree, phr: AugmentedLagrangian) -> Iterate:
    """x^k: the incumbent, or else the best for S among the points of the leading boxes."""
    if session.incumbent.point is not None:
        return phr.at(session.incumbent.point)
    iterates = (phr.at(box.relaxed_point()) for box in tree.open.first(15))
    nowhere = Iterate(math.nan, [math.nan] * len(phr.multipliers))
    defined = (iterate for iterate in iterates if math.isfinite(phr.shifted_value(iterate)))
    return min(defined, key=phr.shifted_value, default=nowhere)
