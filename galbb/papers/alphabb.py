"""alphaBB (Adjiman, Dallwig, Floudas and Neumaier, 1998): one tree, and no outer loop."""

import math

from galbb.heuristics.local_search import LocalSearch
from galbb.papers.requirements import bounded_domain, require_smoothness
from galbb.papers.steps import BoundUpdate, ConvexBound, IntervalTests
from galbb.papers.tree import PlainTree
from galbb.solver.parts import branching_rule
from galbb.solver.session import Session

SLICE_WORK = 3e7
LOCAL_SHARE = 0.3


def solve(session: Session) -> None:
    options, limits, incumbent = session.options, session.limits, session.incumbent
    domain = bounded_domain(session)
    if domain is None:
        return
    require_smoothness(session, domain)
    bound = ConvexBound(domain, limits, options.alpha or "scaled-gerschgorin", options.pieces)
    steps = [bound, LocalSearch(domain, limits, incumbent).with_effort(LOCAL_SHARE, 0)]
    if options.box_reduction != "off":
        steps.insert(0, BoundUpdate(bound, options.box_reduction == "root"))
    # These close a box whose LP is beyond HiGHS, as when a term overflows.
    steps.insert(0, IntervalTests(domain, limits))
    variables = domain.system.nonlinear_variables()
    rule = branching_rule(options.branching or "least-reduced-axis", domain, variables)
    tree = PlainTree(domain, steps, rule, limits)
    session.attach(tree)
    while not (session.is_proven or limits.reason):
        tree.search(math.inf, SLICE_WORK)
        session.report(tree.bound(), tree.nodes, len(tree.open))
        if tree.open.least_bound() >= min(incumbent.cutoff, tree.floor):
            break
